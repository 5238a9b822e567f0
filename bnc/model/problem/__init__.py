"""The jobs to schedule, and reading their data back as it was given.

Arguments become attributes by way of `attributes`, `exact` and `steps`. Then `checks` and
`magnitude` judge the whole.
"""

from collections.abc import Iterable, Mapping
from contextlib import nullcontext
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from bnc.model.breaks import Span
from bnc.model.fields import FIELDS, SETUP_TABLES
from bnc.model.objective import Factors, StatedObjective, objective_of
from bnc.model.problem.attributes import attributes_of
from bnc.model.problem.checks import require_consistent
from bnc.model.problem.days import Days, with_days
from bnc.model.problem.exact import FieldValues, listed
from bnc.model.problem.machine_attributes import Machine
from bnc.model.problem.stated_setups import Changes, with_marks
from bnc.model.source import Source
from bnc.model.units import Exact, Units
from bnc.support.arrays import Ints
from bnc.support.errors import collected_notes, without_notes

Amount = float | Decimal | Fraction
Length = Amount | timedelta
Moment = Length | date
SetupRow = Mapping[Any, Length | str] | Iterable[Length | str]


@dataclass(frozen=True, eq=False, init=False)
class Problem:
    """Jobs for one machine or several. Only due dates and start costs may be negative.

    Decimals are scaled exactly. The attributes then count whole steps of `units.time` and
    `units.weight`, while results come back in the units given.

    Args:
        p: Processing times. A job with `p = 0` takes no machine time. A job may have a mapping from
            machines to times, and then runs only on those. The attribute has its least.
        r, w: Release dates, 0 by default, and weights, 1 by default.
        names: "1", "2", ... by default.
        due, deadline: Soft and hard latest completions. None leaves a job without. A `date` means
            00:00, and with shifts 24:00.
        earliness_weight: The cost of each unit of earliness, `w` by default.
        after: For each job, the names of those that must complete before it starts.
        start_costs: For each job, the cost of starting at 0, 1, ... None forbids a start.
        objective: "completion", "flow", "tardiness", "earliness-tardiness", "late-jobs", "costs",
            "makespan", "max-lateness", or a function of a job's index and its completion time.
            The default is "costs" if there are start costs, and else "completion". Further terms
            are "setup-time", "changeovers", "setup-cost" and "skip-cost". All but the makespan and
            the lateness can be added up, as in "tardiness + 2*setup-time".
        then: Further objectives, in order. Each decides among the best schedules by those before.
        rising_from: For a function: no job's cost falls after this completion time.
        unit: What a time of 1 is, such as "hours". Dates and timedeltas need it.
        start: The date of time 0. The default is the earliest release. If it is a number, times
            still count from 0, and a release before it counts as that number.
        resolution: Search in steps of this length. If that rounds any time, schedules are still
            feasible for the true data, but none is called optimal.
        shifts: Working hours for dated jobs: weekly, such as "mon-fri 08:00-12:00,13:00-17:00", or
            on one date, such as "2027-04-10 06:00-12:00". No work is planned outside them.
        breaks: More time off, as pairs of a start and an end.
        pausable: For each job, whether it may stop for a break and go on after it, as by default.
        family: For each job, the name under which its set-ups are listed. The default is its own.
        setups: `setups[a][b]` is the working time needed between a and b: mappings by family, where
            a missing entry is 0, or lists in the order of the jobs. "x" forbids that change.
        initial_setups: Likewise, what each needs if it is the first.
        setup: For each job, a set-up that it needs on top of those, whatever came before.
        setup_costs, initial_setup_costs: What each change costs, laid out like the set-up times.
        setup_after_release: Whether a set-up must wait for the release of its job.
        fixed_start: For each job, the time at which it must start. None leaves a job free.
        skip_cost: For each job, the cost of leaving it out, which its successors must then be
            too. None means that it must run. Skip costs and set-up costs that no objective names
            are added to the first, or ignored if that is the makespan or the lateness.
        machines: Their number, which names them "1", "2", ..., or a list of their names. In it, a
            mapping with a "name" may have "breaks", which add to the shop's, and "shifts", "setups"
            and "initial_setups", which replace them. The attribute has the names, or None for one.
        eligible: For each job, the names of the machines on which it may run. None allows any.
        actual_start, actual_end: The record: when each job really started and ended, or None. A job
            with a start and no end is running. They count only if `solve` is given `now`.
        actual_machine: Also of the record: the name of the machine on which each job started.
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
    objective: StatedObjective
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
    # Problems that were pickled by earlier releases lack these.
    then: tuple[str, ...] = ()
    skip_cost: tuple[int | None, ...] | None = None
    setup_costs: tuple[tuple[int, ...], ...] | None = None
    initial_setup_costs: tuple[int, ...] | None = None
    setup_after_release: bool = False
    machines: tuple[str, ...] | None = None
    eligible: tuple[tuple[str, ...] | None, ...] | None = None
    actual_start: tuple[int | None, ...] | None = None
    actual_end: tuple[int | None, ...] | None = None
    actual_machine: tuple[str | None, ...] | None = None
    _machines: tuple[Machine, ...] | None = field(repr=False, default=None)
    _only_machine: str | None = field(repr=False, default=None)
    """Its name, if just one is listed. An old plan may have had more."""
    _forbidden: Changes = field(repr=False, default=())
    _marks: Mapping[str, Changes] | None = field(repr=False, default=None)
    """The same by the table that forbids them, so that replacing another one keeps them."""
    _further_terms: Factors = field(repr=False, default=())
    """The solver adds these to `objective`, which a plug-in can so read as a single term."""
    _setup_releases: Ints | None = field(repr=False, default=None)
    """What set-ups wait for, if the solver has made the releases later."""
    _source: Source | None = field(repr=False, default=None)
    _notes: tuple[str, ...] = field(repr=False, default=())
    _days: Days | None = field(repr=False, default=None)
    _has_names: bool = field(repr=False, default=True)

    def __init__(
        self,
        p: Iterable[Length | Mapping[Any, Length | None]],
        r: Iterable[Moment] | None = None,
        w: Iterable[Amount] | None = None,
        *,
        names: Iterable[object] | None = None,
        due: Iterable[Moment | None] | None = None,
        deadline: Iterable[Moment | None] | None = None,
        earliness_weight: Iterable[Amount] | None = None,
        after: Iterable[Iterable[object]] | None = None,
        start_costs: Iterable[Iterable[Amount | None]] | None = None,
        objective: StatedObjective | None = None,
        rising_from: int | None = None,
        unit: str | None = None,
        start: Moment | None = None,
        resolution: Amount | None = None,
        shifts: str | Iterable[str] | None = None,
        breaks: Iterable[Iterable[Moment]] | None = None,
        pausable: Iterable[bool | None] | None = None,
        family: Iterable[object] | None = None,
        setups: Mapping[Any, SetupRow] | Iterable[SetupRow] | None = None,
        initial_setups: SetupRow | None = None,
        setup: Iterable[Length | None] | None = None,
        fixed_start: Iterable[Moment | None] | None = None,
        then: str | Iterable[str] | None = None,
        skip_cost: Iterable[Amount | None] | None = None,
        setup_costs: Mapping[Any, SetupRow] | Iterable[SetupRow] | None = None,
        initial_setup_costs: SetupRow | None = None,
        setup_after_release: bool = False,
        machines: int | Iterable[object] | None = None,
        eligible: Iterable[Iterable[object] | None] | None = None,
        actual_start: Iterable[Moment | None] | None = None,
        actual_end: Iterable[Moment | None] | None = None,
        actual_machine: Iterable[object] | None = None,
    ) -> None:
        given = {name: values for name, values in locals().items() if name in FIELDS}
        if objective is None:
            objective = "completion" if start_costs is None else "costs"
        with collected_notes() as notes:
            attributes = attributes_of(given, machines, unit, start, resolution)
        vars(self).update(attributes, objective=objective, rising_from=rising_from)
        later = [then] if isinstance(then, str) else [] if then is None else listed("then", then)
        vars(self).update(then=tuple(later), setup_after_release=setup_after_release)
        vars(self).update(_has_names=names is not None, _notes=tuple(notes))
        require_consistent(self, on_each_machine(self))

    def __len__(self) -> int:
        return len(self.p)

    def replace(self, **changes: Any) -> "Problem":
        """A problem like this one, but for the arguments given."""
        arguments = arguments_of(self)
        if self._days and all(
            changes.get(x, arguments[x]) == arguments[x] for x in ("start", "unit")
        ):
            # Other shifts can give a day another meaning.
            arguments = with_days(arguments, self._days)
        changes_setups = changes.keys() & {"names", "family", "machines", *SETUP_TABLES}
        with nullcontext() if changes_setups else without_notes("^the set-ups name"):
            changed = with_notes(Problem(**(arguments | changes)), self._notes)
        if "names" not in changes:
            vars(changed).update(_has_names=self._has_names)
        if "machines" not in changes:
            vars(changed).update(_only_machine=self._only_machine)
        if self._source is None or changes.keys() & {"names", "unit"}:
            return changed
        return with_source(changed, self._source.without(changes))


def with_source(problem: Problem, source: Source) -> Problem:
    return unchecked_copy(problem, _source=source)


def with_notes(problem: Problem, earlier: Iterable[str]) -> Problem:
    """It keeps the notes on how it was read and stated, for its reports."""
    return unchecked_copy(problem, _notes=tuple(dict.fromkeys((*earlier, *problem._notes))))


def unchecked_copy(problem: Problem, **attributes: Any) -> Problem:
    changed = object.__new__(type(problem))
    vars(changed).update(vars(problem), **attributes)
    return changed


def on_machine(problem: Problem, machine: int) -> Problem:
    """All jobs as they are on this machine alone. One that cannot run there has the length 0."""
    if problem._machines is None:
        return problem
    own = problem._machines[machine]
    exact = None if problem._exact is None else problem._exact | own.exact
    alone = dict.fromkeys(("machines", "eligible", "_machines"))
    return unchecked_copy(problem, **own.attributes, **alone, _exact=exact)


def on_each_machine(problem: Problem) -> list[Problem]:
    return [on_machine(problem, k) for k in range(machine_count(problem))]


def machine_count(problem: Problem) -> int:
    return len(problem.machines or ()) or 1


def arguments_of(problem: Problem) -> dict[str, Any]:
    """What `Problem` needs to state this one again, in the user's units."""
    arguments = field_arguments(problem, FIELDS) | _setup_arguments(problem)
    arguments.update(objective=problem.objective, rising_from=problem.rising_from)
    arguments.update(then=problem.then, setup_after_release=problem.setup_after_release)
    if problem._earlier_breaks:
        arguments["breaks"] = [*problem._earlier_breaks, *(arguments["breaks"] or ())]
    arguments["machines"] = problem._machines and [
        _machine_entry(problem, k, machine) for k, machine in enumerate(problem._machines)
    ]
    units = problem.units
    return arguments | {"unit": units.name, "start": units.start, "resolution": problem._resolution}


