"""Switch each stage off in turn, and say on which instances it had made a difference.

python benchmarks/ablation.py SECONDS CONFIG...

A stage *wins* if the solve without it takes 1.5 times as long, loses its proof, or ends with a gap
that is larger by a tenth. It *loses* if it is the other way round. Each solve has one thread.
"""

import math
import sys
import warnings
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import bnc
from bnc import solver
from bnc.algorithms.lagrangian import arcs, labels
from bnc.engine.options import make_plan
from bnc.engine.tuning import ScopeChoice, StageChoice, Tuning
from bnc.lab.config import read_config

SLOWER, WIDER = 1.5, 1.1
# A solve that has taken so many times as long as the default one has made its point.
PATIENCE = 3
NETWORKS = {"level-two": arcs.SCOPE, "label-search": labels.SCOPE}
# Results show these stages of a route by the name of their first part.
SWITCHES = {"minimum-cut": "linear-ordering", "level-one": "lagrangian"}


def solve(problem: bnc.Problem, seconds: float, *records: object) -> bnc.Result:
    options = solver.Options(make_plan(), time_limit=seconds, threads=1, tuning=Tuning(*records))
    return solver.solve(problem, options)


def switches(problem: bnc.Problem, result: bnc.Result) -> Iterator[tuple[str, object]]:
    """For each stage that took part, the record that leaves it out."""
    ran = result.stats.stage_seconds.keys() - {"start"}
    if problem.setups is not None and "level-one" in ran:
        ran = ran - {"level-one"} | {"family-network"}
    if problem.setups is not None and "level-two" in ran:
        ran = ran - NETWORKS.keys() | {"setup-network"}
    if problem.setup is not None:
        ran |= {"folding"}
    if (problem.setups is not None or problem.breaks) and "capacity-dual" in ran:
        ran |= {"simplification"}
    for name in sorted({SWITCHES.get(name, name) for name in ran}):
        yield name, ScopeChoice([NETWORKS[name]]) if name in NETWORKS else StageChoice([name])


def margin(one: bnc.Result, other: bnc.Result) -> float:
    """Above 1 if the first is clearly the better result."""
    if one.status == "optimal":
        return other.seconds / one.seconds / SLOWER if other.status == "optimal" else math.inf
    own, others = (math.inf if each.gap is None else each.gap for each in (one, other))
    return others / own / WIDER if own < others else 0


def shown(result: bnc.Result) -> str:
    return f"{result.seconds:.3f} s" + f", gap {result.gap}" * (result.status != "optimal")


def main(seconds: float, configs: list[Path]) -> None:
    warnings.simplefilter("ignore", bnc.InputWarning)
    verdicts = defaultdict(list)
    for instance in (each for config in configs for each in read_config(config).instances):
        problem = instance.load()
        # The first solve of its kind loads kernels and warms the caches.
        solve(problem, 0.1)
        default = solve(problem, seconds)
        limit = min(PATIENCE * default.seconds + 0.05, seconds)
        for name, record in switches(problem, default):
            without = solve(problem, limit if default.status == "optimal" else seconds, record)
            wins, loses = margin(default, without) > 1, margin(without, default) > 1
            verdicts[name].append(verdict := "wins" if wins else "loses" if loses else "ties")
            place = f"{instance.group}, {instance.label}"
            print(f"{name} {verdict} on {place}: {shown(default)}; without it {shown(without)}")
    print("\n| Stage | Runs on | Wins | Loses |\n|---|--:|--:|--:|")
    for name, each in sorted(verdicts.items()):
        print(f"| `{name}` | {len(each)} | {each.count('wins')} | {each.count('loses')} |")


if __name__ == "__main__":
    main(float(sys.argv[1]), [Path(name) for name in sys.argv[2:]])
