"""The earliest end of a new job at which every other keeps what it was promised."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from bnc.model.problem import Problem
from bnc.model.problem.optional_jobs import skippable
from bnc.model.result import Result, Status
from bnc.model.units import Exact, Time, exact_number
from bnc.planning.part import columns
from bnc.planning.questions.solves import Solves
from bnc.planning.questions.variants import bound_to, restated, rush_status, rushing
from bnc.report.change_lines import without_slight_moves
from bnc.report.sentences import NO_PROOF, due_text, names_text
from bnc.report.wording import time_text
from bnc.support.errors import warn, without_notes

# These notes would speak of the variant's goal and deadlines, which the user has not stated.
VARIANT_NOTES = "^the objective|^what has started (stays as it is|breaks)"


@dataclass(frozen=True, kw_only=True)
class Promise:
    """The date that a job can be promised. Printing it gives the answer in sentences."""

    job: str
    status: Status
    """Is "optimal" if no earlier end keeps every promise, and "infeasible" if no end does."""
    end: Time | None
    plan: Result
    """One that ends the job then, and keeps every promise. It need not be the cheapest."""
    sentences: tuple[str, ...]
    _is_interrupted: bool = field(default=False, repr=False)

    @property
    def proved(self) -> bool:
        return self.status in ("optimal", "infeasible")

    def __str__(self) -> str:
        return "\n".join(self.sentences)


def promised(problem: Problem, job: int, old_plan: Any, solves: Solves) -> Promise:
    old_ends = solves.ends_in(old_plan, problem)
    last_ends = _promises(problem, old_ends) | {job: None}
    musts = np.flatnonzero(~skippable(problem)).tolist()
    if new := [problem.names[j] for j in musts if j not in last_ends]:
        warn(f"the old plan also lacks {names_text(new)}, to which nothing is promised")
    variant = rushing(bound_to(problem, last_ends), job, bool(solves.options.get("constraints")))
    with without_notes(VARIANT_NOTES):
        result = solves.near(old_plan, variant, has_own_goals=False)
    name, status = problem.names[job], rush_status(result)
    if result.objective is None:
        said = tuple(_refusal(name, result))
        return Promise(job=name, status=status, end=None, plan=result, sentences=said)
    plan = restated(result, problem, old_ends)
    end = next(slot.end for slot in plan.schedule if slot.job == name)
    said = (*_offer(problem, job, plan), *_proof(problem, result))
    return Promise(
        job=name,
        status=status,
        end=end,
        plan=plan,
        sentences=said,
        _is_interrupted=solves.is_interrupted,
    )


def _promises(problem: Problem, old_ends: Mapping[str, Exact]) -> dict[int, Exact | None]:
    """For each job that the old plan runs: its last end, if it has a due date."""
    [dues] = columns(problem, "due")
    return {
        j: None if dues[j] is None else max(dues[j], old_ends[name])
        for j, name in enumerate(problem.names)
        if name in old_ends
    }


def _refusal(name: str, result: Result) -> Iterator[str]:
    if result.status != "infeasible":
        yield f"No plan was found that runs {names_text([name])} and keeps every promise."
        yield NO_PROOF
        return
    yield f"No plan runs {names_text([name])} and keeps every promise. That is proved."
    if result.conflict:
        yield f"What cannot be fitted in: {names_text(result.conflict)}."
    if result.conflict and name not in result.conflict:
        yield "The old plan can no longer be kept. Replan first, and ask again with the new plan."


def _offer(problem: Problem, job: int, plan: Result) -> Iterator[str]:
    timeline, [dues] = plan._planned()[1], columns(problem, "due")
    name, end = problem.names[job], timeline.spans[job][1]
    yield f"{names_text([name])} can be promised for {time_text(problem, end)}."
    if dues[job] is not None:
        yield f"That is {due_text(problem, end, dues[job])}."
    assert plan.changes is not None
    if moved := [x for x in without_slight_moves(plan.changes, timeline).moved if x != name]:
        count = "1 other job moves" if len(moved) == 1 else f"{len(moved):,} other jobs move"
        yield f"{count}, and every promise is kept: {names_text(moved)}."
    else:
        yield "No other job moves."
    if plan.changes.left_out:
        yield f"Left out, and never promised: {names_text(list(plan.changes.left_out))}."


def _proof(problem: Problem, result: Result) -> Iterator[str]:
    if rush_status(result) == "optimal":
        yield "It is proved that no earlier end keeps every promise."
        return
    floor = exact_number(result.bound or 0)
    limit = f", but none before {time_text(problem, floor)}" * (floor > 0)
    yield f"That date is safe. An earlier one may be possible{limit}."
    yield NO_PROOF
