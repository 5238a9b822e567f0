"""Columns that have to do with several machines: one of their names, or one of times for each."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import chain
from typing import Any, NamedTuple

from bnc.formats.cells.notation import is_value
from bnc.formats.cells.unit_words import MINUTES_AND_SECONDS
from bnc.formats.patterns import regex
from bnc.formats.tables.choices import choice
from bnc.formats.tables.headings import LONGEST_HEADING, Heading, Vocabulary, words_in
from bnc.formats.tables.machines import Machines, machines_option
from bnc.formats.tables.signs import PIECE
from bnc.model.units import SECONDS_IN

_MACHINE = (
    "machines?|resources?|work ?(cent(er|re)|station)s?|(production|filling|packing|packaging) "
    "lines?|maschinen?|arbeitsplatz|m[aá]quinas?|macchin[ae]"
)
# These may also mean something else, as the line of an order does.
_LIKE_A_MACHINE = (
    "lines?|lini?en?|ligne|l[ií]nea|ovens?|kilns?|furnaces?|press(es)?|printers?|reactors?|mixers?"
    "|stations?|cells?|equipment|assets?|anlagen?|processors?|servers?|mach|mc|m per c|wc"
)
_TAIL = "( s)?( (ids?|names?|no|nr|number|codes?|list|options?|allowed))?"
_EITHER = f"({_MACHINE}|{_LIKE_A_MACHINE})"
ANY_MACHINE = _EITHER + _TAIL
_ALLOWED = "eligible|allowed|possible|permitted|qualified|capable|compatible|suitable|valid"
# The best first.
_NAMING = (
    regex(f"({_ALLOWED}) {_EITHER}{_TAIL}|eligible|eligibility|(can |may )?runs? on"),
    regex(f"((assigned|planned|primary|main|required) )?({_MACHINE}){_TAIL}|(machine|resource) 1"),
    regex(f"((assigned|planned|primary|main|required) )?({_LIKE_A_MACHINE}){_TAIL}"),
)
_CHOICE, _PLAIN, _VAGUE = range(len(_NAMING))
_ALTERNATIVE = regex(
    rf"(alt|alternate|alternative|backup|second|secondary|other) {_EITHER}{_TAIL}( \d)?"
    r"|(machine|resource) [2-9]"
)
_WORD = regex(r"[^\W\d_]+|\d+")
_BESIDE_A_NAME = regex(
    rf"(?<![^\W_])(on|at|for|by|per|auf)[\s_]*(?=({_EITHER})?[\s_.#-]*\0)"
    rf"|(?<![^\W_]){_EITHER}[\s_.#-]*(?=\0)|(?<![^\W_])m(?=\0\0)",
    re.IGNORECASE,
)
MOST_WORDS, CELLS_SAMPLED = 12, 50


class MachineColumn(NamedTuple):
    column: int
    doubt: str | None
    """What to tell the user, if it could be something else."""


def speaks_of_machines(heading: str) -> bool:
    return _rank(heading) is not None


def is_alternative(heading: str) -> bool:
    """Such a column names more machines, beside another that names the first."""
    return bool(_ALTERNATIVE.fullmatch(words_in(heading)))


def _rank(heading: str) -> int | None:
    words = words_in(heading)
    return next((rank for rank, pattern in enumerate(_NAMING) if pattern.fullmatch(words)), None)


def machine_column(
    headings: dict[int, str], cells_of: Callable[[int], list[Any]], machines: Machines
) -> MachineColumn | None:
    """Of these columns, the one that names machines. A vague heading needs a known one below."""
    ranks = {k: rank for k, text in headings.items() if (rank := _rank(text)) is not None}
    for k in sorted(ranks, key=ranks.__getitem__):
        if ranks[k] < _VAGUE:
            return MachineColumn(k, None)
        names = machines.all_named_in(cells_of(k))
        if any(map(machines.find, names)) or any(map(machines.has_sibling, names)):
            doubt = f"taking the numbers in {headings[k]!r} as machines"
            return MachineColumn(k, doubt if all(map(is_value, names)) else None)
    return None


def column_of_plan(headings: dict[int, str], columns: list[list[Any]]) -> int | None:
    """The one that has each job's machine, where none are listed to go by."""
    ranks = {k: _rank(text) for k, text in headings.items()}
    plain = (k for k, rank in ranks.items() if rank == _PLAIN)
    vague = (k for k, x in ranks.items() if x == _VAGUE and not any(map(is_value, columns[k])))
    return next(chain(plain, vague), None)


