"""Rows that have others under them, by a level, a code, a parent or their indentation."""

import re
from collections.abc import Iterator
from fractions import Fraction

from bnc.formats.cells.notation import is_value
from bnc.formats.cells.rows import as_name
from bnc.formats.jobs.suspect_rows import (
    MOST_BY_HAND,
    Amounts,
    mention_suspect,
)
from bnc.formats.patterns import regex
from bnc.formats.tables.table import Table
from bnc.model.units import Exact

# For the row of each parent, all rows under it.
Outline = dict[int, list[int]]

_LEVEL = regex(r"((outline|wbs|indent) )?level|indent|depth")
_CODE = regex(r"wbs( code| no| number| id)?|outline( number| no)?")
_PARENT = regex(r"parent( id| task| job)?")
_FLAG = regex(r"(is )?summary( task)?|(task |row )?type")
_CERTAIN = regex(r".*(outline|wbs|indent|summary|type).*")
# A total of rounded cells is off by about this share.
ROUNDING = Fraction(1, 200)
DEEPEST_OUTLINE = 100


def is_near(amount: Exact | None, total: Exact) -> bool:
    if amount is None:
        return False
    is_whole = amount.denominator == total.denominator == 1
    return abs(Fraction(amount - total)) <= (0 if is_whole else total * ROUNDING)


def outlines(table: Table, read_amounts: Amounts) -> Iterator[tuple[str, Outline]]:
    """Each outline, with what shows it. Where that leaves a doubt, the sums decide."""
    for k in (*table.spare_columns, *table.name_columns[:1]):
        if not (parents := _outline_in(table, k)):
            continue
        heading = table.headings[k]
        if _CERTAIN.fullmatch(heading.words) or _adds_up(parents, read_amounts()):
            table.consult(k)
            yield repr(heading.text), parents
        elif not _LEVEL.fullmatch(heading.words):
            mention_suspect(table, min(parents), f"{heading.text!r} puts others under it")
    for k in table.name_columns if table.length <= MOST_BY_HAND else ():
        parents = _under_levels(table.indents(k))
        # Numbers are padded to line up, and one row that is set in may be a slip.
        if all(len(parts) < 2 for parts in parents.values()) or is_value(table.all_columns[k][-1]):
            continue
        if _adds_up(parents, read_amounts()):
            yield "the indentation", parents
        else:
            mention_suspect(table, min(parents), "others are indented under it")


def _adds_up(parents: Outline, amounts: list[Exact | None]) -> bool:
    return all(
        amounts[row] is None
        or is_near(amounts[row], sum(amounts[j] or 0 for j in parts if j not in parents))
        for row, parts in parents.items()
    )


def _outline_in(table: Table, column: int) -> Outline:
    words, cells = table.headings[column].words, table.all_columns[column]
    texts = ("" if cell is None else as_name(cell) for cell in cells)
    if _LEVEL.fullmatch(words):
        levels = [int(text) for text in texts if text.isdecimal() and len(text) < 3]
        return _under_levels(levels) if len(levels) == len(cells) else {}
    is_dotted = any(re.fullmatch(r"\d+\.1", str(cell)) for cell in cells[:10])
    if _CODE.fullmatch(words) or (is_dotted and column in table.name_columns):
        codes = [re.sub(r"\.0?$", "", text) for text in texts]
        return _under_parents(codes, [code.rpartition(".")[0] for code in codes])
    if _PARENT.fullmatch(words):
        parent_names = list(texts)
        names = (list(map(as_name, table.all_columns[k])) for k in table.name_columns)
        return next(filter(None, (_under_parents(each, parent_names) for each in names)), {})
    if _FLAG.fullmatch(words):
        marks = ("summary",) if "type" in words else ("yes", "true", "1", "y", "x")
        levels = [int(text.lower() not in marks) for text in texts]
        return {row: [] for row, level in enumerate(levels) if not level} | _under_levels(levels)
    return {}


def _under_levels(levels: list[int]) -> Outline:
    parents: Outline = {}
    above: list[int] = []
    for row, level in enumerate(levels):
        while above and levels[above[-1]] >= level:
            above.pop()
        for parent in above:
            parents.setdefault(parent, []).append(row)
        above.append(row)
    return parents


def _under_parents(names: list[str], parent_names: list[str]) -> Outline:
    rows = {name: row for row, name in enumerate(names) if name}
    parents: Outline = {}
    for row, name in enumerate(parent_names):
        seen = {row}
        while (parent := rows.get(name, row)) not in seen and len(seen) < DEEPEST_OUTLINE:
            parents.setdefault(parent, []).append(row)
            seen.add(parent)
            name = parent_names[parent]
    return parents
