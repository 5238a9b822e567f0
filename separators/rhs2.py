"""Separating the inequalities with right-hand side 2: section 5.2 of van den Akker et al.

The paper leaves out when a structure is maximal, so each violated one is lifted. No RHS-1
inequality is violated then, so the result is not the sum of two, and is a facet by Theorems 5, 8
and 11.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

import bnc

from .blocks import TOLERANCE, Block, Ints, blocks
from .lifting import Lifting
from .lmu import Lmu, Times, lmu_cut, lmu_windows, meeting_theorem_10
from .rhs1 import Rhs1


class Budget(NamedTuple):
    """How many left sides may be evaluated for each fractional entry."""

    at_root: int = 2**62
    """No limit, so that separation is exact there."""
    in_tree: int = 20_000
    """At any node below it."""


class Rhs2:
    """All facets with right-hand side 2: the LMU structures (6), (7) and (8)."""

    name = "rhs2"
    supported_features = Rhs1.supported_features
    deferred = True

    def separate(self, point: bnc.Point) -> Iterator[bnc.Cut]:
        return violated_cuts(point, Budget())


def violated_cuts(point: bnc.Point, budget: Budget) -> Iterator[bnc.Cut]:
    # The positive subset conditions assume that no RHS-1 inequality is violated. One that is
    # violated is, doubled, a violated inequality of this class.
    cliques, lifting = list(Rhs1().separate(point)), Lifting(point)
    for clique in cliques:
        yield lifting.maximal(bnc.Cut([*clique.terms, *clique.terms], rhs=2))
    if cliques:
        return
    p = point.p.tolist()
    most_work = budget.at_root if point.depth == 0 else budget.in_tree
    for block in blocks(point):
        owner = np.repeat(np.arange(len(block.jobs)), np.diff(block.first))
        for entry in range(len(owner)):
            structure, specials, ranks = _most_violated(block, owner, entry, most_work)
            if structure:
                jobs = [int(block.jobs[k]) for k in specials if k >= 0]
                times = Times(*block.times[list(ranks)].tolist())
                if structure == 8:
                    times = meeting_theorem_10(times)
                yield lifting.maximal(lmu_cut(p, structure, jobs, times))


@bnc.inner_kernel
def _job_mass(block: Block, k: int, lmu: Lmu) -> float:
    """Job k's part of the left side. Its entries lie in one order by start and by end."""
    (l_from, l_to), (m_from, m_to), (u_from, u_to) = lmu
    started, ended = block.started, block.ended
    between = min(started[k, m_to], ended[k, u_from]) - max(ended[k, m_from], started[k, l_to])
    mass: float = max(started[k, l_to] - ended[k, l_from], 0.0) + max(between, 0.0)
    return mass + max(started[k, u_to] - ended[k, u_from], 0.0)


@bnc.inner_kernel
def _left_side(
    block: Block,
    structure: int,
    specials: tuple[int, int, int],
    times: Times,
    l_wide: int,
    u_wide: int,
) -> float:
    """Every job in the common windows, and then a correction for each special job."""
    first, second, third, common = lmu_windows(structure, times, l_wide, u_wide)
    (l_from, l_to), (m_from, m_to), (u_from, u_to) = common
    total = block.total
    mass: float = total[l_from, l_to] + total[u_from, u_to]
    if m_from < u_from and l_to < m_to:
        mass += (
            total[m_from, m_to] - total[u_from, m_to] - total[m_from, l_to] + total[u_from, l_to]
        )
    mass += _job_mass(block, specials[0], first) - _job_mass(block, specials[0], common)
    mass += _job_mass(block, specials[1], second) - _job_mass(block, specials[1], common)
    if structure == 7:
        mass += _job_mass(block, specials[2], third) - _job_mass(block, specials[2], common)
    return mass


