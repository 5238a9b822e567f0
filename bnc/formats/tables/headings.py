"""What a heading says: the field that it names, and the unit in it."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from bnc.formats.cells.notes import some_of
from bnc.formats.cells.unit_words import (
    MINUTES_AND_SECONDS,
    SAYS_MINUTES_AND_SECONDS,
    UNIT_WORDS,
    unit_among,
)
from bnc.formats.patterns import regex
from bnc.formats.tables.machines import Machines

LONGEST_HEADING = 200
FIRST_GUESS = 100

_SPELLED = str.maketrans({"+": " plus ", "*": " times ", "/": " per "})
_BRACKET = regex(r"[(\[{]\s*(?:in )?([^)\]}]*?)[\s.]*[)\]}]")
_AROUND_A_UNIT = {"in", "working", "business", "calendar", "from", "today", "now"}
# Alone, "Hours" is an amount of time. "Day" and "Min" are not.
_AMOUNT = regex(r"(sec|second|min|minute|hr|hour|day|week)s\b")


class Heading(NamedTuple):
    text: str
    field: str | None = None
    name: str = ""
    unit: str | None = None
    """As written, if it is not a unit of time that is known."""
    remark: str = ""
    """What stands in brackets."""
    rank: int = 0
    """Of two columns for one field, the lower is taken."""
    is_unit_inferred: bool = False
    machine: str | None = None
    """It heads the times on this one alone."""

    @property
    def is_guess(self) -> bool:
        return self.rank >= FIRST_GUESS

    @property
    def words(self) -> str:
        return words_in(self.text)

    def answers_to(self, wanted: str) -> int:
        """How closely: 3 to the letter, 2 but for case and punctuation, 1 but for brackets."""
        plain = _plain(self.text)
        if self.text == wanted.strip():
            return 3
        forms = _squeezed(plain), _squeezed(_BRACKET.sub("", plain))
        return next((2 - k for k, form in enumerate(forms) if form == _squeezed(_plain(wanted))), 0)

    def is_operand(self, wanted: str) -> bool:
        """In an expression the operators count, or the line "Qty,Rate" would answer to Qty/Rate."""
        return Heading(self.text.translate(_SPELLED)).answers_to(wanted.translate(_SPELLED)) > 0


class Vocabulary(NamedTuple):
    """The fields of one kind of table, each with its names in order of preference."""

    names: dict[str, str]
    required: str
    json_keys: tuple[str, ...]
    optional: tuple[str, ...] = ()
    """A line may end before these."""
    guesses: tuple[tuple[str, str], ...] = ()
    """Fields with a pattern for the words of a heading that is none of their names."""
    chosen: Mapping[str, str] | None = None
    """The user's heading or number for a field, or "" for none. None if they cannot choose."""
    has_machine: bool = False
    """Whether shifts, breaks and set-ups may stand beside the table."""
    needs_header: bool = True
    has_date_headings: bool = False
    """Whether each date may have a column, as in a roster."""
    dated: tuple[str, ...] = ()
    """These fields may have their days in one column, and the times of day in another."""
    json_hints: str = ""
    """A pattern for other keys that are likelier than the rest to hold the table."""
    titles: str = ""
    """A pattern for the title of its sheet, where a workbook may hold the jobs too."""
    machines: Machines | None = None
    """Those that are listed. None if such a table knows of no machines."""
    parts: Mapping[str, Sequence[str]] = {}
    """While the header is sought: the headings that a field may be made of."""
    operands: Mapping[str, Sequence[int]] = {}
    """Once it is found: the columns that a field is made of."""

    @property
    def positions(self) -> dict[str, int]:
        chosen = (self.chosen or {}).items()
        return {field: int(text) for field, text in chosen if re.fullmatch(r"[0-9]{1,4}", text)}

    def heading(self, text: str) -> Heading:
        if "m" in text.lower() and SAYS_MINUTES_AND_SECONDS.search(text, 0, LONGEST_HEADING):
            rest = SAYS_MINUTES_AND_SECONDS.sub("", text[:LONGEST_HEADING])
            heading = (self._named(rest) or self._guessed(rest))._replace(
                text=text.strip(), unit=MINUTES_AND_SECONDS, is_unit_inferred=False
            )
        else:
            heading = self._named(text) or self._guessed(text)
        for field, wanted in (self.chosen or {}).items():
            fits = heading.is_operand if field in self.parts else heading.answers_to
            if wanted and field not in self.positions and fits(wanted):
                return heading._replace(field=field, rank=0)
        for field, parts in self.parts.items():
            is_free = field == self.required or not heading.field
            if is_free and any(map(heading.is_operand, parts)):
                return heading._replace(field=field, rank=0)
        return heading

    def _named(self, text: str) -> Heading | None:
        plain = _plain(text)
        bracket = _BRACKET.search(plain)
        remark = bracket[1] if bracket else ""
        name = _squeezed(plain.replace(bracket[0], "") if bracket else plain)
        readings: list[tuple[str, str | None]] = [(name, None), (name.removesuffix("s"), None)]
        if suffix := re.fullmatch(r"(.{3,}?)(?:in)?(seconds|minutes|hours|days|weeks)", name):
            readings.append((suffix[1], suffix[2]))
        if (parts := re.split(r"[\s_/,]+", plain))[-1] in UNIT_WORDS:
            readings.append(("".join(parts[:-1]).removesuffix("in"), UNIT_WORDS[parts[-1]]))
        for reading, unit in readings:
            for field, names in self.names.items():
                if reading in names.split():
                    rank = names.split().index(reading)
                    return _with_unit(Heading(text.strip(), field, reading, unit, remark, rank))
        return None

    def _guessed(self, text: str) -> Heading:
        remark = " ".join(_BRACKET.findall(_plain(text)))
        words = _words(_BRACKET.sub(" ", text[:LONGEST_HEADING]))
        unit = unit_among(" ".join(words))
        core = " ".join(w for w in words if w not in UNIT_WORDS and w not in _AROUND_A_UNIT)
        heading = _with_unit(Heading(text.strip(), None, core, None, remark))
        if heading.unit not in UNIT_WORDS and unit:
            heading = heading._replace(unit=unit, is_unit_inferred=len(words) > 1)
        phrases = [core, f"{core} time".strip()] if _AMOUNT.search(" ".join(words)) else [core]
        for rank, (field, pattern) in enumerate(self.guesses, FIRST_GUESS):
            if any(re.fullmatch(pattern, phrase) for phrase in phrases):
                return heading._replace(field=field, rank=rank)
        return heading


