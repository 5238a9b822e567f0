import time

import pyscipopt
import pytest
from samples import INSTANCES

import bnc
from bnc.engine.limits import StoppedError
from bnc.engine.run import Run
from bnc.engine.scip import driver as scip_driver
from bnc.engine.scip import library as scip_library
from bnc.engine.scip.driver import ScipDriver, interrupt


class Interrupting(pyscipopt.Eventhdlr):
    def __init__(self, moment):
        self.errors = []
        setattr(self, moment, self.interrupt)

    def interrupt(self):
        try:
            interrupt(self.model)
        except Exception as error:
            self.errors.append(error)


@pytest.mark.parametrize("moment", ["before", "eventinit", "eventinitsol"])
def test_scip_stops_in_each_stage(moment):
    scip, handler = pyscipopt.Model(), Interrupting(moment)
    scip.hideOutput()
    scip.setPresolve(pyscipopt.SCIP_PARAMSETTING.OFF)
    scip.setHeuristics(pyscipopt.SCIP_PARAMSETTING.OFF)
    chosen = [scip.addVar(vtype="B", obj=-k) for k in range(3, 12)]
    scip.addCons(pyscipopt.quicksum((k + 5) * x for k, x in enumerate(chosen)) <= 31)
    scip.includeEventhdlr(handler, "interrupting", "")
    if moment == "before":
        handler.interrupt()
    scip.optimize()
    assert (handler.errors, scip.getStatus()) == ([], "timelimit")


class InOneLp:
    """Stands for a model whose LP, once begun, outlasts the grace that SCIP is given."""

    def __init__(self, run):
        self.run, self.limits, self.solving_time = run, [], 0
        self.is_freed = False

    def __getattr__(self, _name):
        return lambda: None

    def setParam(self, _name, seconds):  # noqa: N802
        self.limits.append(seconds)

    def getSolvingTime(self):  # noqa: N802
        return self.solving_time

    def optimizeNogil(self):  # noqa: N802
        self.run.interrupted.set()
        time.sleep(2 * scip_driver.GRACE_SECONDS)

    def free(self):
        self.is_freed = True


@pytest.fixture
def no_functions(monkeypatch):
    for module in (scip_driver, scip_library):
        monkeypatch.setattr(module, "exported", lambda name: None)


def test_the_solve_waits_for_an_lp_that_it_cannot_interrupt(no_functions):
    scip = InOneLp(run := Run(bnc.Problem([1])))
    with pytest.raises(StoppedError):
        ScipDriver(scip, run).optimize()
    assert scip.is_freed


def test_such_an_lp_gets_the_time_that_is_left(no_functions, monkeypatch):
    monkeypatch.setattr(time, "perf_counter", lambda: 0)
    scip = InOneLp(run := Run(bnc.Problem([1]), time_limit=10))

    def compile_a_kernel():
        scip.solving_time += 30

    ScipDriver(scip, run).guarded(compile_a_kernel)
    assert scip.limits == [pytest.approx(40, abs=0.1)]


@pytest.mark.parametrize("time_limit", [None, 600])
def test_a_proof_without_scips_functions(no_functions, time_limit):
    problem = bnc.read(INSTANCES / "small" / "n20_p5_1.csv")
    result = bnc.solve(problem, method="branch-and-cut", time_limit=time_limit)
    assert (result.status, result.objective) == ("optimal", bnc.solve(problem).objective)
