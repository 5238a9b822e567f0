"""The option --where, which chooses rows by what a column holds."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from bnc.formats.cells.nodes import is_list, squeezed
from bnc.formats.cells.notation import Notation
from bnc.formats.cells.rows import UNCOMPUTED
from bnc.formats.exports.comparisons import rows_beyond
from bnc.formats.tables.choices import entries_of
from bnc.formats.tables.headings import columns_called
from bnc.formats.tables.remedies import as_text, as_word, listed_words, where_option
from bnc.formats.tables.table import Table
from bnc.support.errors import InputError

Filters = Mapping[str, Any] | Iterable[str]


class Filter(NamedTuple):
    heading: str
    values: tuple[str, ...]
    is_negated: bool = False
    alternative: "Filter | None" = None
    """A row that passes this one passes too."""
    sign: str = "="

    @property
    def text(self) -> str:
        own = f"{self.heading}{'!' * self.is_negated}{self.sign}{','.join(self.values)}"
        return own if self.alternative is None else f"{own} or {self.alternative.text}"

    def __str__(self) -> str:
        return where_option(self.text)


def read_filters(given: Filters | None) -> list[Filter]:
    """From entries such as "Status!=Done,Cancelled", or from the values to keep by heading."""
    if isinstance(given, Mapping):
        return [
            Filter(str(heading), tuple(map(as_text, kept if is_list(kept) else [kept])))
            for heading, kept in given.items()
        ]
    return list(map(_filter, entries_of(given)))


def _filter(entry: Any) -> Filter:
    """An "or" is part of a value, unless another condition follows it."""
    text, alternative = entry if isinstance(entry, str) else "", None
    if parts := re.fullmatch(
        r"([^=]*=[^=]*|[^=]*[<>][^=]*?) or ([^=]+=.*|[^=]+[<>].*)", text, re.S
    ):
        text, alternative = parts[1], _filter(parts[2])
    if found := re.fullmatch(r"([^=]*[^=!<>])(!?)==?(.*)", text, re.S):
        return Filter(found[1].strip(), tuple(found[3].split(",")), bool(found[2]), alternative)
    if found := re.fullmatch(r"([^=<>]+)([<>]=?)([^=<>]+)", text):
        return Filter(found[1].strip(), (found[3].strip(),), False, alternative, found[2])
    raise InputError(
        "--where takes HEADING=VALUES or HEADING!=VALUES, such as Status=Open,Released, or a "
        f"comparison, such as Quantity>0, not {entry!r}"
    )


def unwanted_rows(table: Table, filters: Sequence[Filter], notation: Notation) -> set[int]:
    """Those that fail any filter. A row whose cells may have slipped stays, to be refused."""
    unwanted: set[int] = set()
    for each in filters:
        column = _column(table, each)
        cells, title = table.all_columns[column], table.title(column)
        left = [cell for row, cell in enumerate(cells) if row not in unwanted]
        unwanted |= _failing_rows(table, each, notation)
        if len(unwanted) == table.length > 0:
            among = "in the rows that the other filters leave, " * (len(left) < len(cells))
            raise table.error(f"{each} leaves no row; {among}{title} has {listed_words(left)}")
    return unwanted - table.misshapen_rows()


def _failing_rows(table: Table, each: Filter, notation: Notation) -> set[int]:
    table.consult(column := _column(table, each))
    if each.sign == "=":
        failing = _unmatched_rows(table, each, column)
    else:
        failing = rows_beyond(table, column, each.sign, each.values[0], notation)
    return (
        failing & _failing_rows(table, each.alternative, notation) if each.alternative else failing
    )


def _unmatched_rows(table: Table, each: Filter, column: int) -> set[int]:
    cells = table.all_columns[column]
    words = list(map(as_word, cells))
    asked = _asked(each.values, present := set(words))
    if lacking := [value for word, value in asked.items() if word not in present]:
        there = f"{table.title(column)} has {listed_words(cells)}"
        table.note(f"for {each}, no row has {listed_words(lacking)}; {there}")
    if near := _near_misses(asked, present):
        table.note(f"for {each}, {listed_words(near)} is another value; else add it")
    return {row for row, word in enumerate(words) if (word in asked) == each.is_negated}


def _column(table: Table, each: Filter) -> int:
    found = columns_called(each.heading, table.own_headings)
    if len(found) != 1:
        fault = "fits several columns; give a number, from 1" if found else "fits no column"
        raise table.error(f"{each} {fault}; found {table.found}")
    for row in (row for row, x in enumerate(table.all_columns[found[0]]) if x is UNCOMPUTED):
        raise InputError(
            f"{table.source}, {table.place_in_column(row, found[0])}: this is {UNCOMPUTED}; open "
            "the file in a spreadsheet, recalculate it and save it"
        )
    return found[0]


def _asked(values: Sequence[str], present: set[str]) -> dict[str, str]:
    """By their words. A cell such as "Smith, J." has a comma of its own."""
    asked, first = {}, 0
    while first < len(values):
        runs = range(len(values), first, -1)
        last = next((k for k in runs if as_word(",".join(values[first:k])) in present), first + 1)
        value, first = ",".join(values[first:last]), last
        asked[as_word(value)] = value
    return asked


def _near_misses(asked: Collection[str], present: set[str]) -> list[str]:
    """Such as "open." or "open rush" beside "open", and "01" or "1.0" beside "1"."""

    def plain(word: str) -> str:
        return squeezed(re.sub(r"^0+(?=\d)|(?<=\d)[.,]0+$", "", word))

    forms, starts = set(map(plain, asked)), tuple(f"{word} " for word in asked)
    return sorted(x for x in present.difference(asked) if plain(x) in forms or x.startswith(starts))
