"""Jobs of zero length and weight, which state in the rest what its own jobs cannot."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from bnc.model.fields import JOB_FIELDS
from bnc.model.units import Exact


class Milestone(NamedTuple):
    time: Exact
    """Its release."""
    successors: Sequence[int] = ()
    """By their place in the rest. They are optional, so it is too, and at no cost."""
    due: Exact | None = None


def with_milestones(
    arguments: dict[str, Any], milestones: Sequence[Milestone], origin: Exact
) -> dict[str, Any]:
    """As arguments of `Problem`, after the jobs. Start costs count from `origin`."""
    count, taken = len(arguments["p"]), set(arguments["names"])
    columns = {name: list(arguments[name] or [None] * count) for name in JOB_FIELDS}
    columns["after"] = [names or () for names in columns["after"]]
    stated = {name for name in JOB_FIELDS if arguments[name] is not None}
    for time, successors, due in milestones:
        name = "now"
        while name in taken:
            name += "'"
        taken.add(name)
        row = {"names": name, "p": 0, "w": 0, "earliness_weight": 0, "r": time, "deadline": time}
        row |= {"due": due, "skip_cost": 0 if successors else None}
        if "start_costs" in stated:
            row["start_costs"] = [0] * (int(time - origin) + 1)
        for field, column in columns.items():
            column.append(row.get(field, JOB_FIELDS[field].default))
        for k in successors:
            columns["after"][k] = (*columns["after"][k], name)
    return arguments | {name: columns[name] for name in (*stated, "after", "due")}
