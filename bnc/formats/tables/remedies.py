"""The options to type where a table needs --where, --map or an expression in --column."""

import shlex
import unicodedata
from collections.abc import Iterable, Sequence
from datetime import datetime, time
from typing import Any

from bnc.formats.cells.notation import NOTHING, is_value
from bnc.formats.cells.notes import some_of
from bnc.formats.cells.rows import as_name
from bnc.formats.tables.choices import choice
from bnc.formats.tables.headings import Heading

MOST_WORDS = 12
# The most urgent first. Other words go by the alphabet, as A, B and C do.
URGENCIES = "critical rush urgent hot highest high hoch medium mittel normal standard low niedrig"


def as_text(cell: Any) -> str:
    """As a user would type it. A workbook holds a day as its midnight."""
    is_day = isinstance(cell, datetime) and cell.time() == time()
    return "" if cell is None else as_name(cell.date() if is_day else cell)


def as_word(cell: Any) -> str:
    """The same for cells that differ only in letter case and spaces."""
    return " ".join(unicodedata.normalize("NFKC", as_text(cell)).casefold().split())


def _distinct(cells: Iterable[Any]) -> list[str]:
    first: dict[str, str] = {}
    for text in dict.fromkeys(map(as_text, cells)):
        first.setdefault(as_word(text), text)
    return list(first.values())


def listed_words(cells: Iterable[Any]) -> str:
    return some_of([repr(x[:40]) if x else "empty cells" for x in _distinct(cells)], MOST_WORDS)


def where_option(condition: str) -> str:
    return f"--where {shlex.quote(condition)}"


def map_option(field: str, cells: Iterable[Any]) -> str | None:
    """With numbers that fall from the first rank to the last. None for too many to be ranks."""
    words, known = [x for x in _distinct(cells) if x and x not in NOTHING], URGENCIES.split()
    if not 0 < len(words) <= MOST_WORDS:
        return None

    def rank(text: str) -> tuple[int, str]:
        word = as_word(text)
        return known.index(word if word in known else "normal"), word.zfill(3)

    pairs = (f"{word}={len(words) - k}" for k, word in enumerate(sorted(words, key=rank)))
    return f"--map {shlex.quote(field + ':' + ','.join(pairs))}"


def weight_hint(heading: Heading, cells: Sequence[Any]) -> str | None:
    """For a column that may hold priorities."""
    option, ranks = choice("w", heading.text), map_option("w", cells)
    if ranks is None:
        return None
    if not all(is_value(cell) for cell in cells if cell is not None):
        return f"To weigh the jobs by {heading.text!r}, give {option} {ranks}, or other numbers"
    return f"If less is more urgent, give {option} {ranks}" if "prio" in heading.words else None


def centre_hint(heading: Heading, cells: Sequence[Any]) -> str | None:
    """For a column that may say where each job runs."""
    centres = [x for x in _distinct(cells) if x]
    if len(centres) < 2:
        return None
    option = where_option(f"{heading.text}={centres[0]}")
    return f"To plan one {heading.text!r} alone, give {option}"
