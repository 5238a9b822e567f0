"""What to tell the user of a field that is missing, and of the columns that are left over."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import Any

from bnc.formats.cells.notation import is_bare_day
from bnc.formats.tables import quantities, remedies, signs
from bnc.formats.tables.choices import choice
from bnc.formats.tables.columns import CELLS_SAMPLED, Assignment, is_distinct
from bnc.formats.tables.headings import Vocabulary
from bnc.formats.tables.machine_columns import hint_at_machines, speaks_of_machines
from bnc.formats.tables.times_of_day import time_of_day
from bnc.model.fields import JOB_FIELDS

# For keys that resemble those which are read.
KEY_HINTS = {
    "pre[cd]|depend|edges|links|arcs": 'Links are read from "precedences": [[before, after], ...]',
    "^(objective|goal)s?$": "To choose the objective, give --objective",
    "(set.?up|change.?over).?cost": 'Costs are read from "setup_costs", laid out like "setups"',
    "set.?up|change.?over": 'Set-ups are read from "setups": {from: {to: time, ...}, ...}',
    "break|holiday|downtime|maintenance": 'Time off is read from "breaks": [[start, end], ...]',
    "machines|^(resources|lines|m)$": 'Machines are read from "machines": 3, or ["A", "B"]',
    "shift|calendar|working": 'Working hours are read from "shifts": "mon-fri 08:00-17:00"',
}


def hints_for_keys(keys: list[str]) -> list[str]:
    """Of those that stand beside the jobs in JSON, and are ignored."""
    return [x for sign, x in KEY_HINTS.items() if any(re.search(sign, k.lower()) for k in keys)]


class Hints:
    def __init__(self, found: Assignment, vocabulary: Vocabulary, columns: list[list[Any]]) -> None:
        self._found, self._vocabulary, self._columns = found, vocabulary, columns
        self._headings, self._index = found.headings, found.index
        self._may_choose = vocabulary.chosen is not None
        self._settled = {*found.index, *(vocabulary.chosen or {})}

    def for_missing(self, field: str) -> str:
        remedy = f"Name a column {field!r} in a header line"
        remedy += f", or say which it is with {choice(field)}" * self._may_choose
        if field != "p":
            return remedy
        if each := next(filter(quantities.is_time_per_piece, self._headings), None):
            remedy = f"{each.text!r} is a time for each piece, not for a job. {remedy}"
        if option := quantities.length_option(self._headings):
            remedy += f". To work it out from the quantity, give {option}"
        timed = [
            x for x in self._headings if re.search(r"^((time|duration) ?\w|p( \w|\d))", x.words)
        ]
        if machines := self._vocabulary.machines:
            remedy += (
                f". Or give each machine a column, headed like {f'Time {machines.names[0]}'!r}"
            )
        elif len(timed) > 1:
            remedy += ". For a column of times on each machine, give --machines"
        return remedy

    def for_ignored(self, ignored: list[int]) -> list[str]:
        """What those columns might have been."""
        hints = [hint for k in ignored for hint in self._on_machines(k)]
        spare = [k for k in ignored if k not in self._found.partners.values()]
        hints += [hint for k in spare for hint in self._on_fields(k)]
        hints = [hint for hint in (*hints, *self._on_dates(ignored)) if hint]
        first = self._sample(0) if 0 in ignored and "job" not in self._settled else []
        if first and self._may_choose and is_distinct(first) and not hints:
            option = choice("job", self._headings[0].text or "1")
            hints += [f"To name the jobs by the first column, give {option}"]
        return [hint for hint in dict.fromkeys(hints) if hint]

    def _on_machines(self, column: int) -> Iterator[str | None]:
        machines, heading = self._vocabulary.machines, self._headings[column]
        if machines is None or {"eligible", "machine"} & self._settled:
            return
        cells = self._columns[column]
        if not machines and len(set(map(str, cells))) == 1 < len(cells):
            # One machine is right.
            return
        yield hint_at_machines(heading.text, cells, machines, self._may_choose)
        is_place = speaks_of_machines(heading.text) or signs.CENTRE.search(heading.words)
        if is_place and self._may_choose:
            yield remedies.centre_hint(heading, cells)

    def _on_fields(self, column: int) -> Iterator[str | None]:
        heading = self._headings[column]
        for pattern, (field, hint) in signs.OTHER_DATA.items():
            is_multiplied = pattern == signs.QUANTITY and "p" in self._vocabulary.operands
            if re.search(pattern, heading.words) and not (field in self._index or is_multiplied):
                yield hint
        if not self._may_choose:
            return
        alike = (
            x for x, pattern in signs.RESEMBLANCES.items() if re.search(pattern, heading.words)
        )
        field = heading.field or next(alike, "job")
        if field not in {*self._settled, "job"}:
            holds = "is lost by leaving a job out, and that is allowed"
            holds = holds if field == "skip_cost" else f"holds the {JOB_FIELDS[field].meaning}"
            yield f"If {heading.text!r} {holds}, give {choice(field, heading.text)}"
        if "w" not in self._settled and (field == "w" or signs.RANK.search(heading.words)):
            yield remedies.weight_hint(heading, self._columns[column])
        is_quantity = (
            re.search(signs.QUANTITY, heading.words) and "p" not in self._vocabulary.operands
        )
        if is_quantity and (option := quantities.length_option(self._headings)):
            yield f"For that, give {option}"

    def _on_dates(self, ignored: list[int]) -> Iterator[str]:
        days = [
            self._headings[k].text for k in ignored if self._headings[k].words in ("date", "day")
        ]
        times = [self._headings[k].text for k in ignored if self._has_times(k)]
        fields = [x for x in self._vocabulary.dated if x in self._index]
        for field in sorted(fields, key=lambda field: field != "due"):
            own = self._headings[column := self._index[field]].text
            if days and self._has_times(column):
                option = choice(field, days[0])
                yield f"{own!r} counts from time 0; to add its days, give {option}"
            elif times and self._may_choose and self._has_bare_days(field):
                title = times.pop(0)
                option = choice(field, f"{own}+{title}")
                yield f"If {title!r} has the times of day for {own!r}, give {option}"

    def _has_bare_days(self, field: str) -> bool:
        cells = [] if field in self._found.times_of_day else self._sample(self._index[field])
        return bool(cells) and all(map(is_bare_day, cells))

    def _has_times(self, column: int) -> bool:
        cells = self._sample(column)
        return bool(cells) and None not in map(time_of_day, cells)

    def _sample(self, column: int) -> list[Any]:
        return list(islice((x for x in self._columns[column] if x is not None), CELLS_SAMPLED))
