"""Draw `developing/stages.png`: the five jobs of the page on the algorithm, stage by stage.

python docs/draw_stages.py
"""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from scipy.optimize import linprog

import bnc
from bnc import relaxations

NAMES, HORIZON, FIRST_SCHEDULE = "ABCDE", 20, 124
P, R, W = [3, 1, 3, 4, 2], [0, 2, 2, 5, 9], [1, 3, 2, 4, 4]
COLUMNS = [(j, s) for j in range(5) for s in range(R[j], HORIZON - P[j] + 1)]
COSTS = np.array([W[j] * (s + P[j]) for j, s in COLUMNS])
ONCE = np.array([[j == job for j, _ in COLUMNS] for job in range(5)], float)
BUSY = np.array([[s <= t < s + P[j] for j, s in COLUMNS] for t in range(HORIZON)], float)


def main() -> None:
    problem = bnc.Problem(P, R, W, deadline=[HORIZON] * 5, names=list(NAMES))
    figure, (preemptive, fractional, pruned, optimal) = plt.subplots(
        4, sharex=True, figsize=(7, 7.5), layout="constrained"
    )
    label(preemptive, "heuristics: the preemptive schedule gives the bound 112")
    for job, start, end in zip(*relaxations.lp_schedule(problem), strict=True):
        bar(preemptive, job, start, end)

    lp = linprog(COSTS, BUSY, np.ones(HORIZON), ONCE, np.ones(5))
    label(fractional, f"level-one: the LP costs {lp.fun:g}; a thin bar is half a job")
    used = np.zeros(5)
    for (job, start), share in zip(COLUMNS, lp.x, strict=True):
        if share > 1e-6:
            bar(fractional, job, start, start + P[job], share, used[job])
            used[job] += share

    through = best_paths_through_columns(lp.eqlin.marginals)
    kept = through <= FIRST_SCHEDULE - 1 + 1e-6
    label(pruned, f"level-one: pruning leaves {kept.sum()} of the {len(COLUMNS)} starts")
    for (job, start), is_kept in zip(COLUMNS, kept, strict=True):
        pruned.plot(start, job, "o" if is_kept else "x", color=f"C{job}" if is_kept else "silver")

    result = bnc.solve(problem)
    label(optimal, f"level-two: the optimum costs {result.objective}")
    for name, start, end in result.schedule:
        bar(optimal, NAMES.index(name), start, end)
    optimal.set(xlabel="time", xticks=range(0, HORIZON + 1, 2), xlim=(-0.5, HORIZON))
    figure.savefig(Path(__file__).parent / "developing" / "stages.png", dpi=100)


def best_paths_through_columns(multipliers: np.ndarray) -> np.ndarray:
    """Each is the Lagrangian relaxation with one column fixed to 1, which is a plain LP."""
    reduced = COSTS - multipliers @ ONCE
    lowest = np.eye(len(COLUMNS))
    values = [
        linprog(reduced, BUSY, np.ones(HORIZON), bounds=[(low, 1) for low in row]).fun
        for row in lowest
    ]
    return np.array([value + multipliers.sum() for value in values])


def label(axes: Axes, title: str) -> None:
    axes.set_title(title, loc="left", fontsize=10)
    axes.set(yticks=range(5), yticklabels=list(NAMES), ylim=(4.7, -0.7))
    axes.grid(axis="x", alpha=0.3)


def bar(
    axes: Axes, job: int, start: object, end: object, share: float = 1, above: float = 0
) -> None:
    left, right = np.array([start, end], float)
    top = job + 0.8 * above - 0.4
    axes.barh(top, right - left, 0.8 * share, left, align="edge", color=f"C{job}", edgecolor="k")


if __name__ == "__main__":
    main()
