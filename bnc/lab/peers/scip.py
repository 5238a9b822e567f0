"""Default SCIP on the plain time-indexed model. Building the model is not timed."""

import math
import time
from typing import Any

from bnc.algorithms.branch_and_cut.time_indexed_model import plain_model
from bnc.engine.run import Run
from bnc.lab.metrics import Outcome
from bnc.lab.peers import standing
from bnc.model.problem import Problem

# From some tens of times this value on, SCIP calls a schedule optimal that is a few units off.
LARGEST_PROVED = 10**11


def solve(problem: Problem, settings: dict[str, Any]) -> Outcome:
    model = plain_model(Run(problem, memory_limit=settings["memory_limit"]))
    if model is None:
        return standing(None, math.inf, 0.0)
    scip, units = model.scip, model.units
    scip.setParam("limits/time", settings["time_limit"])
    began = time.perf_counter()
    scip.optimizeNogil()
    seconds = time.perf_counter() - began
    if scip.getStatus() == "infeasible":
        return standing(None, math.inf, seconds)
    objective = None
    if scip.getNSols():
        # Added up in whole numbers, because SCIP's own sum is a float.
        is_chosen = [scip.getVal(variable) > 0.5 for variable in model.variables]
        objective = int(model.columns.cost[is_chosen].sum())
    is_finished = scip.getStatus() == "optimal"
    # The margin of `units.bound` grows with the costs, and would take back a finished proof.
    if is_finished and scip.getObjVal() <= LARGEST_PROVED:
        return standing(objective, objective, seconds)
    outcome = standing(objective, units.bound(max(scip.getDualbound(), 0)), seconds)
    return outcome | {"stopped_by": "precision-limit"} if is_finished else outcome
