"""The jobs to schedule, and what a schedule of them costs."""

import copy
import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from bnc.model.attributes import (
    check_names,
    flags_of,
    frozen,
    label_of,
    name_lists,
    require_one_each,
    size_remedy,
)
from bnc.model.breaks import Span, TimeOff, checked_breaks
from bnc.model.fields import (
    FIELD_MEANINGS,
    LARGEST_VALUE,
    MACHINE_MEANINGS,
    FieldValues,
    exact_columns,
    in_steps,
    listed,
)
from bnc.model.shifts import longest_shift, shift_times
from bnc.model.source import ClockTime, Source
from bnc.model.stated_setups import stated_setups
from bnc.model.units import SECONDS_IN, Exact, Time, Units, shown
from bnc.support.arrays import Ints
from bnc.support.errors import InputError, require_choice, require_count

Objective = str | Callable[[int, int], int]
Amount = float | Decimal | Fraction
Length = Amount | timedelta
Moment = Length | date

MIN_MAX_OBJECTIVES = ("makespan", "max-lateness")
DUE_OBJECTIVES = ("tardiness", "earliness-tardiness", "late-jobs", "max-lateness")
OBJECTIVES = ("completion", "flow", *DUE_OBJECTIVES, "makespan", "costs")

MOST_JOBS = 2_000_000
# A wait for the first job is not worth removing if it is this few steps, or this share of Σp.
SHORT_WAIT, SHORT_WAIT_SHARE = 100, 0.1
# A field in which every job has such a value says nothing.
USUAL_VALUES = {
    "due": None,
    "deadline": None,
    "family": None,
    "after": (),
    "pausable": True,
    "setup": 0,
    "fixed_start": None,
}