def field_arguments(problem: Problem, names: Iterable[str]) -> dict[str, Any]:
    """A field that only repeats its default field is None, and so follows a change of that one."""
    arguments = {name: as_given(problem, name) for name in names}
    for name, values in arguments.items():
        if (other := FIELDS[name].default_field) and values == arguments[other]:
            arguments[name] = None
    if "p" in arguments and (columns := [x.lengths for x in problem._machines or () if x.lengths]):
        arguments["p"] = [_times(problem.machines or (), row) for row in zip(*columns, strict=True)]
    return arguments


def _times(machines: tuple[str, ...], row: tuple[Exact | None, ...]) -> Any:
    """One job's, as a number if they are all alike."""
    if row.count(row[0]) == len(row):
        return row[0]
    return {name: time for name, time in zip(machines, row, strict=True) if time is not None}


def _setup_arguments(problem: Problem) -> dict[str, Any]:
    tables, keys = field_arguments(problem, SETUP_TABLES), problem._setup_keys
    tables |= with_marks(tables, problem._marks or {})
    for name, table in tables.items():
        if keys and table:
            rows = [_by_key(keys, row) for row in table] if FIELDS[name].has_rows else table
            tables[name] = _by_key(keys, rows)
    return tables


def _machine_entry(problem: Problem, k: int, machine: Machine) -> str | dict[str, Any]:
    entry = {"name": machine.name} | {name: own or () for name, own in machine.own.items()}
    if own_tables := [name for name in SETUP_TABLES if name in entry]:
        tables = _setup_arguments(on_machine(problem, k))
        entry |= {name: tables[name] or {} for name in own_tables}
    return entry if machine.own else machine.name


def _by_key(keys: tuple[str, ...], values: Iterable[Any]) -> dict[str, Any]:
    return dict(zip(keys, values, strict=True))


def as_given(problem: Problem, name: str) -> Any:
    """A field as a list, or None. Numbers are exact, in the user's units. Dates count from 0."""
    if (values := getattr(problem, name)) is None:
        return None
    if problem._exact is not None and name in problem._exact:
        return problem._exact[name]
    return values.tolist() if isinstance(values, np.ndarray) else list(values)


def cost_step(problem: Problem) -> Exact:
    """What a cost of 1, in steps, is in the user's units."""
    return objective_of(problem).unit(problem.units.time, problem.units.weight)
