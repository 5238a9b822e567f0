"""The performance profile of Dolan and Moré: how often a variant is within a factor of the best."""

from pathlib import Path

import numpy as np

from bnc.lab.config import Config
from bnc.lab.metrics import METRICS, Outcome
from bnc.lab.tasks import Cell
from bnc.report.plots import chart, line_style
from bnc.support.arrays import Floats

# Shorter times are noise.
LEAST_SECONDS = 1e-3


def ratios(config: Config, outcomes: dict[Cell, Outcome]) -> dict[str, Floats]:
    """Each variant's sorted times over the best time, infinite without a proof.

    Only variants that prove something take part, and only if there are two to compare.
    """
    cases = sorted({(cell.instance, cell.seed) for cell in outcomes})
    times = {}
    for variant in config.shown:
        found = [outcomes.get(Cell(instance, variant.name, seed)) for instance, seed in cases]
        seconds = [
            run["seconds"] if run and METRICS["solved"](run, None) else np.inf for run in found
        ]
        if np.isfinite(seconds).any():
            times[variant.name] = np.maximum(seconds, LEAST_SECONDS)
    if len(times) < 2:
        return {}
    best = np.nan_to_num(np.min(list(times.values()), axis=0), posinf=1.0)
    return {name: np.sort(seconds / best) for name, seconds in times.items()}


def draw(title: str, curves: dict[str, Floats], path: Path) -> None:
    right = max(2.0, *(1.1 * curve[np.isfinite(curve)].max() for curve in curves.values()))
    with chart(path, title, (7, 4)) as axes:
        lines = []
        for number, curve in enumerate(curves.values()):
            factors = np.concatenate(([1.0], curve[np.isfinite(curve)], [right]))
            shares = np.searchsorted(curve, factors, side="right") / len(curve)
            lines += axes.step(factors, 100 * shares, where="post", **line_style(number))
        axes.set_xscale("log", base=2)
        axes.xaxis.set_major_formatter("{x:g}")
        axes.set(xlim=(1, right), ylim=(0, 102), ylabel="runs proved (%)")
        axes.set_xlabel("within this factor of the fastest variant's time")
        axes.grid(alpha=0.3)
        axes.legend(lines, list(curves), loc="lower right")
