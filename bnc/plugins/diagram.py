"""A cut as the block diagram of van den Akker et al., with an LP point on it."""

import numpy as np

from bnc.plugins.point import Point
from bnc.plugins.terms import job_label
from bnc.support.arrays import Floats, Ints

CELL = 4
SHADES, OTHER_SHADE = {0.0: " ", 1.0: "░", 2.0: "▓"}, "▒"
# A wider diagram shows only the starts at which something changes.
MOST_STARTS = 30


def diagram(coefficients: Floats, rhs: float, sense: str, point: Point) -> str:
    coefficients = coefficients * point.allowed
    jobs, times = (np.flatnonzero(coefficients.any(axis=axis)) for axis in (1, 0))
    span = np.arange(times[0], times[-1] + 1) if len(times) else times
    shown = span if len(span) <= MOST_STARTS else _changes(span, coefficients[jobs], point.x[jobs])
    labels = {j: job_label(j, point.problem.names) for j in jobs.tolist()}
    margin = max(map(len, ["start", *labels.values()])) + 1
    width = max(CELL, len(str(span.max(initial=0))) + 1)
    lines = ["start".ljust(margin) + "".join(f"{t:^{width}}" for t in shown)]
    for j, label in labels.items():
        cells = (_cell(coefficients[j, t], point.x[j, t], width) for t in shown)
        others = sorted(set(coefficients[j].tolist()) - set(SHADES))
        note = f"  {OTHER_SHADE} " + ", ".join(f"{other:g}" for other in others) if others else ""
        lines.append(label.ljust(margin) + "".join(cells) + note)
    if len(shown) < len(span):
        lines.append("A column stands for every start up to the next column's.")
    left_side = (coefficients * point.x).sum()
    if sense == "<=":
        relation = ">" if left_side > rhs + 1e-6 else "≤"
    else:
        relation = "<" if left_side < rhs - 1e-6 else "≥"
    lines.append(f"░ counts once and ▓ twice. Here the sum is {left_side:.4g} {relation} {rhs:g}.")
    return "\n".join(line.rstrip() for line in lines)


def _changes(span: Ints, coefficients: Floats, x: Floats) -> Ints:
    """The first and last starts, each with a value, and each that differs from the one before."""
    is_shown = np.count_nonzero(x[:, span], axis=0) > 0
    is_shown[1:] |= is_shown[:-1] | np.diff(coefficients[:, span]).any(axis=0)
    is_shown[[0, -1]] = True
    return np.extract(is_shown, span)


def _cell(coefficient: float, value: float, width: int) -> str:
    text = "" if value == 0 else "1" if value > 0.995 else f"{value:.2f}"[1:]
    return text.center(width, SHADES.get(coefficient, OTHER_SHADE))
