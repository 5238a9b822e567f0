"""Solve large problems with features mixed at random, and list those that could overrun a limit.

python benchmarks/limits.py COUNT [FIRST_SEED] [SECONDS]

A solve can pass its time limit, or ignore Ctrl-C, for its longest stretch between two checks of the
limits and then the time that it takes to end. So both are measured, and one short solve stands for
every shorter limit. The clock counts process time, so the machine may be busy.
"""

import random
import sys
import time
import warnings
from collections.abc import Callable
from datetime import datetime
from functools import partialmethod
from types import SimpleNamespace
from typing import Any
from unittest.mock import patch

import bnc
from bnc.engine.run import Run

ALLOWED_SECONDS = 1.0
CHECKS = ("stop_reason", "check_overrun")
SIZES = (1000, 2000, 3000, 5000, 10_000, 20_000, 50_000)
OBJECTIVES = "completion flow tardiness earliness-tardiness late-jobs makespan max-lateness"
HEURISTICS = "ratio due-date local-search lp-alpha mean-start"


def drawn(seed: int) -> tuple[dict[str, Any], dict[str, Any]]:
    """The arguments of a problem, and those of its solve."""
    draw = random.Random(seed)
    n, longest = draw.choice(SIZES), draw.choice([2, 10, 100, 100, 10_000])
    method = draw.choice(["auto"] * 4 + ["branch-and-cut", draw.choice(HEURISTICS.split())])
    if method == "branch-and-cut":
        # It refuses a larger grid.
        n, longest = draw.choice([(1000, 2), (1000, 10), (2000, 2), (3000, 2)])
    jobs, span, day = range(n), n * longest, 5 * longest

    def some(share: float, value: Any, otherwise: Any = None) -> list[Any]:
        return [value(j) if draw.random() < share else otherwise for j in jobs]

    def times(count: int) -> list[int]:
        return draw.choices(range(longest // 2 + 1), k=count)

    def by_family(count: int) -> dict[str, Any]:
        names = [f"F{k}" for k in range(count)]
        setups = {a: dict(zip(names, times(count), strict=True)) | {a: 0} for a in names}
        return {"family": draw.choices(names, k=n), "setups": setups}

    p = some(draw.choice([1, 1, 0.9]), lambda _: draw.randint(1, longest), 0)
    r = some(draw.choice([0, 1]), lambda j: draw.randint(0, j * longest // 2), 0)
    due = [release + draw.randint(0, span // 3) for release in r]
    fields: dict[str, Any] = {"p": p, "r": r, "w": draw.choices(range(1, 11), k=n), "due": due}
    reach, arcs = draw.choice([(1, 1), (20, 1), (200, 2), (n, 3)])
    shift = draw.choice([2 * longest, 2 * longest, longest // 2])
    pace = draw.choice([longest // 4, longest, 3 * day])
    features = (
        lambda: {"deadline": some(draw.choice([0.05, 1]), lambda j: r[j] + (j + 3) * pace)},
        lambda: {
            "after": some(
                draw.choice([0.1, 0.7, 1]),
                lambda j: {draw.randint(max(j - reach, 0) + 1, j) for _ in range(arcs if j else 0)},
                (),
            )
        },
        lambda: {
            "breaks": [(k * day + shift, (k + 1) * day) for k in range(n)],
            "pausable": some(draw.choice([0, 0.3, 1]), lambda _: False, True),
        },
        lambda: {"unit": "seconds", "start": datetime(2027, 3, 1), "shifts": "mon-fri 00:00-22:00"},
        lambda: by_family(draw.choice([3, 20, 300])),
        lambda: {"setup": times(n)},
        lambda: {"setups": [times(n) for _ in jobs]} if n <= 2000 else {},
        lambda: {"fixed_start": some(draw.choice([0.002, 0.05]), lambda j: (2 * j + 1) * day)},
    )
    for feature in features:
        fields |= feature() if draw.random() < 0.3 else {}
    options: dict[str, Any] = {"method": method}
    if draw.random() < 0.12:
        options["now"] = span // 20
    return fields | {"objective": draw.choice(OBJECTIVES.split())}, options


class Stretches:
    """The times at which a solve checks its limits."""

    def __init__(self) -> None:
        self.last, self.longest, self.stage = 0.0, 0.0, "start"

    def note(self, seconds: float, stage: str) -> None:
        if seconds - self.last > self.longest:
            self.longest, self.stage = seconds - self.last, stage
        self.last = seconds

    def solve(self, problem: bnc.Problem, **options: Any) -> bnc.Result:
        def noted(run: Run, check: Callable[[Run], object]) -> object:
            self.note(run.clock.seconds(), run.stage)
            return check(run)

        checks: dict[str, Any] = {name: partialmethod(noted, vars(Run)[name]) for name in CHECKS}
        clock = SimpleNamespace(perf_counter=time.process_time)
        with patch("bnc.support.clock.time", clock), patch.multiple(Run, **checks):
            return bnc.solve(problem, threads=1, **options)


def overruns(seed: int, seconds: float, stretches: Stretches) -> bool:
    fields, options = drawn(seed)
    title = f"{seed}: {len(fields['p'])} jobs, {fields['objective']}, {options}, {[*fields][4:-1]}"
    try:
        problem = bnc.Problem(**fields)
        if "now" in options:
            options["replan"] = bnc.solve(problem, time_limit=0).schedule
        result = stretches.solve(problem, time_limit=seconds, **options)
    except bnc.InputError as error:
        print(f"{title}\n    refused: {error}")
        return False
    ending = result.seconds - stretches.last
    is_over = max(stretches.longest + ending, result.seconds - 1.05 * seconds) > ALLOWED_SECONDS
    print(
        f"{title}\n    {result.status} after {result.seconds:.2f} s; {stretches.longest:.2f} s "
        f"unchecked in {stretches.stage}, {ending:.2f} s to end{': OVER' * is_over}",
        flush=True,
    )
    return is_over


def main(count: str, first_seed: str = "0", seconds: str = "1") -> None:
    warnings.simplefilter("ignore")
    seeds = range(int(first_seed), int(first_seed) + int(count))
    if over := [seed for seed in seeds if overruns(seed, float(seconds), Stretches())]:
        sys.exit(f"These seeds can overrun: {over}")


if __name__ == "__main__":
    main(*sys.argv[1:])