@dataclass(frozen=True, eq=False, init=False)
class Problem:
    """Jobs for one machine. Only due dates and start costs may be negative.

    Decimals are scaled exactly. The attributes then count whole steps of `units.time` and
    `units.weight`, while results come back in the units given.

    Args:
        p: Processing times. A job with `p = 0` takes no machine time.
        r, w: Release dates, 0 by default, and weights, 1 by default.
        names: "1", "2", ... by default.
        due, deadline: Soft and hard latest completions. None leaves a job without.
        earliness_weight: The cost of each unit of earliness, `w` by default.
        after: For each job, the names of those that must complete before it starts.
        start_costs: For each job, the cost of starting at 0, 1, ... None forbids a start.
        objective: "completion", "flow", "tardiness", "earliness-tardiness", "late-jobs", "costs",
            "makespan", "max-lateness", or a function of a job's index and its completion time.
            The default is "costs" if there are start costs, and else "completion".
        rising_from: For a function: no job's cost falls after this completion time.
        unit: What a time of 1 is, such as "hours". Dates and timedeltas need it.
        start: The date of time 0. The default is the earliest release. If it is a number, times
            still count from 0, and a release before it counts as that number.
        resolution: Search in steps of this length. If that rounds any time, schedules are still
            feasible for the true data, but none is called optimal.
        shifts: Weekly working hours for dated jobs, such as "mon-fri 08:00-12:00,13:00-17:00".
        breaks: More time off, as pairs of a start and an end.
        pausable: For each job, whether it may stop for a break and go on after it, as by default.
        family: For each job, the name under which its set-ups are listed. The default is its own.
        setups: `setups[a][b]` is the working time needed between a and b: mappings by family, where
            a missing entry is 0, or lists in the order of the jobs.
        initial_setups: Likewise, what each needs if it is the first.
        setup: For each job, a set-up that it needs on top of those, whatever came before.
        fixed_start: For each job, the time at which it must start. None leaves a job free.
    """

    p: Ints
    r: Ints
    w: Ints
    names: tuple[str, ...]
    due: tuple[int | None, ...] | None
    deadline: tuple[int | None, ...] | None
    earliness_weight: Ints
    after: tuple[tuple[str, ...], ...] | None
    start_costs: tuple[tuple[int | None, ...], ...] | None
    objective: Objective
    rising_from: int | None
    units: Units
    shifts: tuple[str, ...] | None
    breaks: tuple[tuple[int, int], ...] | None
    pausable: tuple[bool, ...] | None
    family: tuple[str | None, ...] | None
    setups: tuple[tuple[int, ...], ...] | None
    initial_setups: tuple[int, ...] | None
    setup: tuple[int, ...] | None
    fixed_start: tuple[int | None, ...] | None
    _earlier_breaks: tuple[Span, ...] = field(repr=False)
    _setup_keys: tuple[str, ...] | None = field(repr=False)
    _exact: FieldValues | None = field(repr=False)
    _resolution: Amount | None = field(repr=False)
    _source: Source | None = field(repr=False, default=None)

    def __init__(
        self,
        p: Iterable[Amount | timedelta],
        r: Iterable[Moment] | None = None,
        w: Iterable[Amount] | None = None,
        *,
        names: Iterable[object] | None = None,
        due: Iterable[Moment | None] | None = None,
        deadline: Iterable[Moment | None] | None = None,
        earliness_weight: Iterable[Amount] | None = None,
        after: Iterable[Iterable[object]] | None = None,
        start_costs: Iterable[Iterable[Amount | None]] | None = None,
        objective: Objective | None = None,
        rising_from: int | None = None,
        unit: str | None = None,
        start: Moment | None = None,
        resolution: Amount | None = None,
        shifts: str | Iterable[str] | None = None,
        breaks: Iterable[Iterable[Moment]] | None = None,
        pausable: Iterable[bool | None] | None = None,
        family: Iterable[object] | None = None,
        setups: Mapping[Any, Mapping[Any, Length]] | Iterable[Iterable[Length]] | None = None,
        initial_setups: Mapping[Any, Length] | Iterable[Length] | None = None,
        setup: Iterable[Length | None] | None = None,
        fixed_start: Iterable[Moment | None] | None = None,
    ) -> None:
        n = len(p := listed("p", p))
        if not 0 < n <= MOST_JOBS:
            raise InputError(f"there are over {MOST_JOBS:,} jobs" if n else "there are no jobs")
        fields: dict[str, Any] = {
            "names": tuple(map(str, range(1, n + 1) if names is None else listed("names", names))),
            "after": None if after is None else name_lists(after),
            "pausable": None if pausable is None else flags_of("pausable", pausable),
            "family": None if family is None else tuple(map(label_of, listed("family", family))),
        }
        require_one_each(fields, n)
        keys, *matrix = stated_setups(setups, initial_setups, fields["names"], fields["family"])
        given = p, [0] * n if r is None else r, [1] * n if w is None else w, due, deadline
        values = *given, earliness_weight, start_costs, setup, fixed_start, *matrix, breaks
        by_name = dict(zip(FIELD_MEANINGS | MACHINE_MEANINGS, values, strict=True))
        exact, units = exact_columns(by_name, unit, start, keys)
        require_one_each({name: exact[name] for name in FIELD_MEANINGS}, n)
        if earliness_weight is None:
            exact["earliness_weight"] = exact["w"]
        stated_breaks = exact["breaks"] or []
        exact["breaks"] = checked_breaks(stated_breaks, units)
        fields["_earlier_breaks"] = tuple((a, min(b, 0)) for a, b in stated_breaks if a < 0)
        shifts = [shifts] if isinstance(shifts, str) else shifts
        hours = None if shifts is None else tuple(listed("shifts", shifts)) or None
        steps, units = in_steps(exact, units, resolution, shift_times(hours, units))
        fields |= {name: frozen(name, values, units) for name, values in steps.items()}
        for name, usual in USUAL_VALUES.items():
            if fields[name] is not None and all(value == usual for value in fields[name]):
                fields[name] = None
        fields.update(shifts=hours, _setup_keys=keys)
        if objective is None:
            objective = "completion" if start_costs is None else "costs"
        vars(self).update(fields, objective=objective, rising_from=rising_from, units=units)
        vars(self).update(_exact=None if steps is exact else exact, _resolution=resolution)
        check_names(self.names, self.after)
        _check_objective(self)
        _check_fit_in_shifts(self)
        require_magnitude(self, origin=distant_origin(self))

    def __len__(self) -> int:
        return len(self.p)

    def replace(self, **changes: Any) -> "Problem":
        """A problem like this one, but for the arguments given."""
        with warnings.catch_warnings():
            if not changes.keys() & {"names", "family", "setups", "initial_setups"}:
                warnings.filterwarnings("ignore", "the set-ups name")
            changed = Problem(**(arguments_of(self) | changes))
        if self._source is None or changes.keys() & {"names", "unit"}:
            return changed
        return with_source(changed, self._source.without(changes))


