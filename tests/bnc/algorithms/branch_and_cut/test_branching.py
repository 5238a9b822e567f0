import pytest

import bnc
from bnc.algorithms.branch_and_cut.branching import Branching
from bnc.algorithms.branch_and_cut.separation import Separation
from bnc.lab.generators import paper


@pytest.mark.parametrize("branching", ["positional", "gub"])
def test_only_depth_first_search_takes_the_children_in_the_rules_order(monkeypatch, branching):
    paths, visited = {}, []
    branch, remainder, separate = Branching._branch, Branching._remainder, Separation._separate
    create, stated = Branching._create, []

    def creating(self, rest, *others):
        scip = self._formulation.scip
        if is_created := create(self, rest, *others):
            rank = next(k for k, each in enumerate(stated) if each is rest)
            parent = paths.get(scip.getCurrentNode().getNumber(), ())
            paths[max(child.getNumber() for child in scip.getChildren())] = (*parent, rank)
        return is_created

    def visiting(self):
        visited.append(paths.get(self._formulation.scip.getCurrentNode().getNumber(), ()))
        return separate(self)

    monkeypatch.setattr(Branching, "_branch", lambda self: stated.clear() or branch(self))
    monkeypatch.setattr(
        Branching, "_remainder", lambda *given: stated.append(remainder(*given)) or stated[-1]
    )
    monkeypatch.setattr(Branching, "_create", creating)
    monkeypatch.setattr(Separation, "_separate", visiting)
    in_order = []
    for seed in range(12):
        paths.clear()
        visited.clear()
        bnc.solve(paper(16, 5, seed=seed), reduce=False, cuts="none", branching=branching)
        in_order.append(visited == sorted(visited))
    assert all(in_order) == (branching == "positional")
