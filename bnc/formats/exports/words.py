"""The option --map, which turns a field's words into values."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from bnc.formats.cells.notation import is_value
from bnc.formats.tables.choices import choice, entries_of, field_called
from bnc.formats.tables.headings import Vocabulary
from bnc.formats.tables.remedies import as_text, as_word, listed_words
from bnc.formats.tables.table import Table
from bnc.support.errors import InputError

Maps = Mapping[str, Mapping[Any, Any]] | Iterable[str]
# For each field, the value of each word.
Meanings = dict[str, dict[str, Any]]


def read_maps(given: Maps | None, vocabulary: Vocabulary) -> Meanings:
    """From entries such as "w:A=6,B=3", or from a mapping for each field."""
    meanings: Meanings = {}
    for entry in given.items() if isinstance(given, Mapping) else entries_of(given):
        name, pairs = _pairs(entry)
        try:
            known = meanings.setdefault(field_called(name, vocabulary), {})
        except InputError as error:
            way = f"For a heading, give the field too, as in {choice('w', name)} --map w:..."
            raise InputError(f"--map: {error}. {way}") from None
        for word, value in pairs:
            word = next((x for x in known if as_word(x) == as_word(word)), as_text(word))
            if known.setdefault(word, value) != value:
                raise InputError(f"--map gives {word!r} two values for {name!r}; give one")
    return meanings


def _pairs(entry: Any) -> tuple[str, list[tuple[Any, Any]]]:
    if isinstance(entry, tuple) and len(entry) == 2 and isinstance(entry[1], Mapping):
        return str(entry[0]), list(entry[1].items())
    name, _, rest = entry.partition(":") if isinstance(entry, str) else ("", "", "")
    # A value may have a decimal comma.
    pairs = [part.split("=") for part in re.split(r",(?=[^,=]*=)", rest.rstrip(", "))]
    if any(len(pair) != 2 for pair in pairs):
        raise InputError(f"--map takes FIELD:WORD=VALUE,..., such as w:A=6,B=3,C=1, not {entry!r}")
    return name.strip(), [(word, value.strip() or None) for word, value in pairs]


def replace_words(table: Table, meanings: Meanings) -> dict[str, list[int]]:
    """Each field gets a column of values. Returns the columns that it had, which stay."""
    originals: dict[str, list[int]] = {}
    for name, meaning in meanings.items():
        values = {as_word(word): value for word, value in meaning.items()}
        # There may be one for each machine, such as "p on A".
        fields = [field for field in table.columns if field.split()[0] == name]
        if not fields:
            raise table.error(
                f"--map needs a column for {name!r}; give {_way(table, name, values)}"
            )
        originals[name] = list(map(table.index_of, fields))
        for field, column in zip(fields, originals[name], strict=True):
            cells = [values.get(as_word(cell), cell) for cell in table.all_columns[column]]
            table.derive(field, table.headings[column], cells, [column])
        own = [cell for k in originals[name] for cell in table.all_columns[k]]
        present = set(map(as_word, own))
        if lacking := [word for word in meaning if as_word(word) not in present]:
            there = f"{table.title(originals[name][0])} has {listed_words(own)}"
            table.note(f"for --map, no row has {listed_words(lacking)}; {there}")
    return originals


def _way(table: Table, field: str, values: dict[str, Any]) -> str:
    for k in table.spare_columns:
        if not (values.keys() - {""}).isdisjoint(map(as_word, table.all_columns[k])):
            return choice(field, table.headings[k].text or str(k + 1))
    return choice(field)


def mention_unmapped(table: Table, meanings: Meanings, originals: dict[str, list[int]]) -> None:
    """A word that is left is refused where a number is needed. But a rank would pass for one."""
    for name, columns in originals.items():
        words = set(map(as_word, meanings[name]))
        cells = (cell for k in columns for cell in table.all_columns[k])
        left = [cell for cell in cells if as_word(cell) not in words and is_value(cell)]
        if left and any(map(is_value, words)):
            table.note(
                f"taking {listed_words(left)} in {table.title(columns[0])} as written; else add "
                "that to --map"
            )