def with_source(problem: Problem, source: Source) -> Problem:
    known = copy.copy(problem)
    vars(known).update(_source=source)
    return known


def has_clock(problem: Problem) -> bool:
    """Whether times came like 09:30."""
    source = problem._source
    return source is not None and source.clock_hour is not None and problem.units.start is None


def clock_hour(problem: Problem) -> Exact:
    """What 01:00 is in the problem's unit."""
    if problem._source is not None and problem._source.clock_hour is not None:
        return problem._source.clock_hour
    return Fraction(SECONDS_IN["hours"], SECONDS_IN[problem.units.name or "hours"])


def written_time(problem: Problem, time: Exact) -> Time:
    """In the form in which the user's times came."""
    if has_clock(problem):
        return ClockTime(Fraction(time) / clock_hour(problem))
    return problem.units.shown_time(time)


def arguments_of(problem: Problem) -> dict[str, Any]:
    """What `Problem` needs to state this one again, in the user's units."""
    arguments = {name: as_given(problem, name) for name in FIELD_MEANINGS | MACHINE_MEANINGS}
    if arguments["earliness_weight"] == arguments["w"]:
        del arguments["earliness_weight"]
    for name in ("names", "after", "objective", "rising_from", "shifts", "pausable", "family"):
        arguments[name] = getattr(problem, name)
    if problem._earlier_breaks:
        arguments["breaks"] = [*problem._earlier_breaks, *(arguments["breaks"] or ())]
    if keys := problem._setup_keys:
        if rows := arguments["setups"]:
            arguments["setups"] = _by_key(keys, [_by_key(keys, row) for row in rows])
        if initial := arguments["initial_setups"]:
            arguments["initial_setups"] = _by_key(keys, initial)
    units = problem.units
    return arguments | {"unit": units.name, "start": units.start, "resolution": problem._resolution}


def _by_key(keys: tuple[str, ...], values: Iterable[Any]) -> dict[str, Any]:
    return dict(zip(keys, values, strict=True))


def longest_setup(problem: Problem) -> int:
    listed_times = (*(problem.setups or ()), problem.initial_setups or (0,))
    return max(map(max, listed_times)) + max(problem.setup or (0,))


def as_given(problem: Problem, name: str) -> Any:
    """A field as a list of exact numbers in the user's units, or None. Dates count from time 0."""
    if (values := getattr(problem, name)) is None:
        return None
    if problem._exact is not None:
        return problem._exact[name]
    return values.tolist() if isinstance(values, np.ndarray) else list(values)


def without_units(problem: Problem) -> Problem:
    """The problem of whole steps that the solver works on."""
    plain = copy.copy(problem)
    vars(plain).update(units=Units(), _source=None, _exact=None, _resolution=None)
    return plain


def with_columns(problem: Problem, **columns: Any) -> Problem:
    """For a relaxation. It is not checked again: later release dates could pass the size limit."""
    changed = without_units(problem)
    vars(changed).update(columns)
    return changed


def cost_step(problem: Problem) -> Exact:
    """What a cost of 1, in steps, is in the user's units."""
    if callable(problem.objective):
        return 1
    if problem.objective in MIN_MAX_OBJECTIVES:
        return problem.units.time
    is_per_time = problem.objective not in ("late-jobs", "costs")
    return problem.units.weight * (problem.units.time if is_per_time else 1)


