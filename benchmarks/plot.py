"""Draw bnc's seconds against SiPSi's, from the runs of some benchmarks.

python benchmarks/plot.py docs/reference/performance.png bench/*/benchmark-runs.csv
"""

import csv
import re
import sys
from collections import defaultdict
from pathlib import Path

from bnc.report.plots import chart

KINDS = {
    "tardiness, earliness": r"^(wt|et)",
    "200 jobs": r"(n|jobs=)200",
    "100 jobs": r"(n|jobs=)100",
    "50 jobs": r"(n|jobs=)50",
    "20 and 30 jobs": "",
}
SHORTEST, LONGEST = 5e-5, 1000


def main(target: Path, files: list[Path]) -> None:
    seconds: defaultdict[str, dict[str, float]] = defaultdict(dict)
    for run in (run for file in files for run in csv.DictReader(file.read_text().splitlines())):
        if run["seconds"]:
            seconds[run["instance"]][run["solver"]] = float(run["seconds"])
    points = defaultdict(list)
    for instance, times in seconds.items():
        if {"bnc", "sipsi"} <= times.keys():
            kind = next(kind for kind, pattern in KINDS.items() if re.search(pattern, instance))
            points[kind].append((times["sipsi"], times["bnc"]))
    with chart(target, "Seconds to solve. Under the solid line, bnc is faster", (6.5, 5)) as axes:
        for kind, pairs in points.items():
            axes.plot(*zip(*pairs, strict=True), "o", markersize=4, alpha=0.7, label=kind)
        ends = [SHORTEST, LONGEST]
        axes.plot(ends, ends, "k", linewidth=1)
        axes.plot(ends, [end / 10 for end in ends], "k:", linewidth=1, label="ten times faster")
        axes.set(xscale="log", yscale="log", xlim=ends, ylim=ends, xlabel="SiPSi", ylabel="bnc")
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter("{x:g}")
        axes.legend()


if __name__ == "__main__":
    main(Path(sys.argv[1]), list(map(Path, sys.argv[2:])))
