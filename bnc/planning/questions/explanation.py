"""Why a job is late: the best plan, the job's earliest end, and the best plan with it on time."""

import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass, field

from bnc.engine.infeasibility.clashes import Clash, refuted
from bnc.model.differences import LatenessChanges, lateness_changes
from bnc.model.problem import Problem
from bnc.model.result import Result, Status
from bnc.model.units import Exact, Time, shown
from bnc.planning.part import columns
from bnc.planning.questions.obstacles import OLD_PLAN, Obstacle, Obstacles
from bnc.planning.questions.solves import Solves, Waits
from bnc.planning.questions.variants import bound_to, restated, rush_status, rushing
from bnc.report.sentences import MORE_TIME, due_text, names_text, price_text
from bnc.report.wording import time_text
from bnc.support.errors import without_notes


@dataclass(frozen=True, kw_only=True)
class Explanation:
    """Why a job is late. Printing it gives the answer in sentences."""

    job: str
    best: Result
    """The best plan. If it has no schedule, nothing else was sought."""
    end: Time | None = None
    """The job's end in that plan. None if it is left out."""
    earliest_end: Time | None = None
    """Its earliest end in any plan that was found."""
    earliest_status: Status
    """Is "optimal" if no plan ends it earlier, and "infeasible" if none runs it."""
    on_time: Result
    """The best plan that runs the job by its due date. Is "infeasible" only with a proof."""
    newly_late: tuple[str, ...] = ()
    """The jobs that are late in that plan, and not in the best."""
    newly_left_out: tuple[str, ...] = ()
    """Likewise, those that are left out."""
    obstacles: tuple[Obstacle, ...] = ()
    """If no plan has it on time, what is in the way: each has a `kind`, `jobs` and a `text`."""
    sentences: tuple[str, ...] = ()
    _is_interrupted: bool = field(default=False, repr=False)

    @property
    def proved(self) -> bool:
        """Whether more time could change none of the figures."""
        statuses = {self.best.status, self.earliest_status, self.on_time.status}
        return statuses <= {"optimal", "infeasible"}

    def __str__(self) -> str:
        return "\n".join(self.sentences)


def explanation(problem: Problem, job: int, solves: Solves, waits: Waits) -> Explanation:
    name, best = problem.names[job], solves.as_asked(problem, waits.best_plan_share)
    if best.objective is None:
        said = "There is no plan at all." if best.status == "infeasible" else "No plan was found."
        return Explanation(
            job=name, best=best, earliest_status=best.status, on_time=best, sentences=(said,)
        )
    # The user has had the notes on this problem, and has not stated the variants.
    with without_notes():
        trials = _Trials(problem, job, solves, best)
        rushed = trials.rushed(waits.earliest_end_share)
        on_time = trials.on_time(rushed)
    plans = [plan for plan in (rushed, best, on_time) if trials.end_in(plan) is not None]
    earliest = min(plans, key=lambda plan: trials.end_in(plan) or 0, default=None)
    status = rush_status(rushed)
    changes, obstacles = LatenessChanges((), ()), tuple[Obstacle, ...]()
    if on_time.objective is not None:
        changes = lateness_changes(problem, _ends(best), _ends(on_time))
    elif on_time.status == "infeasible" and earliest is not None:
        obstacles = tuple(Obstacles(problem, job, earliest, on_time.conflict))
        if solves.options.get("freeze") is not None or solves.options.get("keep_order"):
            obstacles += (OLD_PLAN,)
    found = Explanation(
        job=name,
        best=best,
        end=_shown_end(best, name),
        earliest_end=_shown_end(earliest or best, name),
        earliest_status="feasible" if earliest and status == "unknown" else status,
        on_time=on_time,
        newly_late=changes.newly_late,
        newly_left_out=tuple(x for x in on_time.skipped if x not in best.skipped),
        obstacles=obstacles,
    )
    lines = _sentences(problem, job, found, trials.end_in(earliest or best))
    return dataclasses.replace(found, sentences=tuple(lines), _is_interrupted=solves.is_interrupted)


