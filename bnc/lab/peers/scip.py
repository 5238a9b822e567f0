"""Default SCIP on the plain time-indexed model. Building the model is not timed."""

import math
import time
from typing import Any

from bnc.lab.metrics import Outcome
from bnc.lab.peers import standing
from bnc.problem import Problem
from bnc.run import Run
from bnc.scip.model import plain_model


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
