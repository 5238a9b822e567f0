"""The machines that an option or a file lists, and the cells that name some of them."""

import re
import shlex
import unicodedata
from collections.abc import Collection, Iterable, Mapping
from difflib import SequenceMatcher
from numbers import Integral
from typing import Any

from bnc.formats.cells.nodes import Node, is_list, squeezed
from bnc.formats.cells.notation import NOTHING
from bnc.formats.cells.notes import note, some_of
from bnc.formats.cells.objects import as_cell
from bnc.formats.cells.rows import as_name
from bnc.formats.patterns import regex
from bnc.model.problem.stated_machines import (
    MOST_MACHINES,
    MOST_NAMED,
    OWN_FIELDS,
    listed_machines,
)

# The widest come first, so that a name may hold a space or a slash.
SEPARATORS = (r"[;|\n]", ",", r"(?i)\s+(?:or|oder|ou)\s+", "/", r"\s+")
_ANY = regex(r"\*|(any|all|either|both|alle)( machines?| lines?)?|")
_OWN_KEYS = {squeezed(field): field for field in OWN_FIELDS}


class Machines:
    """Their names, in order. There are none unless the user has listed some.

    Attributes:
        own: By machine, what it has for itself: breaks, shifts or set-ups, under their fields.
    """

    def __init__(self, own: Mapping[str, dict[str, Node]] | None = None) -> None:
        self.own = dict(own or {})
        self._spellings = {_folded(name): name for name in self.own}
        if len(self._spellings) < len(self.own):
            self._spellings = {}

    def __len__(self) -> int:
        return len(self.own)

    @property
    def names(self) -> list[str]:
        return list(self.own)

    @property
    def are_named(self) -> bool:
        """Whether a table may name them. A count of 1 only says what holds anyway."""
        return self.names not in ([], ["1"])

    def find(self, name: str) -> str | None:
        """Letter case counts only if nothing else tells two machines apart."""
        return name if name in self.own else self._spellings.get(_folded(name))

    def has_sibling(self, name: str) -> bool:
        """Whether a listed one differs from it only in its number, as L1 does from L2."""
        stems = [re.sub(r"\d+", "0", _folded(x)) for x in (name, *self.own)]
        return stems[0] != "0" and stems[0] in stems[1:]

    def named_in(self, cell: Any) -> list[str] | None:
        """None for any machine. A name that is not listed is left as it was written."""
        if isinstance(cell, list):
            return [self.find(name) or name for name in map(as_name, cell)]
        text = "" if cell is None else as_name(cell)
        is_any = _ANY.fullmatch(_folded(text)) or _folded(text) in NOTHING
        return None if is_any and not self.find(text) else self._split(text)

    def _split(self, text: str, depth: int = 0) -> list[str]:
        if (name := self.find(text)) or depth == len(SEPARATORS):
            return [name or text]
        parts = filter(None, map(str.strip, re.split(SEPARATORS[depth], text)))
        names = [name for part in parts for name in self._split(part, depth + 1)]
        # A name that is not listed may well have a space in it.
        is_one = depth == len(SEPARATORS) - 1 and not self.own.keys() >= set(names)
        return [text] if is_one else names

    def all_named_in(self, cells: Iterable[Any]) -> list[str]:
        """Each name once."""
        distinct = {str(cell): cell for cell in cells}.values()
        return list(dict.fromkeys(x for cell in distinct for x in self.named_in(cell) or ()))

    def left_out(self, named: Collection[str]) -> list[str]:
        """Those of a table's names that are other machines, such as a line that is down.

        One that may be a listed machine in another spelling is not, nor are many with none listed.
        """
        others = [name for name in named if name and not self.find(name)]
        if not self.are_named or 1 < len(others) == len(named):
            return []
        return [x for x in others if not any(_resembles(x, name) for name in self.own)]

    def not_listed(self, name: str, others: Iterable[str] = ()) -> str:
        """The fault and its remedy. The `others` are named in the same place."""
        names = list(dict.fromkeys([*others, name]))
        fault = f"the machine {name[:40]!r} is not listed"
        if not self:
            return f"{fault}; give {machines_option(names)}"
        fault += f", only {listed_machines(self.own)}"
        if len(names) > 1 and self.own.keys().isdisjoint(names):
            return f"{fault}; give {machines_option(names)}"
        return f"{fault}; list it too, or mend its name"


