"""Finding the families that a matrix of set-ups spells out.

Measure each set-up from the one that the same job needs at the start. That cancels whatever a job
adds to its whole column. Two jobs can then share a group exactly if they are *twins*: exchanging
them changes no entry that an order can use. Being twins is an equivalence, so its classes are the
fewest groups.
"""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from bnc.support.arrays import Flags, Ints

# Its powers, which wrap around, are the weights of a fingerprint.
_ODD_FACTOR = 0x5851F42D4C957F2D


def merged(group: Ints, between: Ints, own: Ints) -> tuple[Ints, Ints, Ints]:
    """The same set-ups in the fewest groups. The last row of `between` is that of the start."""
    inner, initial = between[:-1], between[-1]
    is_lone = np.bincount(group, minlength=len(inner)) < 2
    # In place, and then undone: a matrix by job can take 100 MB.
    inner -= initial
    classes = list(_twin_classes(inner, is_lone))
    inner += initial
    if not classes:
        return group, between, own
    # The member that needs least stands for its class, so that no job's own part is negative.
    leader, follower = np.arange(len(inner)), np.arange(len(inner))
    for members in classes:
        first, second = members[initial[members].argsort(kind="stable")[:2]]
        leader[members], follower[first] = first, second
    kept, place = np.unique(leader, return_inverse=True)
    fewer = between[np.ix_(np.append(kept, -1), kept)]
    np.fill_diagonal(fewer, between[follower[kept], kept])
    return place[group], fewer, own + (initial - initial[leader])[group]


def _twin_classes(matrix: Ints, is_lone: Flags) -> Iterator[Ints]:
    """Those of two or more. No order uses the diagonal entry of a lone job."""
    if not (suspects := _with_equal_sums(matrix)):
        return
    diagonal = matrix.diagonal()
    weights = np.full((len(matrix), 2), _ODD_FACTOR).cumprod().reshape(2, -1)
    weight = weights.sum(axis=0)
    # Of each row and column, but for the entry where they cross.
    prints = np.einsum("ij,j->i", matrix, weights[0]) + np.einsum("i,ij->j", weights[1], matrix)
    prints -= diagonal * weight
    while suspects:
        members = suspects.pop()
        a, others = members[0], members[1:]
        # Twins are equal throughout, once both diagonal entries are what lies between the two.
        within = matrix[a, others]
        is_twin = prints[a] + within * weight[a] == prints[others] + within * weight[others]
        is_twin &= is_lone[a] | (within == diagonal[a])
        is_twin &= is_lone[others] | (within == diagonal[others])
        is_twin[is_twin] = [_are_exchangeable(matrix, a, b) for b in others[is_twin].tolist()]
        if is_twin.any():
            yield np.append(a, others[is_twin])
        if len(rest := others[~is_twin]) > 1:
            suspects.append(rest)


def _with_equal_sums(matrix: Ints) -> list[Ints]:
    """Twins have the same sums off the diagonal. Without families, few others do."""
    rows, columns = ((matrix.sum(axis=axis) - matrix.diagonal()).tolist() for axis in (1, 0))
    by_sums = defaultdict(list)
    for k, sums in enumerate(zip(rows, columns, strict=True)):
        by_sums[sums].append(k)
    return [np.array(members) for members in by_sums.values() if len(members) > 1]


def _are_exchangeable(matrix: Ints, a: int, b: int) -> bool:
    differs = (matrix[a] != matrix[b]) | (matrix[:, a] != matrix[:, b])
    differs[a] = differs[b] = matrix[a, b] != matrix[b, a]
    return not differs.any()
