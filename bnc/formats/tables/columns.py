"""Which column holds which field: the user's choice, else a known name, else a guess."""

import re
from itertools import islice
from typing import Any

from bnc.formats.cells.notation import is_date, is_value
from bnc.formats.cells.rows import UNCOMPUTED
from bnc.formats.tables import quantities, signs
from bnc.formats.tables.choices import choice
from bnc.formats.tables.headings import Heading, Vocabulary, columns_called, listed_headings
from bnc.formats.tables.machine_columns import headings_of
from bnc.formats.tables.sheet import Sheet
from bnc.formats.tables.times_of_day import column_of_times
from bnc.model.fields import JOB_FIELDS, RECORD
from bnc.model.units import SECONDS_IN
from bnc.support.errors import InputError

# Files may have such columns for other ends, so a second one is only left out.
SHOP_FIELDS = ("setup", "family", "pausable")
# These give way to an earlier name of the same field. Two others for one field are a fault.
WEAK_NAMES = ("length", "time", "d")
CELLS_SAMPLED = 50


class Assignment:
    """The column of each field, and what to say of those that could be wrong."""

    def __init__(self, sheet: Sheet, vocabulary: Vocabulary) -> None:
        self._sheet, self._vocabulary = sheet, vocabulary
        self.headings = headings_of(sheet.headings, vocabulary)
        self.notes: list[str] = []
        chosen = vocabulary.chosen or {}
        self.index = {field: self._find(field, text) for field, text in chosen.items() if text}
        joined = {x: parts for x, parts in vocabulary.operands.items() if x in vocabulary.dated}
        self.index |= {field: parts[0] for field, parts in joined.items()}
        stated = {parts[0]: parts[1] for parts in joined.values()}
        self.partners = partners = self._pair_days_with_times(stated)
        # The "Weight" that a length is worked out from is a mass.
        taken = {*self.index.values(), *partners.values(), *vocabulary.operands.get("p", ())}
        taken |= {k for k, heading in enumerate(self.headings) if heading.machine}
        self._candidates: dict[str, list[int]] = {field: [] for field in vocabulary.names}
        for k in sorted(range(len(self.headings)), key=self._preference):
            if (field := self.headings[k].field) and k not in taken:
                self._candidates[field].append(k)
        for field in sorted(self._candidates.keys() - {"job", *chosen}, key=self._turn):
            self._settle(field, [k for k in self._candidates[field] if self._is_plausible(k)])
        self.times_of_day = {field: partners[k] for field, k in self.index.items() if k in partners}
        for field, k in self.times_of_day.items():
            if self.headings[k].field != field and field not in joined:
                time, day = self.headings[k].text, self.headings[self.index[field]].text
                self.notes.append(f"taking {time!r} as the time of day for {day!r}; else rename it")
        self.name_columns = self._candidates["job"]
        if "job" not in chosen:
            self._settle_names()

    @property
    def found(self) -> str:
        return listed_headings(self.headings)

    def name_by_distinct_column(self, columns: list[list[Any]]) -> None:
        """A customer's name repeats where an order's number does not."""
        first = self.index.get("job")
        if "job" in (self._vocabulary.chosen or {}) or not self.name_columns:
            return
        if first is not None and (len(self.name_columns) == 1 or is_distinct(columns[first])):
            return
        full = (k for k in self.name_columns if None not in columns[k])
        if (other := next((k for k in full if is_distinct(columns[k])), None)) is not None:
            self.index["job"] = other
            if first is not None:
                self.notes.append(
                    f"{self.headings[first].text!r} repeats, so {self.headings[other].text!r} "
                    f"names the jobs; else give {choice('job')}"
                )

    def _pair_days_with_times(self, stated: dict[int, int]) -> dict[int, int]:
        """For a column of days, the one that has their times."""
        fields = dict(enumerate(heading.field for heading in self.headings))
        fields |= {k: field for field, k in self.index.items()}
        free = [k for k in fields if k not in (*self.index.values(), *stated.values())]
        if list(fields.values()).count(self._vocabulary.required) == 1:
            free = [k for k in free if fields[k] != self._vocabulary.required]
        partners = dict(stated)
        for k, field in ((k, field) for k, field in fields.items() if k not in stated):
            # Small numbers are no days, and to say so at once keeps the start quick.
            if field in self._vocabulary.dated and any(len(str(x)) > 4 for x in self._sample(k)):
                other = column_of_times(k, field, self.headings, free, self._sample)
                if other is not None:
                    partners[k] = other
                    free.remove(other)
        return partners

    def _find(self, field: str, wanted: str) -> int:
        if len(found := columns_called(wanted, self.headings)) == 1:
            return found[0]
        option = choice(field, wanted)
        if field in self._vocabulary.positions:
            raise self._error(None, f"{option} is not from 1 to {len(self.headings)}")
        fault = "fits several columns; give a number, from 1" if found else "fits no column"
        raise self._error(None, f"{option} {fault}; found {self.found}")

    def _turn(self, field: str) -> tuple[bool, int]:
        """Whether a cost is a weight depends on the dates, so weights come last."""
        return field == "w", list(self._candidates).index(field)

    def _preference(self, column: int) -> tuple[bool, int]:
        heading = self.headings[column]
        is_bare_length = heading.name == "length" and heading.unit not in SECONDS_IN
        return is_bare_length or self._other_meaning(heading) is not None, heading.rank

    def _other_meaning(self, heading: Heading) -> str | None:
        has_dimensions = not heading.unit and any(
            signs.DIMENSION.search(x.words) for x in self.headings
        )
        if heading.field == "w" and heading.name != "cost":
            is_mass = signs.MASS.search(heading.remark) or (
                heading.name == "weight" and has_dimensions
            )
            return "a mass" if is_mass else None
        if heading.field == "skip_cost" and signs.PIECE.search(heading.words):
            return "a rate"
        if heading.field != "p":
            return None
        if signs.PIECE.search(heading.words) and heading.remark:
            return "a time for each piece"
        if heading.name != "length":
            return None
        times = {name for name, field in JOB_FIELDS.items() if field.is_in_time_units}
        others = (each for each in self.headings if each is not heading and each.field in times)
        if any(each.remark == heading.remark != "" for each in others):
            return None
        is_size = signs.SIZE.search(heading.remark) or heading.words == "length m" or has_dimensions
        return "a size" if is_size else None

    def _sample(self, column: int) -> list[Any]:
        filled = (cell for cell in self._sheet.columns[column] if cell is not None)
        return list(islice(filled, CELLS_SAMPLED))

    def _has_values(self, column: int) -> bool:
        cells = self._sample(column)
        return 2 * sum(is_value(cell) or cell is UNCOMPUTED for cell in cells) >= len(cells) > 0

    def _is_plausible(self, column: int) -> bool:
        """A guess needs the cells on its side."""
        heading = self.headings[column]
        if heading.field == "setup":
            duration = self.headings[self.index["p"]].words if "p" in self.index else ""
            return signs.are_setup_times(heading, self._sample(column), duration)
        if not heading.is_guess or heading.field == "after":
            return True
        if heading.field == "actual_machine":
            return bool(self._vocabulary.machines)
        if heading.field in RECORD:
            # It is empty until the first job starts.
            return self._has_values(column) or not self._sample(column)
        if heading.name in ("cost", "costs") and "due" not in self.index:
            return False
        has_dates = any(map(is_date, self._sample(column)))
        if has_dates and heading.field not in ("r", "deadline", "start", "end"):
            # Without releases it would take --start, even for an objective that needs no due date.
            is_needed = "p" in self.index and self.headings[self.index["p"]].is_guess
            return heading.field == "due" and ("r" in self.index or is_needed)
        return self._has_values(column)

    def _settle(self, field: str, columns: list[int]) -> None:
        if not columns:
            return
        first, *rivals = columns
        heading = self.headings[first]
        for k in () if field in SHOP_FIELDS else rivals:
            rival = self.headings[k]
            is_tied = self._preference(k) == self._preference(first)
            if is_tied and rival.is_guess and field != self._vocabulary.required:
                return
            is_spare = rival.name in WEAK_NAMES or rival.is_guess or self._other_meaning(rival)
            if is_tied or not is_spare:
                raise self._second(field, k, heading)
        self.index[field] = first
        if self._vocabulary.chosen is not None and field not in SHOP_FIELDS:
            self._weigh_doubts(field, first)

    def _settle_names(self) -> None:
        named = [k for k in self.name_columns if not self.headings[k].is_guess]
        if len(named) > 1 and self.headings[named[0]].name == self.headings[named[1]].name:
            raise self._second("job", named[1], self.headings[named[0]])
        if named:
            self.index["job"] = named[0]

    def _weigh_doubts(self, field: str, column: int) -> None:
        heading = self.headings[column]
        taking = f"taking {heading.text!r} as the {JOB_FIELDS[field].meaning}"
        taking += ", so that a job with one may be left out" * (field == "skip_cost")
        way_out = choice(field) if field == "p" else f"{choice(field)}, or {choice(field, '')}"
        meaning = self._other_meaning(heading)
        # With no quantity to multiply by, each job is one piece.
        if field == "p" and meaning and (meaning == "a size" or self._may_have_quantity()):
            option = quantities.length_option(self.headings)
            remedy = f"give {option}" if option else "add a column of durations"
            raise self._error(
                column,
                f"{heading.text!r} looks like {meaning}, not the time that a job takes; "
                f"{remedy}, or give {choice(field, heading.text)} if it is that time",
            )
        if meaning:
            self.notes.append(f"{taking}, though it looks like {meaning}; else give {way_out}")
        elif heading.is_guess or (
            heading.name in WEAK_NAMES[:2] and heading.unit not in SECONDS_IN
        ):
            self.notes.append(f"{taking}; else give {way_out}")

    def _may_have_quantity(self) -> bool:
        return any(
            heading.field is None
            and (re.search(signs.QUANTITY, heading.words) or self._has_values(k))
            for k, heading in enumerate(self.headings)
        )

    def _second(self, field: str, column: int, first: Heading) -> InputError:
        remedy = "" if self._vocabulary.chosen is None else f", or choose with {choice(field)}"
        if field in self._vocabulary.dated and "time" in self.headings[column].words + first.words:
            remedy += "; to join them, write days like 2027-03-01, and times like 14:30"
            day, time = sorted((first, self.headings[column]), key=lambda x: "time" in x.words)
            option = choice(field, f"{day.text}+{time.text}")
            remedy += f", or give {option}" * (self._vocabulary.chosen is not None)
        same = f"{self.headings[column].text!r} means the same as {first.text!r}"
        return self._error(column, f"a second {field!r}: {same}; rename one{remedy}")

    def _error(self, column: int | None, message: str) -> InputError:
        return InputError(f"{self._sheet.source}, {self._sheet.locate(None, column)}: {message}")


def is_distinct(cells: list[Any]) -> bool:
    names = [str(cell) for cell in cells if cell is not None]
    return len(set(names)) == len(names)