@bnc.inner_kernel
def _best_stars(
    block: Block, structure: int, specials: tuple[int, int, int], outer: Times, to_beat: float
) -> tuple[float, Times, int]:
    """The largest left side above `to_beat` over l* and u*, its times, and the work done.

    `outer` has l* at its least and u* at its greatest. By Lemma 8, l* moves from there only to
    let an M window take in the start of a special job's entry, and u* to let it take in an end.
    """
    l, l2, least, greatest, u2, u = outer
    best, best_times, work = to_beat, outer, 1
    if _left_side(block, structure, specials, outer, greatest, least) <= best:
        return best, best_times, work
    one, two, three = specials
    l_jobs = (two, -1) if structure == 7 else (one, two)
    u_jobs = (three, -1) if structure == 7 else (one, two)
    for l_choice in range(_choice_count(block, l_jobs)):
        l_star = least if l_choice == 0 else block.stop[_entry_of(block, l_jobs, l_choice)]
        if l_choice > 0 and not least < l_star <= greatest:
            continue
        times = Times(l, l2, l_star, greatest, u2, u)
        work += 1
        if _left_side(block, structure, specials, times, l_star, least) <= best:
            continue
        lowest = l_star if structure == 7 else least
        for u_choice in range(_choice_count(block, u_jobs)):
            u_star = greatest if u_choice == 0 else block.end[_entry_of(block, u_jobs, u_choice)]
            if u_choice == 0 or lowest <= u_star < greatest:
                times = Times(l, l2, l_star, u_star, u2, u)
                left_side = _left_side(block, structure, specials, times, l_star, u_star)
                work += 1
                if left_side > best:
                    best, best_times = left_side, times
    return best, best_times, work


@bnc.inner_kernel
def _choice_count(block: Block, jobs: tuple[int, int]) -> int:
    """Choice 0 leaves l* or u* where it is. Each other is an entry of these jobs; −1 is none."""
    count: int = 1 + block.first[jobs[0] + 1] - block.first[jobs[0]]
    if jobs[1] >= 0:
        count += block.first[jobs[1] + 1] - block.first[jobs[1]]
    return count


@bnc.inner_kernel
def _entry_of(block: Block, jobs: tuple[int, int], choice: int) -> int:
    entry: int = block.first[jobs[0]] + choice - 1
    if entry >= block.first[jobs[0] + 1]:
        entry += block.first[jobs[1]] - block.first[jobs[0] + 1]
    return entry


@bnc.inner_kernel
def _most_violated(
    block: Block, owner: Ints, entry: int, budget: int
) -> tuple[int, tuple[int, int, int], Times]:
    """The most violated inequality whose l is the end of `entry`; structure 0 if there is none.

    The positive subset conditions (Lemmas 6 and 7, and their like for (7) and (8)): job 1 has
    this entry and a later one, job 2 has an entry that ends at l₂, and a fourth entry gives the
    remaining time. Whose it is, and whether it starts before job 1's later one, picks the
    structure.
    """
    one, l = owner[entry], block.end[entry]
    best = 2 + TOLERANCE
    best_structure, best_specials, best_times = 0, (one, -1, -1), Times(l, l, l, l, l, l)
    for later in range(entry + 1, block.first[one + 1]):
        own_stop = block.stop[later]
        for second in range(len(owner)):
            two, l2 = owner[second], block.end[second]
            if two == one or not l <= l2 < own_stop:
                continue
            for fourth in range(len(owner)):
                other, other_stop = owner[fourth], block.stop[fourth]
                if other == one or other_stop <= l2:
                    continue
                if other == two and other_stop >= own_stop:
                    structure, specials = 8, (one, two, -1)
                    outer = Times(l, l2, l, other_stop, own_stop, other_stop)
                elif l < l2 and other_stop < own_stop:
                    structure = 6 if other == two else 7
                    specials = (one, two, -1 if other == two else other)
                    outer = Times(l, l2, l2, other_stop, other_stop, own_stop)
                else:
                    continue
                left_side, times, work = _best_stars(block, structure, specials, outer, best)
                if left_side > best:
                    best = left_side + TOLERANCE
                    best_structure, best_specials, best_times = structure, specials, times
                budget -= work
            if budget <= 0:
                return best_structure, best_specials, best_times
    return best_structure, best_specials, best_times
