"""Time the branch-and-cut against default SCIP on the plain time-indexed model.

python benchmarks/against_plain_scip.py instances/small
"""

import csv
import sys
import time
from pathlib import Path

import bnc
from bnc.grid import build_grid
from bnc.run import Run
from bnc.scip.model import Model, Units


def plain_scip(problem: bnc.Problem) -> tuple[int, float]:
    """The optimum and the seconds that SCIP needs, without those to build the model."""
    run = Run(problem)
    columns = build_grid(run.frame, run.budget).columns()
    units = Units(columns, None)
    scip = Model(run, columns, units).scip
    began = time.perf_counter()
    scip.optimize()
    return round(units.objective(scip.getObjVal())), time.perf_counter() - began


def main(folder: Path) -> None:
    ours = theirs = 0.0
    for row in csv.DictReader((folder / "optima.csv").read_text().splitlines()):
        problem = bnc.read(folder / row["file"])
        result = bnc.solve(problem, method="branch-and-cut")
        optimum, seconds = plain_scip(problem)
        if not result.bound == result.objective == optimum == int(row["value"]):
            sys.exit(f"{row['file']}: bnc {result.objective}, SCIP {optimum}, known {row['value']}")
        print(f"{row['file']:16} bnc {result.seconds:6.2f} s   SCIP {seconds:6.2f} s", flush=True)
        ours, theirs = ours + result.seconds, theirs + seconds
    print(f"{'total':16} bnc {ours:6.2f} s   SCIP {theirs:6.2f} s   ratio {theirs / ours:.1f}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
