"""The constraint handler that runs the separators, under the cut policy."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from pyscipopt import SCIP_RESULT, Conshdlr

from bnc.algorithms.branch_and_cut.time_indexed_model import TimeIndexedModel
from bnc.engine.options import CutPolicy
from bnc.engine.run import Run
from bnc.engine.scip_driver import ScipDriver
from bnc.plugins.cut import LEAST_VIOLATION, read_cut
from bnc.plugins.point import Point
from bnc.plugins.protocols import Separator
from bnc.plugins.terms import Terms
from bnc.support.arrays import Floats, Ints
from bnc.support.errors import PluginError

# The paper's tailing off: the LP value moved by less than this share in this many rounds.
TAILING_SHARE, TAILING_ROUNDS = 0.005, 3
LAST_PRIORITY = -9_999_999


class Violated(NamedTuple):
    violation: float
    separator: str
    terms: Terms
    rhs: float


class Separation(Conshdlr):
    """Called after every LP. Cuts are redundant for whole schedules, so it enforces nothing."""

    def __init__(
        self,
        formulation: TimeIndexedModel,
        driver: ScipDriver,
        run: Run,
        separators: Sequence[Separator],
        policy: CutPolicy,
        on_lp: Callable[[Point, float], None],
    ) -> None:
        self._formulation, self._driver, self._run = formulation, driver, run
        self._separators, self._policy, self._on_lp = separators, policy, on_lp
        self._node = -1
        self._lp_values: list[float] = []
        self._added: list[Violated] = []
        self._checked_objective = run.objective

    def include(self) -> None:
        scip = self._formulation.scip
        scip.includeConshdlr(
            self,
            "bnc_cuts",
            "cuts from plug-ins",
            enfopriority=LAST_PRIORITY,
            chckpriority=LAST_PRIORITY,
            sepafreq=1,
            needscons=False,
        )
        age = self._policy.delete_after
        # SCIP deletes a row once its age exceeds the limit.
        scip.setParam("lp/rowagelimit", -1 if age is None else age - 1)
        scip.setParams({"lp/cleanuprows": False, "lp/cleanuprowsroot": False})

    def conssepalp(self, *_: Any, **__: Any) -> dict[str, int]:
        return self._driver.guarded(self._separate)

    def conscheck(self, *_: Any, **__: Any) -> dict[str, int]:
        return {"result": SCIP_RESULT.FEASIBLE}

    consenfolp = consenfops = conscheck

    def conslock(self, *_: Any, **__: Any) -> None:
        """Redundant constraints lock no variable."""

    def check_added_cuts(self) -> None:
        """A new best schedule must satisfy the earlier cuts too."""
        if self._run.objective < self._checked_objective:
            self._checked_objective = self._run.objective
            for _, name, terms, rhs in self._added:
                _require_valid(name, terms, rhs, self._run.starts, "a feasible schedule")

    def _separate(self) -> int:
        formulation, scip = self._formulation, self._formulation.scip
        if (node := scip.getCurrentNode().getNumber()) != self._node:
            self._node, self._lp_values = node, []
        self._lp_values.append(formulation.lp_objective())
        values = formulation.lp_values()
        with formulation.point(values, self._run.next_seed()) as point:
            self._on_lp(point, self._lp_values[-1])
            self.check_added_cuts()
            is_due = self._is_due(at_root=point.depth == 0)
            return self._add_cuts(point, values) if is_due else int(SCIP_RESULT.DIDNOTRUN)

    def _add_cuts(self, point: Point, values: Floats) -> int:
        sums = np.concatenate(([0.0], np.cumsum(values)))
        found: list[Violated] = []
        for separator in self._separators:
            is_waiting = found and getattr(separator, "deferred", False)
            if not is_waiting and self._policy._runs(separator, at_root=point.depth == 0):
                found += self._violated(separator, point, sums)
        found.sort(key=lambda cut: -cut.violation)
        for cut in found[: self._policy.max_cuts]:
            self._run.cuts[cut.separator] += 1
            self._added.append(cut)
            if self._add(cut):
                return int(SCIP_RESULT.CUTOFF)
        return int(SCIP_RESULT.SEPARATED if found else SCIP_RESULT.DIDNOTFIND)

    def _is_due(self, at_root: bool) -> bool:
        policy, history = self._policy, self._lp_values
        if (self._formulation.scip.getNNodes() - 1) % policy.frequency:
            return False
        if policy.max_rounds is not None and len(history) > policy.max_rounds:
            return False
        is_forced = policy.forcing == "always" or (policy.forcing == "tree" and not at_root)
        if is_forced and len(history) > TAILING_ROUNDS:
            gain = history[-1] - history[-1 - TAILING_ROUNDS]
            return gain > TAILING_SHARE * abs(history[-1])
        return True

    def _violated(self, separator: Separator, point: Point, sums: Floats) -> list[Violated]:
        formulation, owner = self._formulation, f"cut class {separator.name!r}"
        found = {}
        for cut in self._run.usage.each(separator.name, separator.separate, point):
            self._run.check_limits()
            terms, rhs = read_cut(cut, formulation.windows, owner)
            _require_valid(separator.name, terms, rhs, self._run.debug_starts, "the debug solution")
            _require_valid(separator.name, terms, rhs, self._run.starts, "a feasible schedule")
            first, stop = formulation.ranges(terms)
            violation = float(terms.coefficient @ (sums[stop] - sums[first])) - rhs
            if violation > LEAST_VIOLATION * max(1.0, abs(rhs)):
                used = first < stop
                key = (rhs, *(array[used].tobytes() for array in (first, stop, terms.coefficient)))
                found[key] = Violated(violation, separator.name, terms, rhs)
        return list(found.values())

    def _add(self, cut: Violated) -> bool:
        """Add the cut to the LP, and say whether it makes the node infeasible."""
        scip, variables = self._formulation.scip, self._formulation.transformed
        row = scip.createEmptyRowUnspec(cut.separator, None, cut.rhs, local=False, removable=True)
        scip.cacheRowExtensions(row)
        columns, coefficients = self._formulation.coefficients(cut.terms)
        for column, coefficient in zip(columns.tolist(), coefficients.tolist(), strict=True):
            scip.addVarToRow(row, variables[column], coefficient)
        scip.flushRowExtensions(row)
        is_infeasible: bool = scip.addCut(row, forcecut=True)
        scip.releaseRow(row)
        return is_infeasible


def _require_valid(name: str, terms: Terms, rhs: float, starts: Ints | None, what: str) -> None:
    if starts is not None and terms.value_at(starts) > rhs + LEAST_VIOLATION:
        listed = list(zip(*(column.tolist() for column in terms), strict=True))
        raise PluginError(
            f"cut class {name!r} made an invalid cut: {what} violates Cut({listed}, rhs={rhs:g}). "
            f"Its starts are {starts.tolist()}"
        )
