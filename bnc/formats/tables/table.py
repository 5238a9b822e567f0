"""Named columns whose cells know their place, and the faults found in them."""

from collections.abc import Collection, Iterable, Sequence
from typing import Any

from bnc.formats.cells.notes import note, some_of
from bnc.formats.cells.rows import UNCOMPUTED, as_name
from bnc.formats.tables.columns import Assignment
from bnc.formats.tables.faults import Faults
from bnc.formats.tables.headings import Heading, Vocabulary
from bnc.formats.tables.hints import Hints, hints_for_keys
from bnc.formats.tables.sheet import Sheet
from bnc.model.fields import JOB_FIELDS
from bnc.support.errors import InputError

MOST_IGNORED_SHOWN = 50


class Table:
    """The sheet's columns by their fields. Faults are collected, to be reported together.

    Attributes:
        derived: The columns that are not in the file, each with those that it is made of.
        left_out: The rows that the user has not chosen, by column.
    """

    def __init__(self, sheet: Sheet, vocabulary: Vocabulary) -> None:
        self.source, self.separator, self.links = sheet.source, sheet.separator, sheet.links
        self._sheet, self._vocabulary, self.beside = sheet, vocabulary, sheet.beside
        self._assignment = Assignment(sheet, vocabulary)
        self._index, self.headings = self._assignment.index, self._assignment.headings
        self.all_columns, self.day_zero, self.titles = sheet.columns, sheet.day_zero, sheet.titles
        self._rows: Sequence[int] = range(len(sheet.columns[0]) if sheet.columns else 0)
        self._faults = Faults(sheet, self._place)
        self.times_of_day = self._assignment.times_of_day
        self.name_parts: Sequence[int] = ()
        self._consulted = set(self.times_of_day.values())
        self._origins: dict[int, int] = {}
        self.own_headings, self.found = list(self.headings), self._assignment.found
        self.derived: dict[int, Sequence[int]] = {}
        self.left_out: list[list[Any]] = []
        self._numbers: list[int] = []
        self._row_notes: dict[str, set[int]] = {}

    @property
    def length(self) -> int:
        return len(self._rows)

    @property
    def columns(self) -> dict[str, list[Any]]:
        return {field: self.all_columns[k] for field, k in self._index.items()}

    @property
    def name_columns(self) -> list[int]:
        """Every column that could name the jobs, the one that does first."""
        first = [self._index["job"]] if "job" in self._index else []
        return list(dict.fromkeys(first + self._assignment.name_columns))

    @property
    def spare_columns(self) -> list[int]:
        """The family's is among them, for it may also hold the label of a subtotal."""
        taken = {k for field, k in self._index.items() if field != "family"}
        return [k for k in range(len(self.headings)) if k not in taken]

    def index_of(self, field: str) -> int:
        return self._index[field]

    @property
    def may_choose(self) -> bool:
        """Whether the user has options that say how to read it."""
        return self._vocabulary.chosen is not None

    def is_chosen(self, field: str) -> bool:
        return field in (self._vocabulary.chosen or {})

    def assign(self, field: str, column: int) -> None:
        """For a field that only the cells can settle."""
        self._index[field] = column

    def heading(self, field: str) -> Heading:
        return self.headings[self._index[field]]

    def place(self, row: int | None, field: str | None = None) -> str:
        return self.place_in_column(row, None if field is None else self._index[field])

    def place_in_column(self, row: int | None, column: int | None) -> str:
        return self._place(None if row is None else self._rows[row], column)

    def indents(self, column: int) -> list[int]:
        indent = self._sheet.indent
        is_unknown = column >= len(self._sheet.columns)
        return [] if indent is None or is_unknown else [indent(row, column) for row in self._rows]

    def number_formats(self, column: int) -> list[str | None] | None:
        by_row = self._sheet.number_formats.get(column)
        return list(map(by_row.get, self._rows)) if by_row else None

    def label(self, row: int) -> str:
        cells = (self.all_columns[k][row] for k in self.name_columns)
        return " ".join(as_name(cell) for cell in cells if cell is not None)

    def follows_gap(self, row: int) -> bool:
        return self._sheet.follows_gap is not None and self._sheet.follows_gap(self._rows[row])

    def rows_summed(self, field: str) -> dict[int, list[int]]:
        """For each row whose cell is a formula over other rows, those rows."""
        sums = [each for each in self._sheet.sums if each.column == self._index[field]]
        now = {first: row for row, first in enumerate(self._rows)} if sums else {}
        return {
            now[each.row]: [now[part] for part in each.parts if part in now]
            for each in sums
            if each.row in now
        }

    def legend(self) -> str | None:
        """Which column became which field, unless each is headed by its field's own name."""
        pairs = [(self.headings[k].text, k, field) for field, k in self._index.items()]
        pairs += [(self.headings[k].text, k, field) for field, k in self.times_of_day.items()]
        if all(text.casefold() == field for text, _, field in pairs):
            return None
        return ", ".join(
            f"{self.title(k)} as {field}" for _, k, field in sorted(pairs, key=lambda x: x[1])
        )

    def drop(self, rows: Collection[int]) -> None:
        kept = [row for row in range(self.length) if row not in rows]
        self.all_columns = [[cells[row] for row in kept] for cells in self.all_columns]
        self._faults.forget({self._rows[row] for row in rows})
        self._rows = [self._rows[row] for row in kept]

    def leave_out(self, rows: Collection[int]) -> None:
        self.left_out = [[cells[row] for row in sorted(rows)] for cells in self.all_columns]
        self._numbers = [row + 1 for row in range(self.length) if row not in rows]
        self.drop(rows)

    @property
    def numbers(self) -> Sequence[int]:
        """Of its rows, from 1. Those that are left out count too."""
        return self._numbers or range(1, self.length + 1)

    def misshapen_rows(self) -> set[int]:
        misshapen = self._faults.misshapen_rows()
        return {row for row, first in enumerate(self._rows) if first in misshapen}

    def consult(self, column: int) -> None:
        """This column has had an effect, though it is no field."""
        self._consulted.add(column)

    def choose_names(self) -> None:
        self._assignment.name_by_distinct_column(self.all_columns)

    def name_by_parts(self, columns: Sequence[int], names: list[str]) -> None:
        """The `names` are made of these columns, and become one more."""
        self.name_parts, self._index["job"] = columns, len(self.headings)
        self._origins[len(self.headings)] = columns[0]
        self._consulted.update(columns)
        self.headings.append(Heading("job", "job"))
        self.all_columns = [*self.all_columns, names]

    def derive(self, field: str, heading: Heading, cells: list[Any], parts: Sequence[int]) -> None:
        """One more column, which is made of these `parts`, and has the first one's places."""
        self._index[field] = column = len(self.headings)
        self._origins[column] = self._origins.get(parts[0], parts[0])
        self._consulted.update(parts)
        self.derived[column] = parts
        self.headings.append(heading)
        self.all_columns = [*self.all_columns, cells]

    def split(self, column: int, headings: list[Heading], parts: list[list[Any]]) -> list[int]:
        """These replace the column, and share its places in the file. Returns their indices."""
        more = range(len(self.headings), len(self.headings) + len(parts) - 1)
        self._origins |= dict.fromkeys(more, self._origins.get(column, column))
        self.derived |= {k: self.derived[column] for k in more if column in self.derived}
        self.all_columns = [*self.all_columns, *parts[1:]]
        self.headings += headings[1:]
        self.all_columns[column], self.headings[column] = parts[0], headings[0]
        return [column, *more]

    def error(self, message: str) -> InputError:
        return InputError(f"{self.source}, {self.place(None)}: {message}")

    def require(self, field: str, meaning: str) -> None:
        if field not in self._index:
            found, remedy = self.found, self._hints.for_missing(field)
            raise self.error(f"{field!r} ({meaning}) is missing; found only {found}. {remedy}")

    def fault(self, row: int, field: str, message: str, cause: str | None = None) -> None:
        """Of the faults with one `cause`, which one remedy mends, only the first is kept."""
        self._faults.add(self._rows[row], self._index[field], message, cause)

    def fault_in_column(self, row: int, column: int, message: str) -> None:
        """The only one for its row. It counts only if that row stays."""
        self._faults.break_row(self._rows[row], column, message)

    def fault_uncomputed(self, row: int, field: str) -> None:
        remedy = "open the file in a spreadsheet, recalculate it and save it"
        self.fault(row, field, f"this is {UNCOMPUTED}; {remedy}", cause=UNCOMPUTED)

    def raise_faults(self) -> None:
        self._faults.report()

    def text(self, row: int, field: str, cell: Any) -> str:
        if cell is None or isinstance(cell, bool | list | dict):
            self.fault(row, field, "a job's name must be text or a number, and not empty")
        elif cell is UNCOMPUTED:
            self.fault_uncomputed(row, field)
        return as_name(cell)

    def note(self, message: str) -> None:
        note(self.source, message)

    def note_on_rows(self, rows: Iterable[int], message: str) -> None:
        """It waits, and counts only if one of them stays."""
        self._row_notes.setdefault(message, set()).update(self._rows[row] for row in rows)

    def mention_guesses_and_ignored(self, used: tuple[str, ...]) -> None:
        kept = {self._index[field] for field in used if field in self._index}
        on_rows = (x for x, rows in self._row_notes.items() if not rows.isdisjoint(self._rows))
        for message in (*on_rows, *self._assignment.notes):
            self.note(message)
        for column, remark in self._sheet.remarks:
            if column in kept:
                self.note(f"{self.title(column)} {remark}")
        for field in (x.name for x in JOB_FIELDS.values() if x.is_array and x.default is not None):
            if field in used and field in self._index and not self._is_filled(self._index[field]):
                self.note(f"{self.heading(field).text!r} is empty, so every job takes the default")
        ignored = [
            column
            for column, heading in enumerate(self.headings)
            if column not in kept | self._consulted and (heading.text or self._is_filled(column))
        ]
        keys = [
            *self._sheet.other_keys,
            *["precedences"] * bool(self.links and "after" not in used),
        ]
        if titles := [*map(self.title, ignored), *map(repr, keys)]:
            hints = self._hints.for_ignored(ignored[:MOST_IGNORED_SHOWN])
            hints += hints_for_keys(keys) if "after" in used else []
            self.note(". ".join([f"ignoring {some_of(titles, MOST_IGNORED_SHOWN)}", *hints]))

    @property
    def _hints(self) -> Hints:
        return Hints(self._assignment, self._vocabulary, self.all_columns)

    def _is_filled(self, column: int) -> bool:
        return any(cell is not None for cell in self.all_columns[column])

    def title(self, column: int) -> str:
        return repr(text) if (text := self.headings[column].text) else f"column {column + 1}"

    def _place(self, row: int | None, column: int | None) -> str:
        is_named = column is not None and column < len(self.headings)
        text = " ".join(self.headings[column or 0].text.split()) if is_named else ""
        origin = column and self._origins.get(column, column)
        return self._sheet.locate(row, origin) + f" ({text})" * bool(text)