def hint_at_machines(
    heading: str, cells: list[Any], machines: Machines, may_choose: bool
) -> str | None:
    """For a column that is ignored."""
    names = machines.all_named_in(cells[:CELLS_SAMPLED]) if may_choose and len(machines) > 1 else []
    if names and all(map(machines.find, names)) and not all(map(is_value, names)):
        return f"If {heading!r} says where a job may run, give {choice('machines', heading)}"
    if (rank := _rank(heading)) is None:
        return None
    option = machines_option(machines.all_named_in(cells))
    if rank < _VAGUE and len(machines) < 2:
        return f"All jobs share one machine; for several, give {option}"
    return f"If {heading!r} names machines, give {option}"


def headings_of(texts: Sequence[str], vocabulary: Vocabulary) -> list[Heading]:
    """A whole header. Only that tells whether "D" is a due date, or the times on a machine D."""
    headings = [vocabulary.heading(text) for text in texts]
    machines, chosen = vocabulary.machines, vocabulary.chosen
    if not machines or chosen is None or "p" in chosen:
        return headings
    found = {}
    for k, text in enumerate(map(str.strip, texts)):
        timed = next(_as_times(text, machines, vocabulary), None)
        # Where it could mean something else, it needs the very letters of the name.
        is_vague = headings[k].field is not None or len(text) == 1
        if (
            timed
            and headings[k].field not in chosen
            and (str(timed.machine) in text or not is_vague)
        ):
            found[k] = timed
    alike = Counter(heading.name for heading in found.values())
    found = {k: x for k, x in found.items() if headings[k].field is None or alike[x.name] > 1}
    if any(heading.name for heading in found.values()):
        found = {k: heading for k, heading in found.items() if heading.name}
    others = [heading for k, heading in enumerate(headings) if k not in found]
    # Else it could be a row of data.
    if any(is_value(texts[k]) for k in found) and not (
        len(found) == len(machines) and any(x.field or not x.text for x in others)
    ):
        return headings
    return [found.get(k, heading) for k, heading in enumerate(headings)]


def _as_times(text: str, machines: Machines, vocabulary: Vocabulary) -> Iterator[Heading]:
    """Each reading as the times on a machine. It has no name if no word speaks of a time."""
    for machine, marked in _names_in(text[:LONGEST_HEADING], machines):
        before, _, after = _BESIDE_A_NAME.sub("", marked).partition("\0")
        rest = re.sub(r"[(\[]\s*[)\]]", "", f"{before} {after}".replace("\0", "")).strip(" _.,:@-")
        heading = vocabulary.heading("p" if rest in ("t", "T") else rest)
        if heading.field != "p":
            heading = vocabulary.heading(f"p {rest}")._replace(name="")
            # "1 (weeks)" has a unit, and "Week 1" has none.
            is_unit = heading.unit in (*SECONDS_IN, MINUTES_AND_SECONDS) and not before.strip()
            if heading.field != "p" or (rest and not is_unit):
                continue
        if not PIECE.search(heading.words):
            name = heading.name or "time" * heading.is_guess
            yield heading._replace(text=text, name=name, machine=machine, is_unit_inferred=False)


def _names_in(text: str, machines: Machines) -> Iterator[tuple[str, str]]:
    """Each machine, the longest first, and the text with NUL in its place: two for a number."""
    if name := machines.find(text):
        yield name, ""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    words, known = list(_WORD.finditer(spaced))[:MOST_WORDS], _by_letters(machines)
    for size in range(len(words), 0, -1):
        for first, last in zip(words, words[size - 1 :], strict=False):
            if name := known.get(_letters(spaced[first.start() : last.end()])):
                mark = "\0" * (1 + name.isdecimal())
                yield name, spaced[: first.start()] + mark + spaced[last.end() :]


@lru_cache(1)
def _by_letters(machines: Machines) -> dict[str, str]:
    counts = Counter(map(_letters, machines.names))
    return {_letters(name): name for name in machines.names if counts[_letters(name)] == 1}


def _letters(text: str) -> str:
    """The same for "Line 1" and "line_1", but not for 1.1 and 11."""
    return re.sub(r"(?<!\d) | (?!\d)", "", " ".join(_WORD.findall(text.casefold())))
