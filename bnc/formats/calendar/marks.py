"""The time off in a calendar that lists working time too, and marks which is which."""

import re
from typing import Any, NamedTuple

from bnc.formats.calendar.days import Span, have_gaps, is_calendar, is_whole_days, whole_days
from bnc.formats.calendar.words import State, names_shifts, state_in
from bnc.formats.calendar.working_time import lists_working_time
from bnc.formats.cells.notation import NOTHING, is_date, is_value
from bnc.formats.cells.notes import some_of
from bnc.formats.cells.rows import as_name
from bnc.formats.jobs.flags import ANSWERS
from bnc.formats.patterns import regex
from bnc.formats.tables.table import Table
from bnc.support.errors import InputError

_STATE_HEADING = regex(r"|(\w+ )?(status|state|type|kind|typ|art|tipo|estado|statut)( of \w+)?")
_OF_A_DAY = regex(r"day|tag|jour|d[ií]a|feri|festiv")


class Mark(NamedTuple):
    """What one column says of each row."""

    column: int
    is_off: list[bool]
    rank: int
    """Only the columns of the highest rank count."""


# A holiday on which the plant is open is a working day.
CAUSE, AMOUNT, VERDICT = range(3)


class Marks:
    """`times` are the fields that the `spans` come from."""

    def __init__(self, table: Table, times: list[str], spans: list[Span]) -> None:
        self._table, self._spans = table, spans
        self._has_ends = not {"end", "last day", "length"}.isdisjoint(times)
        self._is_calendar = is_calendar(spans)
        taken = {table.index_of(field) for field in (*times, *table.columns.keys() & {"all day"})}
        self._words = {
            k: list(map(_word, cells))
            for k, cells in enumerate(table.all_columns)
            if k not in taken
        }
        found = [mark for mark in map(self._mark_in, self._words) if mark is not None]
        self._marks = [mark for mark in found if mark.rank == max(each.rank for each in found)]
        if not found and all(map(is_whole_days, spans)):
            self._refuse_unknown_marks()

    def __bool__(self) -> bool:
        return bool(self._marks)

    def time_off(self, has_shifts: bool) -> list[Span]:
        table, spans, is_off = self._table, self._spans, self._verdicts()
        titles = " or ".join(table.title(mark.column) for mark in self._marks)
        working = {span: row for row, span in enumerate(spans) if not is_off[row]}
        off = {row: self._widened(span) for row, span in enumerate(spans) if is_off[row]}
        has_hours = not has_shifts and not all(map(is_whole_days, working))
        is_only_work = not off and not self._is_calendar
        if is_only_work or ((has_hours or not off) and have_gaps([*working, *off.values()])):
            place = self._place(min(working.values()), self._marks[0].column)
            raise lists_working_time(place, f"{titles} marks this row as working time")
        for row in (row for row in off if spans[row] in working):
            raise InputError(
                f"{self._place(row, self._marks[0].column)}: this is time off, but "
                f"{table.place(working[spans[row]])} has it as working time; keep the rows of "
                "one machine, and one row for each day"
            )
        for mark in self._marks:
            table.consult(mark.column)
        if working:
            table.note(
                f"taking only the {len(off):,} of {len(spans):,} rows that {titles} marks as time "
                "off; the others set no working hours, which --shifts gives"
            )
        return list(off.values())

    def _verdicts(self) -> list[bool]:
        first, *others = self._marks
        for other in others if first.rank == VERDICT else ():
            if other.is_off != first.is_off:
                row = next(row for row, x in enumerate(other.is_off) if x != first.is_off[row])
                raise InputError(
                    f"{self._place(row, other.column)}: this and {self._table.title(first.column)} "
                    "disagree on whether the machine works; keep one of the two columns"
                )
        # Any cause will do, but a day with hours in any of its shifts is not off.
        together = all if first.rank == AMOUNT else any
        return list(map(together, zip(*(mark.is_off for mark in self._marks), strict=True)))

    def _widened(self, span: Span) -> Span:
        """A day off may have the usual hours beside it, or 00:00 to 00:00."""
        headings = (self._table.headings[mark.column].words for mark in self._marks)
        is_day = span[0] == span[1] or any(map(_OF_A_DAY.search, headings))
        return whole_days(*span) if is_day and is_date(span[0]) else span

    def _mark_in(self, column: int) -> Mark | None:
        heading, words = self._table.headings[column], set(self._words[column]) - {None}
        state = state_in(heading.text)
        if not words or state is None or not (words & ANSWERS.keys() or _are_amounts(words)):
            return self._states_in(column, state)
        if state.is_cause and not self._is_calendar and (state.needs_calendar or self._has_ends):
            return None
        is_flag = not _are_amounts(words) or words <= {"0", "1"}
        # Shifts have numbers too, and a stop may last for 1 hour.
        if (
            heading.words in ("shift", "schicht", "turno")
            and _are_amounts(words)
            and "0" not in words
        ):
            return None
        is_time = bool(re.search(r"\b(h|hours?|hrs|min\w*)\b", heading.words))
        if (is_time and state.is_off) or (self._has_ends and (is_time or not is_flag)):
            return None
        is_off = [answer == state.is_off for answer in self._answers(column, state)]
        return Mark(column, is_off, CAUSE if state.is_cause else VERDICT if is_flag else AMOUNT)

    def _answers(self, column: int, state: State) -> list[bool]:
        """An amount means yes unless it is 0. Empty cells may stand for the one missing answer."""
        words = self._words[column]
        known: dict[str | None, bool] = {
            word: ANSWERS.get(word, bool(re.search("[1-9]", word)))
            for word in set(words)
            if word is not None and (word in ANSWERS or is_value(word))
        }
        if len(answers := set(known.values())) == 1:
            is_no = answers == {False}
            # Beside "no", a holiday may go by its name.
            known = dict.fromkeys(words if is_no and state.is_cause else [None], is_no) | known
        for row in (row for row, word in enumerate(words) if word not in known):
            fault = "this does not say if the machine works; write yes or no"
            raise InputError(f"{self._place(row, column)}: {fault}")
        return [known[word] for word in words]

    def _states_in(self, column: int, own: State | None) -> Mark | None:
        """Cells such as "Working" and "Closed", or the names of a calendar's holidays."""
        table, words = self._table, self._words[column]
        heading, is_name = table.headings[column], column in table.name_columns
        if names_shifts(heading.text) and not (
            own and self._is_calendar and "day" in heading.words
        ):
            return None
        states = {word: state for word in set(words) if word and (state := state_in(word))}
        is_listed = not self._is_calendar and table.name_columns not in ([], [column])
        working = {
            x for x, s in states.items() if not (s.is_off or (s.needs_calendar and is_listed))
        }
        is_state = is_name or own or _STATE_HEADING.fullmatch(heading.words)
        if working and (is_state or len(working) < len(states)):
            if others := sorted(set(filter(None, words)) - states.keys()):
                table.note(f"taking {some_of(list(map(repr, others)))} as time off; else mend that")
            blank = self._has_ends or not any(state.is_off for state in states.values())
            is_off = [blank if word is None else word not in working for word in words]
            # "Weekday" says nothing against a holiday in another column.
            return Mark(
                column, is_off, CAUSE if any(states[x].is_cause for x in working) else VERDICT
            )
        is_sparse = self._is_calendar and 0 < words.count(None) < len(words)
        if is_sparse and ((own and own.is_off) or (is_state and states)):
            return Mark(column, [word is not None for word in words], CAUSE)
        return None

    def _refuse_unknown_marks(self) -> None:
        if any(None not in self._words[k] for k in self._table.name_columns):
            return
        for column, words in self._words.items():
            used, heading = set(words), self._table.headings[column]
            unknown = [word for word in used if word and state_in(word) is None]
            is_state = self._is_calendar and unknown and _STATE_HEADING.fullmatch(heading.words)
            if len(used) > 1 and (used <= {*ANSWERS, None} or (is_state and heading.text)):
                raise InputError(
                    f"{self._place(None, column)}: {max(unknown)!r} could mean a working day or a "
                    "day off; write yes and no under 'working' or 'closed', or remove this column"
                )

    def _place(self, row: int | None, column: int) -> str:
        return f"{self._table.source}, {self._table.place_in_column(row, column)}"


def _word(cell: Any) -> str | None:
    word = None if cell is None else as_name(cell).casefold()
    return None if word in NOTHING else word


def _are_amounts(words: set[Any]) -> bool:
    return all(is_value(word) and not is_date(word) for word in words)
