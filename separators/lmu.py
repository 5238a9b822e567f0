"""The LMU structures of the inequalities with right-hand side 2: section 4 of van den Akker et al.

An inequality gives each job three windows L, M and U. A start has coefficient
[in L] + [in U], or 1 if it is in M alone. Two or three special jobs have windows of their own.

The paper leaves out the conditions under which its structures are valid. These suffice:

    (6)  l < l₂ ≤ l* ≤ u₂ and l₂ ≤ u* ≤ u₂ < u
    (7)  l < l₂ ≤ l* ≤ u* ≤ u₃ < u
    (8)  l₂, l′, u′ and u₁ all lie between l and u

All three have six times, which `Times` names alike. `blocks` says what a window is.
"""

from typing import NamedTuple

import bnc


class Times(NamedTuple):
    l: int
    l2: int
    l_star: int
    """l* in (6) and (7), l′ in (8)."""
    u_star: int
    """u* in (6) and (7), u′ in (8)."""
    u2: int
    """u₂ in (6), u₃ in (7), u₁ in (8)."""
    u: int


Window = tuple[int, int]
Lmu = tuple[Window, Window, Window]


def meeting_theorem_10(times: Times) -> Times:
    """Times for (8) with [l′ − p₂, l] ⊆ L₂ and [u − p₁, u′] ⊆ U₁. No window gets narrower."""
    return times._replace(l2=min(times.l2, times.l_star), u2=max(times.u2, times.u_star))


def lmu_cut(p: list[int], structure: int, specials: list[int], times: Times) -> bnc.Cut:
    """The inequality with `structure` 6, 7 or 8, whose jobs 1, 2 and 3 are `specials`."""
    *own, common = lmu_windows(structure, times, times.l_star, times.u_star)
    terms = []
    for j, length in enumerate(p):
        if length > 0:
            lower, middle, upper = own[specials.index(j)] if j in specials else common
            between = max(middle[0] - length, lower[1]), min(middle[1], upper[0] - length)
            spans = (lower[0] - length, lower[1]), between, (upper[0] - length, upper[1])
            terms += [(j, first, stop) for first, stop in spans if first < stop]
    return bnc.Cut(terms, rhs=2)


@bnc.inner_kernel
def lmu_windows(
    structure: int, times: Times, l_wide: int, u_wide: int
) -> tuple[Lmu, Lmu, Lmu, Lmu]:
    """(L, M, U) of job 1, of job 2, of job 3, and of every other job: Theorems 4, 7 and 10.

    l* and u* narrow some windows as they widen others. Where they widen, they are read from
    `l_wide` and `u_wide`, so that one call can bound a whole range of both.
    """
    l, l2, l_star, u_star, u2, u = times
    empty = (u, l)
    if structure == 6:
        common = (l_star, l), (u2, l2), (u, u_star)
        first = (l, l2), (u_wide, l_wide), (u2, u)
        second = (l2, l), (u_wide, l_wide), (u, u2)
        return first, second, common, common
    if structure == 7:
        common = (l_star, l), (u2, l2), (u, u_star)
        first = (l, l2), empty, (u2, u)
        second = (l2, l), (u2, l_wide), (u, u_star)
        third = (l_star, l), (u_wide, l2), (u, u2)
        return first, second, third, common
    common = (l_star, l), empty, (u, u_star)
    first = (l, min(l2, l_wide)), (u_wide, min(l_wide, u2)), (u, u2)
    second = (l2, l), (max(u_wide, l2), l_wide), (max(u2, u_wide), u)
    return first, second, common, common
