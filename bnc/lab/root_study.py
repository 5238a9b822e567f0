"""The plot of a root study: how much of the LP's gap each variant has closed, as time goes on."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from bnc.lab.config import Config
from bnc.lab.metrics import Outcome, has_gap, share_closed
from bnc.lab.profiles import LEAST_SECONDS
from bnc.lab.summary import counted_runs
from bnc.lab.tasks import Cell
from bnc.report.plots import chart, line_style
from bnc.support.arrays import Floats


class Curve(NamedTuple):
    """From `seconds[k]` on, the mean share is `shares[k]`. The last run ends at the last time."""

    seconds: Floats
    shares: Floats


class Study(NamedTuple):
    curves: dict[str, Curve]
    instances: int
    has_all_optima: bool
    """Else some gaps reach up to the best schedule of any root run."""


def study(config: Config, outcomes: dict[Cell, Outcome]) -> Study | None:
    """None unless some variant with a relaxation has had a gap to close."""
    shown = [variant.name for variant in config.shown if "relaxation" in variant.options]
    runs = {
        cell: run
        for cell, run in counted_runs(config, outcomes).items()
        if run.outcome["status"] == "relaxed" and run.outcome["first_lp"] is not None
    }
    tops: dict[int, float] = {}
    for cell, (outcome, optimum) in runs.items():
        if (top := outcome["objective"] if optimum is None else optimum) is not None:
            tops[cell.instance] = min(top, tops.get(cell.instance, top))
    runs = {
        cell: run
        for cell, run in runs.items()
        if cell.variant in shown
        and cell.instance in tops
        and has_gap(run.outcome["first_lp"], tops[cell.instance])
    }
    if not runs:
        return None
    own: dict[str, list[Curve]] = {name: [] for name in shown}
    for cell, (outcome, _) in runs.items():
        own[cell.variant].append(_of_run(outcome, tops[cell.instance]))
    return Study(
        {name: _mean(curves) for name, curves in own.items() if curves},
        len({cell.instance for cell in runs}),
        all(run.optimum is not None for run in runs.values()),
    )


def _of_run(outcome: Outcome, top: float) -> Curve:
    rises = [*outcome.get("rises", ()), (outcome["seconds"], outcome["bound"])]
    shares = [share_closed(bound, outcome["first_lp"], top) for _, bound in rises]
    return Curve(np.maximum([at for at, _ in rises], LEAST_SECONDS), np.array(shares))


def _mean(curves: list[Curve]) -> Curve:
    seconds = np.concatenate([curve.seconds for curve in curves])
    gains = np.concatenate([np.diff(curve.shares, prepend=0) for curve in curves])
    order = np.argsort(seconds, kind="stable")
    return Curve(seconds[order], gains[order].cumsum() / len(curves))


def draw(title: str, found: Study, path: Path) -> None:
    """A dot marks the end of a variant's last run."""
    with chart(path, title, (7, 4)) as axes:
        lines = []
        for number, (seconds, shares) in enumerate(found.curves.values()):
            style = line_style(number) | {"marker": "o", "markevery": [len(seconds)]}
            points = np.append(seconds[0], seconds), np.append(0, shares)
            lines += axes.step(*points, where="post", **style)
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter("{x:g}")
        left, right = axes.get_xlim()
        # Over a narrow range, the powers of ten alone would leave the axis bare.
        is_narrow = right < 5 * left
        axes.xaxis.set_minor_formatter(
            lambda x, _: f"{x:g}" if is_narrow or f"{x:e}"[0] in "25" else ""
        )
        top = "optimum" if found.has_all_optima else "best schedule"
        instances = f"{found.instances:,} instance{'s' * (found.instances > 1)}"
        axes.set(ylim=(-2, 102), xlabel="seconds at the root")
        axes.set_ylabel(f"% closed of the gap from LP to {top}")
        axes.grid(alpha=0.3)
        axes.legend(lines, list(found.curves), title=f"mean of {instances}", loc="upper left")
