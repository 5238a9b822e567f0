"""A cut as the block diagram of van den Akker et al., with an LP point on it."""

import numpy as np

from bnc.plugins.point import Point
from bnc.plugins.terms import Terms

CELL = 4
SHADES, OTHER_SHADE = {0.0: " ", 1.0: "░", 2.0: "▓"}, "▒"


def diagram(terms: Terms, rhs: float, point: Point) -> str:
    coefficients = terms.table(point.x.shape) * point.allowed
    jobs, times = (np.flatnonzero(coefficients.any(axis=axis)) for axis in (1, 0))
    span = range(times[0], times[-1] + 1) if len(times) else range(0)
    lines = ["start    " + "".join(f"{t:^{CELL}}" for t in span)]
    for j in jobs.tolist():
        cells = (_cell(coefficients[j, t], point.x[j, t]) for t in span)
        others = sorted(set(coefficients[j].tolist()) - set(SHADES))
        note = f"  {OTHER_SHADE} " + ", ".join(f"{other:g}" for other in others) if others else ""
        lines.append(f"job {j:<5}" + "".join(cells) + note)
    left_side = (coefficients * point.x).sum()
    relation = ">" if left_side > rhs + 1e-6 else "≤"
    lines.append(f"░ counts once and ▓ twice. Here the sum is {left_side:.4g} {relation} {rhs:g}.")
    return "\n".join(line.rstrip() for line in lines)


def _cell(coefficient: float, value: float) -> str:
    text = "" if value == 0 else "1" if value > 0.995 else f"{value:.2f}"[1:]
    return text.center(CELL, SHADES.get(coefficient, OTHER_SHADE))
