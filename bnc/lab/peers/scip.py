"""Default SCIP on the plain time-indexed model. Building the model is not timed."""

import math
import time
from typing import Any

from bnc.algorithms.branch_and_cut.time_indexed_model import plain_model
from bnc.engine.run import Run
from bnc.lab.metrics import Outcome
from bnc.lab.peers import standing
from bnc.model.problem import Problem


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
    objective = int(units.objective(round(scip.getObjVal()))) if scip.getNSols() else None
    return standing(objective, units.bound(max(scip.getDualbound(), 0)), seconds)
