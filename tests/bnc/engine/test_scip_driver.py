import pyscipopt
import pytest

from bnc.engine.scip_driver import interrupt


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
