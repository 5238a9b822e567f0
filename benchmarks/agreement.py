"""Compare optima with SiPSi on fresh instances of 10 to 60 jobs, over varied ranges of p, w and r.

python benchmarks/agreement.py PATH_OF_SIPSI COUNT [FIRST_SEED]
"""

import random
import sys
from collections import Counter

import bnc
from bnc.lab.peers import run_peer


def drawn(seed: int) -> bnc.Problem:
    draw = random.Random(seed)
    n, longest = draw.randint(10, 60), draw.choice([2, 5, 10, 20, 50, 100])
    shortest = draw.choice([1, 1, (longest + 1) // 2])
    p = [draw.randint(shortest, longest) for _ in range(n)]
    heaviest = draw.choice([1, 3, 10, 10, 100])
    w = [draw.randint(1, heaviest) for _ in range(n)]
    latest = int(sum(p) * draw.choice([0.1, 0.2, 0.4, 0.6, 0.8, 1, 1.5, 3]))
    return bnc.Problem(p, [draw.randint(0, latest) for _ in range(n)], w)


def main(program: str, count: int, first_seed: int = 0) -> None:
    settings = {
        "options": {"peer": "sipsi", "program": program},
        "time_limit": 10,
        "memory_limit": 4,
    }
    tally: Counter[str] = Counter()
    for seed in range(first_seed, first_seed + count):
        ours, theirs = bnc.solve(drawn(seed), time_limit=10), run_peer(drawn(seed), settings)
        proved = [ours.status == "optimal", theirs["status"] == "optimal"]
        bounds, values = (
            [ours.bound, theirs.get("bound")],
            [ours.objective, theirs.get("objective")],
        )
        if max(filter(None, bounds)) > min(filter(None, values)):
            sys.exit(f"seed {seed}: the bounds {bounds} contradict the values {values}")
        tally["both proved" if all(proved) else f"bnc {ours.status}, SiPSi {theirs['status']}"] += 1
        if not all(proved):
            print(f"seed {seed}: bnc {ours.status}, SiPSi {theirs['status']}", flush=True)
    print(f"No disagreement: {dict(tally)}")


if __name__ == "__main__":
    main(sys.argv[1], *map(int, sys.argv[2:]))
