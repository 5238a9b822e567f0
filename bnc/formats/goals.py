"""The objectives, and whether set-ups wait for releases: from the options or the file."""

from collections.abc import Iterable
from typing import Any

from bnc.formats.cells.nodes import Node, is_list
from bnc.formats.cells.notes import note
from bnc.formats.tables.table import Table
from bnc.model.fields import SETUP_COSTS, SETUP_TIMES
from bnc.model.objective import parsed
from bnc.model.problem import Problem
from bnc.support.errors import InputError

# For a term, the fields of which it needs one, and how to say that there is none.
_TIMES = ((*SETUP_TIMES, "setup"), "there are no set-up times; give --setups FILE")
_NEEDS = {
    "setup-time": _TIMES,
    "changeovers": _TIMES,
    "setup-cost": (SETUP_COSTS, "there are no set-up costs; give --setup-costs FILE"),
    "skip-cost": (("skip_cost",), "every job must run; add a column skip_cost"),
}


def listed_goals(then: str | Iterable[str] | None) -> Any:
    """What is no list is left for `Problem` to refuse."""
    return (then,) if isinstance(then, str) else tuple(then or ()) if is_list(then) else then


def goal_arguments(table: Table, given: dict[str, Any]) -> dict[str, Any]:
    """Those of `Problem`. What is `given` overrules what stands beside the table."""
    readers = {"objective": _goal, "then": _goals, "setup_after_release": _flag}
    stated = {key: read(table.beside[key]) for key, read in readers.items() if key in table.beside}
    for key, value in stated.items():
        if value and given.get(key, value) != value:
            table.note(f'taking --{key.replace("_", "-")} in place of its "{key}"')
    return stated | given


def mention_idle_options(source: str, problem: Problem) -> None:
    """It is no fault: today's orders may lack what yesterday's had, under the same options."""

    def lacks(fields: Iterable[str]) -> bool:
        return all(getattr(problem, field) is None for field in fields)

    stated = (text for text in (problem.objective, *problem.then) if isinstance(text, str))
    for name in dict.fromkeys(term.name for text in stated for term in parsed(text).terms):
        if name in _NEEDS and lacks(_NEEDS[name][0]):
            note(source, f"the term {name} is always 0, since {_NEEDS[name][1]}")
    if problem.setup_after_release and lacks(_TIMES[0]):
        note(source, f"--setup-after-release has no effect, since {_TIMES[1]}")


def _goal(node: Node) -> str:
    if not isinstance(node.value, str):
        raise node.error('expected an objective like "tardiness + 2*setup-time"')
    try:
        parsed(node.value)
    except InputError as error:
        raise node.error(str(error)) from None
    return node.value


def _goals(node: Node) -> tuple[str, ...]:
    if not isinstance(node.value, list | tuple):
        return (_goal(node),)
    return tuple(_goal(node.at(k)) for k in range(len(node.value)))


def _flag(node: Node) -> bool:
    if node.value not in (True, False):
        raise node.error('"setup_after_release" must be true or false')
    return bool(node.value)
