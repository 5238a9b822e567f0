"""Each job's least set-up as a part of its length.

A set-up can always be put off until just before its job. The job then ends as it did, and starts
sooner by the set-up, which may lie before its release. The set-up may also pause, and may run
before a predecessor of zero length, so those two constraints are dropped where there is one. So is
a set-up's wait for the release, and each job pays only for the cheapest change to it.
"""

from typing import Any

import numpy as np

from bnc.algorithms.simplification.simpler_problem import SimplerProblem
from bnc.model.fields import SETUP_TABLES
from bnc.model.problem.variants import with_columns
from bnc.support.arrays import Ints, exact_dot
from bnc.windows.time_windows import TimeWindows


def is_foldable(windows: TimeWindows) -> bool:
    """Whether folding drops nothing, so that the optimum stays the same."""
    assert windows.setups is not None
    (least, most), clock = windows.setups.extremes(windows.p), windows.wall_clock
    if windows.change_costs is not None or windows.setup_releases is not None:
        return False
    before, after = windows.precedence.arcs.T
    has_to_fit = clock is not None and (least * (clock.unbroken > 1)).any()
    return not ((least < most).any() or has_to_fit or least[after[windows.p[before] == 0]].any())


def folded(windows: TimeWindows) -> SimplerProblem:
    assert windows.setups is not None
    stated, clock, lead = windows.stated, windows.wall_clock, windows.setups.extremes(windows.p)[0]
    r = np.maximum(windows.problem.r - lead, 0)
    if clock is not None:
        r = np.where(lead > 0, clock.start_at(r), stated.r)
    columns: dict[str, Any] = dict.fromkeys((*SETUP_TABLES, "setup", "family", "_setup_keys"))
    columns.update(p=windows.p + lead, r=r, _further_terms=())
    columns["p"].flags.writeable = r.flags.writeable = False
    if stated.pausable is not None:
        columns["pausable"] = tuple((np.array(stated.pausable) | (lead > 0)).tolist())
    if stated.after is not None:
        timeless = {stated.names[j] for j in np.flatnonzero(windows.p == 0)}
        after = tuple(
            tuple(name for name in names if not (has_setup and name in timeless))
            for names, has_setup in zip(stated.after, lead.tolist(), strict=True)
        )
        columns["after"] = after if any(after) else None
    if windows.objective.has_listed_costs:
        columns["start_costs"] = _earlier_costs(windows, lead)
    changes = windows.change_costs
    offset = 0 if changes is None else sum(changes.extremes(windows.p)[0].tolist())
    if windows.objective.counts_from_releases:
        columns["objective"], offset = "completion", offset - exact_dot(stated.w, stated.r)
    return SimplerProblem(with_columns(stated, **columns), lead, offset=offset)


def _earlier_costs(windows: TimeWindows, lead: Ints) -> tuple[tuple[int | None, ...], ...]:
    """By the start of the set-up."""
    clock, rows = windows.wall_clock, []
    for row, setup in zip(windows.stated.start_costs or (), lead.tolist(), strict=True):
        starts = np.arange(len(row))
        if setup:
            starts = (
                starts + setup if clock is None else clock.start_at(clock.worked(starts) + setup)
            )
        rows.append(tuple(row[start] if start < len(row) else None for start in starts.tolist()))
    return tuple(rows)