def machines_option(names: list[str]) -> str:
    """As the user would write it for these."""
    is_plain = 1 < len(names) <= MOST_NAMED and not any("," in x or len(x) > 40 for x in names)
    return f"--machines {shlex.quote(','.join(sorted(names))) if is_plain else 'NAME,NAME,...'}"


def given_machines(option: Any) -> Machines:
    if option is None:
        return Machines()
    return machines_in(Node("--machines", option, lambda at: f"at {at}" if at else ""))


def with_those_beside(given: Machines, beside: Node | None) -> Machines:
    """The option overrules the file's list. A machine that both have keeps what is its own."""
    if beside is None:
        return given
    stated = machines_in(beside)
    if given and given.names != stated.names:
        note(beside.source, 'taking --machines in place of its "machines"')
    own = {name: stated.own.get(stated.find(name) or name, {}) | x for name, x in given.own.items()}
    return Machines(own) if given else stated


def machines_in(node: Node) -> Machines:
    """From their number, their names with commas between, or a list or a mapping of them."""
    if isinstance(text := node.value, str):
        is_count = re.fullmatch(r"\s*[+-]?[0-9]{1,4000}\s*", text)
        entries = [] if is_count else [node.holding(name) for name in text.split(",")]
        node = node.holding(int(text)) if is_count else node
    if isinstance(count := node.value, Integral) and not isinstance(count, bool):
        _require_few(node, int(count))
        return Machines({str(k + 1): {} for k in range(int(count))})
    if isinstance(node.value, Mapping):
        entries = [_under_key(node, key) for key in node.value]
    elif is_list(node.value):
        node = node.holding(list(node.value))
        entries = [node.at(k) for k in range(len(node.value))]
    elif not isinstance(text, str):
        raise node.error("expected the number of machines, or a list of their names")
    _require_few(node, len(entries))
    own: dict[str, dict[str, Node]] = {}
    ignored: dict[str, None] = {}
    for entry in entries:
        keys = entry.value if isinstance(entry.value, Mapping) else {}
        name_key = next((x for x in ("name", "machine", "id") if x in keys), None)
        if (name := _name(entry, keys[name_key] if name_key else entry.value)) in own:
            raise entry.error(f"two machines are named {name!r}; give each a name of its own")
        fields = {key: _OWN_KEYS.get(squeezed(key)) for key in keys if keys[key] is not None}
        own[name] = {field: entry.at(key) for key, field in fields.items() if field}
        ignored |= {repr(key): None for key, x in fields.items() if not x and key != name_key}
    if ignored:
        fields_read = f"{', '.join(OWN_FIELDS[:-1])} and {OWN_FIELDS[-1]}"
        listed = some_of(list(ignored))
        note(node.source, f"ignoring the machines' {listed}. Of each, {fields_read} are read")
    return Machines(own)


def _under_key(node: Node, key: Any) -> Node:
    if not isinstance((entry := node.at(key)).value, Mapping):
        raise entry.error('expected a machine like {"breaks": [...]}; or list their names')
    return entry.holding({**entry.value, "name": key})


def _name(entry: Node, given: Any) -> str:
    cell = as_cell(given)
    if cell is None or isinstance(cell, bool | list | Mapping) or not as_name(cell):
        raise entry.error('a machine has no name; list them like A,B or [{"name": "A"}, "B"]')
    return as_name(cell)


def _require_few(node: Node, count: int) -> None:
    if not 1 <= count <= MOST_MACHINES:
        remedy = "plan them in groups" if count > 0 else "give their number or their names"
        limits = f"there must be 1 to {MOST_MACHINES}"
        raise node.error(f"there are {count:,} machines, but {limits}; {remedy}")


def note_on_left_out(names: Iterable[str]) -> str:
    return f"ignoring what it says of {listed_machines(names)}, which --machines leaves out"


def _resembles(name: str, other: str) -> bool:
    """As "Line 01" does "L1", and "Lagre" does "Large". Another number is another machine."""
    both = squeezed(name), squeezed(other)
    numbers = [re.findall(r"[1-9]\d*", x) for x in both]
    short, long = sorted((re.sub(r"\d", "", x) for x in both), key=len)
    is_part = long.startswith(short) or long.endswith(short)
    is_alike = is_part or SequenceMatcher(None, short, long).ratio() >= 0.8
    # "Press A" and "Press B" differ as numbers do.
    marks = [re.findall(r"\b[^\W\d]$", _folded(x)) for x in (name, other)]
    if all(marks):
        return marks[0] == marks[1] and is_alike
    return is_alike and (numbers[0] == numbers[1] or not numbers[0])


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())
