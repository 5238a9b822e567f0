"""Refusing too many set-ups as soon as that shows, since reading them all takes long."""

from collections.abc import Iterable, Iterator
from functools import cache
from itertools import chain, islice
from typing import Any

from bnc.formats.cells.rows import MOST_TITLE_LINES, NumberedRow, as_name, cell_at
from bnc.formats.setups.pair_columns import find_pairs_header, guess_pairs_header
from bnc.formats.setups.times import Known, folded, require_few
from bnc.model.problem.stated_setups import MOST_KEYS


def within_limits(source: str, known: Known, rows: Iterable[NumberedRow]) -> Iterator[NumberedRow]:
    """The same rows. A list of pairs may name any number of families that no job has."""
    rest, top = iter(rows), []
    for number, cells in islice(rest, MOST_TITLE_LINES):
        if len(cells) > MOST_KEYS:
            require_narrow(source, cells, known)
        top.append((number, cells))
    header = None
    if len(known) > MOST_KEYS:
        header = find_pairs_header(top, known) or guess_pairs_header(top, known)
    used, label = set[str](), cache(lambda cell: folded(as_name(cell)))
    for row in chain(top, rest):
        if header and known.issuperset(pair := [label(cell_at(row[1], k)) for k in header.sides]):
            used.update(pair)
            require_few(source, len(used))
        yield row


def require_narrow(source: str, header: list[Any], known: Known) -> None:
    """That of a matrix also has a corner, and may have a column for the first job."""
    require_few(source, len(header) - header.count(None) - 2)
    require_few(source, len({folded(as_name(cell)) for cell in header} & known))
