"""Compare optima with SiPSi on fresh instances of 10 to 60 jobs, over varied ranges of p, w and r.

python benchmarks/agreement.py PATH_OF_SIPSI COUNT [FIRST_SEED]

Each is solved on one thread and on two. These instances are too small for a second thread to pay,
and the best-first search would take many of them. So the solve on two skips that search, and shares
out all its work, however little. On every fifth seed, it also takes the network for a large one,
whose label search pauses to give it a limited memory.
"""

import random
import sys
from collections import Counter

import bnc
from bnc import solver
from bnc.algorithms.lagrangian.arcs.tuning import ArcTuning
from bnc.algorithms.lagrangian.ssdp.tuning import DualTuning, MemoryTuning, SublimationTuning
from bnc.engine.options import make_plan
from bnc.engine.tuning import StageChoice, Tuning
from bnc.lab.peers import run_peer
from bnc.support.threads.team import Sharing

EARLY_MEMORY = (
    DualTuning(most_rounds=1, steps_per_round=10, two_ends_from_seconds=0),
    SublimationTuning(seconds_per_label=3e-5),
    MemoryTuning(from_nodes=0),
    ArcTuning(most_growth=30),
)


def drawn(seed: int) -> bnc.Problem:
    draw = random.Random(seed)
    n, longest = draw.randint(10, 60), draw.choice([2, 5, 10, 20, 50, 100])
    shortest = draw.choice([1, 1, (longest + 1) // 2])
    p = [draw.randint(shortest, longest) for _ in range(n)]
    heaviest = draw.choice([1, 3, 10, 10, 100])
    w = [draw.randint(1, heaviest) for _ in range(n)]
    latest = int(sum(p) * draw.choice([0.1, 0.2, 0.4, 0.6, 0.8, 1, 1.5, 3]))
    return bnc.Problem(p, [draw.randint(0, latest) for _ in range(n)], w)


def on_two_threads(problem: bnc.Problem, remembers: bool) -> bnc.Result:
    tuning = Tuning(
        StageChoice(without=["best-first"]),
        Sharing(nanoseconds_per_thread=1e-9),
        *(EARLY_MEMORY if remembers else [DualTuning(two_ends_from_seconds=0)]),
    )
    options = solver.Options(make_plan(), time_limit=10, threads=2, tuning=tuning)
    return solver.solve(problem, options)


def main(program: str, count: int, first_seed: int = 0) -> None:
    settings = {
        "options": {"peer": "sipsi", "program": program},
        "time_limit": 10,
        "memory_limit": 4,
    }
    tally: Counter[str] = Counter()
    for seed in range(first_seed, first_seed + count):
        problem = drawn(seed)
        ours = [
            bnc.solve(problem, time_limit=10, threads=1),
            on_two_threads(problem, seed % 5 == 0),
        ]
        runs = [*map(vars, ours), run_peer(problem, settings)]
        statuses, bounds, values = (
            [run.get(key) for run in runs] for key in ("status", "bound", "objective")
        )
        if max(filter(None, bounds)) > min(filter(None, values)):
            sys.exit(f"seed {seed}: the bounds {bounds} contradict the values {values}")
        outcome = "all proved" if set(statuses) == {"optimal"} else str(statuses)
        tally[outcome] += 1
        if outcome != "all proved":
            print(f"seed {seed}: {outcome}", flush=True)
    print(f"No disagreement: {dict(tally)}")


if __name__ == "__main__":
    main(sys.argv[1], *map(int, sys.argv[2:]))
