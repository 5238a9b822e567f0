"""Headings from which a length can be worked out: a quantity, and a speed or a time per piece."""

import re
from collections.abc import Sequence

from bnc.formats.cells.unit_words import UNIT_WORDS
from bnc.formats.tables import signs
from bnc.formats.tables.choices import choice
from bnc.formats.tables.headings import Heading
from bnc.model.units import SECONDS_IN

_PER = r"\b(?:per|pro|par|por|je)"


def unit_of_rate(heading: Heading) -> str | None:
    """The hours of "Pieces per hour", or the minutes of "Speed (m/min)"."""
    found = re.search(rf"{_PER} (?:\d+ ?)?(\w+)", heading.words)
    word = {"minute": "min", "stunde": "h", "std": "h"}.get(found[1], found[1]) if found else "m"
    return None if word == "m" else UNIT_WORDS.get(word)


def is_time_per_piece(heading: Heading) -> bool:
    is_time = heading.unit in SECONDS_IN or re.search(signs.RESEMBLANCES["p"], heading.words)
    is_each = is_time and signs.PIECE.search(heading.words) and not unit_of_rate(heading)
    return bool(signs.PIECE_TIME.search(heading.words) or is_each)


def batch_factor(heading: Heading) -> str:
    """What a length then needs: "/100" for "Minutes per 100", and "*8" for "Pieces per 8 h"."""
    words = re.sub(r"(?<=\d) (?=000\b)", "", heading.words)
    if found := re.search(rf"{_PER} ([1-9]\d+|[2-9])", words):
        return f"{'*' if unit_of_rate(heading) else '/'}{found[1]}"
    found = re.search(rf"\b(100+) (\w+ )?{_PER}", words)
    return f"/{found[1]}" if found else ""


def length_option(headings: Sequence[Heading]) -> str | None:
    """If there is a quantity, and a rate or a time for each piece."""
    each = [("*", x) for x in headings if is_time_per_piece(x)]
    rates = [("/", x) for x in headings if unit_of_rate(x) or signs.RATE.search(x.words)]
    for sign, factor in (each + rates)[:1]:
        others = [x for x in headings if x is not factor]
        counts = [x for x in others if re.search(signs.QUANTITY, x.words)]
        # "Sheets", beside "Speed (sheets/h)".
        counted = re.findall(rf"(\w+?)s? {_PER}|{_PER} (\w+?)s?\b", factor.words)
        names = {before or after for before, after in counted}
        counts += [x for x in others if x.words.removesuffix("s") in names and not x.field]
        if counts:
            return choice("p", f"{counts[0].text}{sign}{factor.text}{batch_factor(factor)}")
    return None
