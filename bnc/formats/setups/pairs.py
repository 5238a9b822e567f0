"""Set-up times as a list: a row for each pair, with the columns from, to and time."""

from functools import cache
from typing import Any, NamedTuple

from bnc.formats.cells.notation import is_value
from bnc.formats.cells.notes import some_of
from bnc.formats.cells.rows import MOST_TITLE_LINES, Cells, NumberedRow, as_name, cell_at
from bnc.formats.patterns import regex
from bnc.formats.setups.times import FIRST, SetupTimes, folded
from bnc.formats.tables.headings import Vocabulary

PAIRS = Vocabulary(
    {
        "from": "from previous prev predecessor before source von i",
        "to": "to next successor after target nach j",
        "time": "time setup setuptime changeover changeovertime duration value rüstzeit zeit",
        "unit": "unit uom",
    },
    required="time",
    json_keys=("setups",),
    guesses=(
        ("from", r"(from|previous|prev) (?!to\b)\w+|\w+ from"),
        ("to", r"(to|next) (?!from\b)\w+|(?!from )\w+ to"),
        ("time", r".*(time|duration)|set ?up|change ?over"),
    ),
)
WIDEST_LIST = 20
_ANY = regex(r"\*|any|all|(all )?others?|default")


class PairsHeader(NamedTuple):
    row: int
    """−1 if there is none."""
    columns: dict[str, int]


def find_pairs_header(rows: list[NumberedRow]) -> PairsHeader | None:
    for row, (_, cells) in enumerate(rows[:MOST_TITLE_LINES]):
        if len(cells) > WIDEST_LIST or any(map(is_value, cells)):
            continue
        headings = {k: PAIRS.heading(str(c)) for k, c in enumerate(cells) if c is not None}
        best_last = sorted(headings, key=lambda k: (-headings[k].rank, -k))
        columns = {field: k for k in best_last if (field := headings[k].field)}
        others = [k for k in headings if k not in columns.values()]
        if "time" not in columns and len(others) == 1:
            columns["time"] = others[0]
        # A matrix may have jobs named i and j.
        below = (cell_at(cells, columns.get("to")) for _, cells in rows[row + 1 :][:1])
        is_short = len(headings) > 3 and any(len(each.text) == 1 for each in headings.values())
        if columns.keys() >= {"from", "to", "time"} and not is_short and None not in below:
            return PairsHeader(row, columns)
    return None


def times_in_pairs_by_shape(found: Cells, known: set[str]) -> SetupTimes | None:
    """Two columns of names and one of times, under headings that are unknown or missing."""
    rows = [row for row, (_, cells) in enumerate(found.rows) if is_value(cell_at(cells, 2))]
    body = [cells for _, cells in found.rows[rows[0] :]] if rows else []
    if not body or any(
        any(cells[3:]) or is_value(cell_at(cells, 1)) or len(cells) < 3 for cells in body
    ):
        return None
    if known.isdisjoint(folded(as_name(cells[1])) for cells in body):
        return None
    found.note("taking the three columns as from, to and time; else head them so")
    return times_in_pairs(found, PairsHeader(rows[0] - 1, {"from": 0, "to": 1, "time": 2}), known)


def times_in_pairs(found: Cells, header: PairsHeader, known: set[str]) -> SetupTimes:
    top, columns = header
    headings = found.rows[top][1] if top >= 0 else []
    texts = [c for _, cells in found.rows[: max(top, 0)] for c in cells if isinstance(c, str)]
    title = str(cell_at(headings, columns["time"]) or "")
    texts += [title, PAIRS.heading(title).unit or "", *found.comments]
    found.mention_titles(max(top, 0))
    if title and (heading := PAIRS.heading(title)).field != "time" and heading.unit is None:
        found.note(f"taking {title!r} as the set-up time")
    if spare := [repr(c) for k, c in enumerate(headings) if c and k not in columns.values()]:
        found.note(f"ignoring {some_of(spare)}")
    cells: dict[str | None, dict[str, Any]] = {}
    rows: dict[tuple[str | None, str], int] = {}

    @cache
    def label(cell: Any) -> str | None:
        """None for the start, and "*" for any job."""
        if (plain := folded(name := as_name(cell))) in known:
            return name
        return "*" if _ANY.fullmatch(plain) else None if FIRST.fullmatch(plain) else name

    for row, (_, line) in enumerate(found.rows[top + 1 :], top + 1):
        first, second, time, unit = (cell_at(line, columns.get(field)) for field in PAIRS.names)
        if line == headings or (second is None and time is None and " " in str(first)):
            texts += [str(first)] * (line != headings)
            continue
        if any(cell is not None for cell in line[max(len(headings), 3) :]):
            fault = "this value has no heading; quote a cell that holds the separator"
            raise found.error(row, len(line) - 1, fault)
        for field, cell in (("from", first), ("to", second), ("time", time)):
            if cell is None:
                # It could also stand for the name above it.
                remedy = "fill it in" + ", with 'start' for the first job" * (field == "from")
                raise found.error(row, columns[field], f"{field!r} is empty; {remedy}")
        a, b = label(first), label(second)
        if b is None or ("*" in (a, b) and "*" not in known):
            column = columns["from" if a == "*" else "to"]
            raise found.error(row, column, "this names no one job or family; list each pair")
        time = time if unit is None else f"{time} {unit}"
        if cells.setdefault(a, {}).setdefault(b, time) != time:
            earlier = found.place(rows[a, b], columns["time"])
            raise found.error(
                row, columns["time"], f"this pair has another time at {earlier}; keep one"
            )
        rows[a, b] = row
    return SetupTimes(
        found.source,
        cells,
        lambda a, b: found.place(rows[a, b], columns["time"]),
        list(dict.fromkeys(label for pair in rows for label in pair if label is not None)),
        tuple(texts),
        found.separator,
    )
