"""The plain time-indexed model as a file for other solvers."""

import tempfile
from pathlib import Path

from pyscipopt import quicksum

from bnc.errors import InputError
from bnc.memory import TooLargeError
from bnc.problem import Problem, cost_step
from bnc.run import Run
from bnc.scip.model import plain_model


def model_file(problem: Problem, suffix: str, memory_limit: float) -> bytes:
    """x_j_s is 1 if the job with index j starts at step s. Costs are in the user's units."""
    try:
        model = plain_model(Run(problem, memory_limit=memory_limit))
    except TooLargeError as error:
        raise InputError(f"too large to write: {error}") from None
    if model is None:
        raise InputError("there is no model to write: some job has no start that could fit")
    step = cost_step(problem)
    pairs = zip(model.columns.cost.tolist(), model.variables, strict=True)
    model.scip.setObjective(quicksum(float(cost * step) * variable for cost, variable in pairs))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"model{suffix}")
        model.scip.writeProblem(str(path), verbose=False)
        return path.read_bytes()
