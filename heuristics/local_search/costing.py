"""What a job costs when it ends at a given time, in the type of its record's costs.

`end` is working time. Where due dates are on the wall clock, that is `time_off` further on.
"""

from typing import Any

import bnc

from .records import Ints, Record

# No feasible schedule costs more. In the table of costs, a forbidden start does.
LARGEST_COST = 10**18
# More than any time, and than any change can lose.
NO_LIMIT = 4 * LARGEST_COST


@bnc.kernel_part
def cost_at(table: Ints, job: Record, end: int, time_off: int = 0) -> Any:
    """A forbidden start counts as one unit past the deadline."""
    overrun, lateness = end - job.deadline, end + time_off - job.due
    cost = job.overrun_rate * overrun + job.overrun_penalty if overrun > 0 else 0
    if job.is_listed:
        listed = table[job.row, min(end, job.deadline) - job.p]
        cost += listed if listed <= LARGEST_COST else job.overrun_rate
    elif lateness > 0:
        cost += job.late * lateness + job.penalty
    else:
        cost -= job.early * lateness
    return cost


@bnc.kernel_part
def slope_at(job: Record, end: int, time_off: int = 0) -> Any:
    """What a unit of delay costs on this side of the due date and the deadline, by the rates."""
    slope = job.late if end + time_off > job.due else -job.early
    return slope + job.overrun_rate * (end > job.deadline)


@bnc.kernel_part
def listed_slope(table: Ints, job: Record, start: int) -> float:
    """What the next start costs more in the table, or 0 if it is forbidden."""
    if start + job.p >= job.deadline or table[job.row, start + 1] > LARGEST_COST:
        return 0.0
    return float(table[job.row, start + 1]) - float(table[job.row, start])
