"""Deleting inactive cuts, and the pool from which they return when they are violated.

SCIP takes a row out of the LP only at the node that added it. A row that a node has inherited is
deleted here by raising its right-hand side until it is redundant.
"""

import ctypes
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np

from bnc.algorithms.branch_and_cut.time_indexed_model import TimeIndexedModel
from bnc.engine.scip_driver import call_unwrapped
from bnc.plugins.terms import Terms
from bnc.support.arrays import Floats, Ints

# Past so many cuts, the older half of those that are not in the LP is forgotten.
MOST_POOLED = 2000
ZERO_DUAL = 1e-9


@dataclass(eq=False)
class PooledCut:
    row: Any
    first: Ints
    stop: Ints
    coefficient: Floats
    rhs: float
    name: str
    inactive_rounds: int = 0
    is_deleted: bool = False

    @property
    def is_in_lp(self) -> bool:
        return not self.is_deleted and self.row.getLPPos() >= 0


class CutPool:
    """Cuts are valid in the whole tree, so it also offers a node those of other branches."""

    def __init__(self, formulation: TimeIndexedModel, delete_after: int | None) -> None:
        self._formulation, self._delete_after = formulation, delete_after
        self._cuts: list[PooledCut] = []
        scip = formulation.scip
        # SCIP removes a row once its age exceeds the limit.
        scip.setParam("lp/rowagelimit", -1 if delete_after is None else delete_after - 1)
        scip.setParams({"lp/cleanuprows": False, "lp/cleanuprowsroot": False})

    def add(self, name: str, terms: Terms, rhs: float) -> bool:
        """Add a new cut to the LP, and say whether it makes the node infeasible."""
        first, stop = self._formulation.ranges(terms)
        row, used = self._formulation.new_row(name, terms, rhs), first < stop
        self._cuts.append(
            PooledCut(row, first[used], stop[used], terms.coefficient[used], rhs, name)
        )
        return bool(self._formulation.scip.addCut(row, forcecut=True))

    def restore(self, cut: PooledCut) -> bool:
        """Like `add`, for a cut of the pool."""
        if cut.is_deleted:
            self._change_rhs(cut, cut.rhs)
        cut.inactive_rounds, cut.is_deleted = 0, False
        return not cut.is_in_lp and bool(self._formulation.scip.addCut(cut.row, forcecut=True))

    def violations(self, sums: Floats) -> list[tuple[float, PooledCut]]:
        """Of the cuts outside the LP. `sums[c]` adds up the LP values before column c."""
        if not (cuts := [cut for cut in self._cuts if not cut.is_in_lp]):
            return []
        first, stop, coefficient = map(
            np.concatenate, zip(*((c.first, c.stop, c.coefficient) for c in cuts), strict=True)
        )
        owner = np.repeat(np.arange(len(cuts)), [len(cut.first) for cut in cuts])
        sides = np.bincount(owner, coefficient * (sums[stop] - sums[first]), len(cuts)).tolist()
        return [(side - cut.rhs, cut) for side, cut in zip(sides, cuts, strict=True)]

    def in_lp(self, names: Collection[str]) -> list[PooledCut]:
        return [cut for cut in self._cuts if cut.name in names and cut.is_in_lp]

    def begin_round(self) -> None:
        """Cuts from earlier calls of `violations` may be gone after this."""
        if len(self._cuts) > MOST_POOLED:
            outside = [cut for cut in self._cuts if not cut.is_in_lp]
            self._forget(outside[: len(outside) // 2])
        for cut in self._cuts:
            if cut.is_in_lp:
                is_active = abs(cut.row.getDualsol()) > ZERO_DUAL
                cut.inactive_rounds = 0 if is_active else cut.inactive_rounds + 1

    def delete_inactive(self) -> None:
        if self._delete_after is None:
            return
        for cut in self._cuts:
            if cut.inactive_rounds >= self._delete_after and cut.is_in_lp:
                # Not infinite: SoPlex could leave the slack of a free row out of the basis.
                redundant = 1 + np.maximum(cut.coefficient, 0) @ (cut.stop - cut.first)
                cut.is_deleted = self._change_rhs(cut, max(redundant, cut.rhs))

    def clear(self) -> None:
        self._forget(self._cuts)

    def _forget(self, cuts: list[PooledCut]) -> None:
        for cut in cuts:
            self._formulation.scip.releaseRow(cut.row)
        forgotten = set(cuts)
        self._cuts = [cut for cut in self._cuts if cut not in forgotten]

    def _change_rhs(self, cut: PooledCut, rhs: float) -> bool:
        # PySCIPOpt hashes a row by its address, and has no other way to give that.
        row, scip = ctypes.c_void_p(hash(cut.row)), self._formulation.scip
        return call_unwrapped(scip, "SCIPchgRowRhs", row, ctypes.c_double(rhs))
