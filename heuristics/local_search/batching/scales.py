"""The costs that a temperature of 1 can stand for.

One part of an objective can outweigh another by far. At the temperatures that suit either, the
other is frozen or at random. So each such part has a scale of its own.
"""

import numpy as np

from ..costing import LARGEST_COST
from ..records import Floats
from .plan import Plan
from .tuning import Scaling

# Of the jobs, and of the groups, only about so many are looked at.
SAMPLES = 200


def scales_of(plan: Plan, scaling: Scaling) -> list[float]:
    """The largest first."""
    skip_costs = plan.jobs["skip_cost"][plan.by_family]
    skip_costs = skip_costs[(skip_costs > 0) & (skip_costs < np.inf)]
    parts = [*time_scales(plan, scaling), *_change_scales(plan.changes, scaling)]
    parts.append(scaling.skip_share * _mean(skip_costs))
    scales: list[float] = []
    for part in sorted(filter(None, parts), reverse=True):
        if not scales or part * scaling.apart < scales[-1]:
            scales.append(part)
    return scales or [1.0]


def time_scales(plan: Plan, scaling: Scaling) -> list[float]:
    """What a mean job costs if another runs before it, by each kind of cost."""
    jobs = plan.jobs[plan.by_family]
    if len(plan.table):
        return _listed_scales(plan)
    # Leaving a job out limits what it can cost.
    delay, most = plan.clock.pace * plan.duration, scaling.skip_share * jobs["skip_cost"].clip(0)
    costs = (
        jobs["late"] * delay,
        abs(jobs["early"]) * delay,
        jobs["penalty"] * scaling.penalty_share,
    )
    return [_mean(np.minimum(each, most)) for each in costs]


def _listed_scales(plan: Plan) -> list[float]:
    """The mean is that of the large jumps, if there are any, and the median that of the rest."""
    rows = plan.by_family[:: len(plan.by_family) // SAMPLES + 1]
    step = max(min(int(plan.duration), plan.table.shape[1] // 8), 1)
    costs = plan.table[rows, ::step]
    is_allowed = costs <= LARGEST_COST
    rises = abs(np.diff(costs))[is_allowed[:, 1:] & is_allowed[:, :-1]].astype(np.float64)
    rises = rises[rises > 0]
    return [_mean(rises), float(np.median(rises))] if len(rises) else []


def _change_scales(changes: Floats, scaling: Scaling) -> list[float]:
    """There is a second if the costs fall into narrow clusters that lie far apart."""
    costs = changes[:: len(changes) // SAMPLES + 1]
    gaps = np.diff(np.unique(costs[costs >= 0]))
    widest = gaps.max(initial=0)
    is_narrow = gaps * scaling.apart**2 < widest
    width = gaps[is_narrow].sum() / (1 + np.count_nonzero(~is_narrow))
    parts = _mean(costs[costs > 0]), width * (width * scaling.apart < widest)
    return [scaling.change_share * float(part) for part in parts]


def _mean(values: Floats) -> float:
    return float(values.mean()) if len(values) else 0.0