def _check_fit_in_shifts(problem: Problem) -> None:
    if not (problem.shifts and problem.pausable and (minutes := longest_shift(problem.shifts))):
        return
    longest = Fraction(60 * minutes, SECONDS_IN[unit := str(problem.units.name)])
    rows = zip(problem.names, as_given(problem, "p"), problem.pausable, strict=True)
    for name, length, may_pause in rows:
        if length > longest and not may_pause:
            raise InputError(
                f"job {name!r} may not pause and takes {shown(length)} {unit}, but the longest "
                f"shift has {shown(longest):g}; make it pausable, split it, or give a longer shift"
            )


def _check_objective(problem: Problem) -> None:
    objective, units = problem.objective, problem.units
    if (callable(objective) or problem.start_costs) and (units.time != 1 or problem._resolution):
        raise InputError("start costs and cost functions need whole times, and no resolution")
    if callable(objective):
        if problem.rising_from is not None:
            require_count("rising_from", problem.rising_from, least=0, most=LARGEST_VALUE)
        elif problem.deadline is None or None in problem.deadline:
            raise InputError(
                "a cost function could reward waiting for ever: give every job a deadline, or give "
                "rising_from=T, a time after which no cost falls (0 if none ever does)"
            )
        return
    require_choice("objective", objective, OBJECTIVES)
    if objective in DUE_OBJECTIVES and problem.due is None:
        raise InputError(f"the objective {objective} needs due dates, and no job has one")
    if objective == "costs" and problem.start_costs is None:
        raise InputError("the objective costs needs start_costs for each job")


def first_time(problem: Problem) -> int:
    """The latest origin from which no release, deadline or listed start counts as negative.

    It also leaves the first job as much time for its set-up as that can need.
    """
    if problem.objective == "costs" or problem.shifts:
        return 0
    first = min([int(problem.r.min()), *(end for end in problem.deadline or () if end is not None)])
    if setup := max(problem.initial_setups or (0,)) + max(problem.setup or (0,)):
        time_off = TimeOff(problem.breaks or ())
        spare = time_off.worked(first) - setup
        return int(time_off.start_at(spare)) if spare > 0 else 0
    return first


def distant_origin(problem: Problem) -> int:
    """The first time if it is far from 0, as with times that count from 1970. Else 0."""
    first = first_time(problem)
    is_far = first > SHORT_WAIT and first > SHORT_WAIT_SHARE * problem.p.sum(dtype=np.float64)
    return first if is_far else 0


def require_magnitude(problem: Problem, waits_until: int = 0, origin: int = 0) -> None:
    """Costs must fit in 64 bits, if time is counted from `origin`."""
    # A min-max cost has no weights, but differences of a few must fit.
    weight = 4 if problem.objective in MIN_MAX_OBJECTIVES else sum(problem.w.tolist())
    settled = max(int(problem.r.max()), problem.rising_from or 0, waits_until)
    settled = max([settled, *filter(None, problem.fixed_start or ())])
    dues = [due for due in problem.due or () if due is not None]
    overdue = origin - min(origin, *dues) if problem.objective in DUE_OBJECTIVES else 0
    if problem.objective == "earliness-tardiness":
        weight, settled = weight + sum(problem.earliness_weight.tolist()), max(settled, *dues)
    if problem.objective == "max-lateness":
        overdue = max(overdue, max(dues) - settled)
    span = settled + sum(problem.p.tolist()) + len(problem) * longest_setup(problem)
    longest_unpausable = 0 if problem.pausable is None else int(problem.p.max())
    for start, end in problem.breaks or ():
        # A job that may not pause can also lose the time before a break.
        span += (end - start + longest_unpausable) * (start <= span and end > settled)
    if problem.units.start is not None:
        problem.units.shown_time(span * problem.units.time)
    span += overdue
    if max(weight, 1) * max(span - origin, 1) > LARGEST_VALUE:
        raise InputError(
            "the numbers are too large: (sum of weights) × (latest date + sum of p) must be at "
            f"most {LARGEST_VALUE:.0e}; {size_remedy(problem.units)}"
        )
    rows = problem.start_costs or ()
    if sum(max((abs(cost or 0) for cost in row), default=0) for row in rows) > LARGEST_VALUE:
        raise InputError(f"the start costs are too large: they may add up to {LARGEST_VALUE:.0e}")