def columns_called(wanted: str, headings: Sequence[Heading]) -> list[int]:
    """Those that answer to it most closely, or the one that has this number, from 1."""
    closeness = [heading.answers_to(wanted) for heading in headings]
    best = max(closeness, default=0)
    if best < 3 and re.fullmatch(r"[0-9]{1,4}", wanted) and 0 < int(wanted) <= len(headings):
        return [int(wanted) - 1]
    return [k for k, each in enumerate(closeness) if each == best > 0]


def listed_headings(headings: Sequence[Heading]) -> str:
    return some_of([repr(heading.text[:40]) for heading in headings], 12)


def _with_unit(heading: Heading) -> Heading:
    remark = heading.remark
    if heading.unit or not remark or remark in UNIT_WORDS:
        return heading._replace(unit=heading.unit or UNIT_WORDS.get(remark))
    unit = unit_among(remark)
    return heading._replace(unit=unit or remark, is_unit_inferred=unit is not None)


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text[:LONGEST_HEADING]).casefold().strip()


def _squeezed(plain: str) -> str:
    return re.sub(r"[\W_]", "", plain) or plain


def words_in(text: str) -> str:
    return " ".join(_words(text))


def _words(text: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:LONGEST_HEADING])
    return re.findall(r"[^\W_]+", _plain(spaced.replace("/", " per ").replace("#", " no ")))