class _Trials:
    """Each stays near the best plan, so that what differs is due to this job."""

    def __init__(self, problem: Problem, job: int, solves: Solves, best: Result) -> None:
        self._problem, self._job, self._solves, self._best = problem, job, solves, best
        self._name, self._due = problem.names[job], columns(problem, "due")[0][job]

    def end_in(self, plan: Result) -> Exact | None:
        return _ends(plan).get(self._name)

    def rushed(self, share: float, last_end: Exact | None = None) -> Result:
        problem = bound_to(self._problem, {self._job: last_end})
        problem = rushing(problem, self._job, bool(self._solves.options.get("constraints")))
        return self._solves.near(self._best, problem, share, has_own_goals=False)

    def on_time(self, rushed: Result) -> Result:
        best, due = self._best, self._due
        if self._is_on_time(best):
            return best
        if rushed.status == "infeasible":
            return rushed
        if due is not None and rushed.bound is not None and rushed.bound > shown(due):
            # That is the proof. The solve only names the jobs that are in the way.
            conflict = self.rushed(1, due).conflict or (self._name,)
            return refuted([Clash(conflict, "its earliest end is after its due date")])
        result = self._solves.near(best, bound_to(self._problem, {self._job: due}))
        if result.objective is None and self._is_on_time(rushed):
            return restated(rushed, self._problem, self._solves.ends_in(best, self._problem))
        if result.objective is None:
            return result
        # A deadline is not put before time 0, and does not hold for a job that has started.
        is_kept = self._is_on_time(result)
        return result if is_kept else refuted([Clash((self._name,), "its due date has passed")])

    def _is_on_time(self, plan: Result) -> bool:
        return (end := self.end_in(plan)) is not None and (self._due is None or end <= self._due)


def _ends(plan: Result) -> dict[str, Exact]:
    return {} if plan.objective is None else plan._planned()[1].ends


def _shown_end(plan: Result, name: str) -> Time | None:
    return next((slot.end for slot in plan.schedule if slot.job == name), None)


def _sentences(
    problem: Problem, job: int, found: Explanation, earliest: Exact | None
) -> Iterator[str]:
    name, best, on_time = names_text([found.job]), found.best, found.on_time
    end, due = _ends(best).get(found.job), columns(problem, "due")[0][job]
    fate = "is left out"
    if end is not None:
        fate = f"ends at {time_text(problem, end)}, {due_text(problem, end, due)}"
    yield f"In the best plan{' found' * (best.status != 'optimal')}, {name} {fate}."
    if earliest is not None:
        is_proved = found.earliest_status == "optimal"
        opening = "The earliest that it can end" if is_proved else "The earliest end found for it"
        yield f"{opening} is {time_text(problem, earliest)}."
    wish = "runs it" if due is None or earliest is None else "has it on time"
    if on_time.status == "infeasible":
        yield f"No plan {wish}" + (". In the way:" if found.obstacles else ".")
        yield from (f"- {obstacle.text}" for obstacle in found.obstacles)
        if earliest is None and (others := [x for x in on_time.conflict if x != found.job]):
            yield f"It does not fit beside {names_text(others)}."
    elif on_time.objective is None:
        yield f"No plan that {wish} was found, but there may be one."
    elif on_time is not best:
        yield from _price(found, wish)
    yield from ["All of this is proved."] if found.proved else _proofs(found, wish)


def _proofs(found: Explanation, wish: str) -> Iterator[str]:
    """On a large book, the best plan is seldom proved, though the job's own fate often is."""
    claims = {
        "which plan is the best": found.best.status,
        "its earliest end": found.earliest_status,
    }
    if found.on_time.status == "infeasible":
        yield f"It is proved that no plan {wish}."
    elif found.on_time is not found.best:
        is_found = found.on_time.objective is not None
        claim = "the least cost of a plan that" if is_found else "whether a plan"
        claims[f"{claim} {wish}"] = found.on_time.status
    open_claims = (x for x, status in claims.items() if status not in ("optimal", "infeasible"))
    yield f"Not proved: {'; '.join(open_claims)}. {MORE_TIME}"


def _price(found: Explanation, wish: str) -> Iterator[str]:
    price = price_text(found.best._planned()[1], found.on_time._planned()[1])
    yield f"The best plan{' found' * (found.on_time.status != 'optimal')} that {wish} {price}."
    if (found.on_time.objective or 0) < (found.best.objective or 0):
        yield "So the job need not be late: that plan is the better one."
    if found.newly_late:
        yield f"Late instead: {names_text(found.newly_late)}."
    else:
        yield "No other job becomes late."
    if found.newly_left_out:
        yield f"Left out instead: {names_text(found.newly_left_out)}."
