"""Set-up times or costs as a file gives them, before they meet the jobs. Also as JSON."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from bnc.formats.cells.nodes import Node, is_list
from bnc.formats.cells.rows import as_name
from bnc.formats.cells.unit_words import units_in_prose
from bnc.formats.patterns import regex
from bnc.formats.setups.measures import Measure
from bnc.model.problem.stated_setups import MOST_KEYS
from bnc.support.errors import InputError

# The names of the row for the first job, unless a family is called so.
FIRST = regex(
    r"\W*((initial|first|start|starting)( ?(job|set-? ?ups?|state|up))?( times?| costs?)?"
    r"|init|begin|idle|empty|none|clean|cold|anfang|)\W*"
)


Rows = Mapping[str | None, dict[str, Any]]


class LazyRows(Rows):
    """Each row is made when it is read: a matrix by job would take hundreds of MB at once."""

    def __init__(self, labels: Iterable[str | None], row: Callable[[Any], dict[str, Any]]) -> None:
        self._labels, self._row = dict.fromkeys(labels), row

    def __getitem__(self, label: str | None) -> dict[str, Any]:
        if label not in self:
            raise KeyError(label)
        return self._row(label)

    def __contains__(self, label: object) -> bool:
        return label in self._labels

    def __iter__(self) -> Iterator[str | None]:
        return iter(self._labels)

    def __len__(self) -> int:
        return len(self._labels)


class SetupTimes(NamedTuple):
    """Cells by the label that they lead from and to. As the first of these, None is the start."""

    source: str
    cells: Rows
    place: Callable[[str | None, str], str]
    labels: list[str] | None
    """None if rows and columns follow the jobs. The cells then go by the jobs' names."""
    texts: tuple[str, ...] = ()
    """Titles and headings, which may state a unit."""
    separator: str | None = None
    is_sparse: bool = False
    """A missing entry is meant as 0."""


class Known(set[str]):
    """Every label that a job may go by, folded."""

    def __init__(self, labels: Iterable[str]) -> None:
        self._labels = set(labels)
        self._spellings = {folded(label): label for label in sorted(self._labels)}
        super().__init__(self._spellings)

    def spelling(self, label: str) -> str | None:
        """As the jobs have it."""
        return label if label in self._labels else self._spellings.get(folded(label))


def folded(label: str) -> str:
    """The same for "To White (min)" and "white", and for 07, 7.0 and 7."""
    if label.isascii() and label.isalnum() and label[0] != "0":
        return label.lower()
    text = " ".join(unicodedata.normalize("NFKC", label).casefold().split())
    if (bracket := re.search(r" ?[(\[][^(\[]{2,10}$", text)) and units_in_prose(bracket[0]):
        text = text[: bracket.start()]
    return re.sub(r"^(from|to):? |^0+(?=\d+$)|(?<=\d)\.0$", "", text)


def require_few(source: str, count: int) -> None:
    if count > MOST_KEYS:
        raise InputError(f"{source}: there are set-ups between over {MOST_KEYS:,} jobs or families")


def times_in_node(node: Node, is_initial: bool, names: list[str], measure: Measure) -> SetupTimes:
    """Objects by label, or lists in the order of the jobs."""

    def entries(each: Node) -> dict[str, Any]:
        """Each label with its key or index."""
        if isinstance(each.value, Mapping):
            return {as_name(key): key for key in each.value}
        if len(each.value) != len(names):
            raise each.error(
                f"this has {len(each.value)} entries, but a list needs "
                f"one for each of the {len(names)} jobs, so that the matrix is square; or name "
                f"them, as in {{from: {{to: {measure.noun}, ...}}, ...}}"
            )
        return positions

    def checked(each: Node, is_keyed: bool) -> Node:
        if not (isinstance(each.value, Mapping) if is_keyed else is_list(each.value)):
            form = f"{{to: {measure.noun}, ...}}" if is_keyed else f"[{measure.noun}, ...]"
            raise each.error(f"expected set-up {measure.noun}s like {form}")
        return each if is_keyed else each.holding(list(each.value))

    positions = {name: index for index, name in enumerate(names)}
    is_keyed = isinstance(node.value, Mapping)
    node = checked(node, is_keyed)
    rows: dict[str | None, Node] = {None: node}
    if not is_initial:
        require_few(node.source, len(node.value))
        rows = {label: checked(node.at(key), is_keyed) for label, key in entries(node).items()}
    keys = {a: entries(row) for a, row in rows.items()}

    def cells(a: str | None) -> dict[str, Any]:
        return dict(zip(keys[a], map(rows[a].value.__getitem__, keys[a].values()), strict=True))

    def place(a: str | None, b: str) -> str:
        return rows[a].place([keys[a][b]])

    labels = dict.fromkeys(label for a in rows if is_keyed for label in (a, *keys[a]))
    named = [label for label in labels if label is not None] if is_keyed else None
    return SetupTimes(node.source, LazyRows(rows, cells), place, named, is_sparse=True)
