"""Costs in working time that rise about as fast as the true ones do on the wall clock.

In working time, a job's cost rises by its weight for each unit, and the breaks are lost. A line
under the wall clock counts them too, but reaches the due date late, by up to the longest break.
Both lie below the true cost, so each job may take either.
"""

import numpy as np

from bnc.algorithms.simplification.simpler_problem import SimplerProblem
from bnc.model.fields import LARGEST_VALUE
from bnc.model.problem.variants import with_columns
from bnc.support.arrays import Ints
from bnc.windows.time_windows import TimeWindows

# Weights are whole, so the slope of the lines is rounded down to a fraction with this denominator.
FINEST_DIVISOR = 1024


def straightened(windows: TimeWindows, starts: Ints) -> SimplerProblem:
    """Each job takes the cost that is higher at these `starts`."""
    clock, costs, horizon = windows.wall_clock, windows.costs, windows.horizon
    assert clock is not None
    first, last_end = int(windows.earliest.min()), int(clock.end_at(horizon))
    weight = sum(costs.late.tolist()) + sum(costs.early.tolist())
    span = last_end + int(np.abs(clock.costs.pivot).max())
    wall, work = last_end - int(clock.start_at(first)), max(horizon - first, 1)
    # The lines run from 0, and there the time off before the first job is not yet lost.
    size = max(weight, 4) * (span + 1) * (1 + max(wall, 0) // work)
    divisor = max(min(FINEST_DIVISOR, LARGEST_VALUE // size), 1)
    slope = max(divisor * wall // work, divisor) if size <= LARGEST_VALUE else 1
    # Below the wall clock at each break's start and at the horizon, a line is so in between too.
    corners = np.append(clock.stops[clock.stops < horizon], horizon)
    heights = divisor * clock.end_at(corners) - slope * corners
    lowest_ahead = np.minimum.accumulate(heights[::-1])[::-1]
    counted_from = np.maximum(costs.pivot, windows.earliest + windows.p).clip(max=horizon)
    height = lowest_ahead[np.searchsorted(corners, counted_from)]
    crossing = np.maximum(-((height - divisor * clock.costs.pivot) // slope), costs.pivot)
    ends = starts + windows.p
    is_lined = slope * (ends - crossing).clip(0) > divisor * (ends - costs.pivot).clip(0)
    w, early = costs.late * np.where(is_lined, slope, divisor), costs.early * divisor * ~is_lined
    w.flags.writeable = early.flags.writeable = False
    problem = with_columns(
        windows.problem,
        w=w,
        earliness_weight=early,
        due=tuple(np.where(is_lined, crossing, costs.pivot).tolist()),
        objective="earliness-tardiness" if early.any() else "tardiness",
    )
    return SimplerProblem(problem, np.zeros_like(starts), divisor)
