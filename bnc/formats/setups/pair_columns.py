"""The columns of a list of pairs: those from and to, and those of the time and the cost."""

import re
from collections.abc import Iterable
from itertools import permutations
from typing import Any, NamedTuple

from bnc.formats.cells.notation import is_date, is_money
from bnc.formats.cells.rows import (
    MOST_TITLE_LINES,
    NumberedRow,
    as_name,
    cell_at,
    width_of,
)
from bnc.formats.patterns import regex
from bnc.formats.setups.marks import is_ban, is_figure
from bnc.formats.setups.measures import MONEY
from bnc.formats.setups.times import Known, folded
from bnc.formats.tables.headings import Heading, Vocabulary
from bnc.model.units import SECONDS_IN

WIDEST_LIST, ROWS_SAMPLED = 20, 100

# Each of these tells its column's side, whatever the other column is called.
_FROM = regex(
    r"\b(from\w*|\w+from|prev\w*|pred|predecessor|preceding|preceded|prior|follows|last|old|source"
    r"|src|orig(in|ine|en|em)?|outgoing|von|vorher\w*|vorg[aä]e?nger\w*|alte[rs]?|alt|desde"
    r"|anterior|depuis|pr[eé]c[eé]dente?|van|vorige?|fr[aå]n?|od|из|от)\b|前|从"
)
_TO = regex(
    r"\b(to|into|next\w*|succ|successor|succeeding|following|followed|precedes|new|target|dst"
    r"|dest(ination|ino|inazione)?|incoming|nach\w*|folge\w*|zu|auf|neue?[rs]?|hacia|hasta"
    r"|siguiente|seguinte|vers|suivante?|successiv[oa]|naar|volgende|till?|на)\b|后|後|到"
)
# These tell the sides only together: "job, after" may well lead from the second to the first.
_TOGETHER = (
    "before after, avant après, antes después, de a, de à, de para, da a, z do, start end, "
    "initial final, first second, row col, row column, i j, j k, a b, 1 2"
)
_TIME = regex(r"time|duration|\bdur\b|zeit|dauer|te(mps|mpo)|tiempo|dur[eé]e|duraci|tijd|czas|时间")
_SETUP = regex(r"set ?up|change ?over|r(ü|ue)st|wechsel|cambio|changement|r[eé]glage|troca|omstel")
_OTHER_MEASURE = regex(
    r"[$€£¥%]|cost|kosten|co[uû]t|price|\b(usd|eur|gbp|kg|kwh|scrap|waste|qty|quantity|count|id|no"
    r"|nr|number|index|type|kind|class|code|level|crew|operators?|machine|line)\b"
)
_UNIT = regex(r"(time )?(units?|uom|einheit|unidad|unité)")
# With no names of its own, it only finds the unit in a heading.
_HEADINGS = Vocabulary({}, required="", json_keys=())


class PairsHeader(NamedTuple):
    headings: list[Any]
    """Empty if the list has none."""
    first_row: int
    sides: tuple[int, int]
    """The columns from and to."""
    is_direction_told: bool
    times: list[int]
    """The columns that may hold the time, the likeliest first."""
    is_time_told: bool
    """Their headings speak of a time or a set-up."""
    unit: int | None
    costs: list[int]
    """The columns whose headings or cells speak of money."""


class _Column(NamedTuple):
    heading: Heading
    labels: set[str]
    """Its first cells, folded."""
    has_numbers: bool
    has_dates: bool
    has_bans: bool
    has_currency: bool

    @property
    def is_time(self) -> bool:
        return speaks_of_time(self.heading.text)

    @property
    def may_hold_labels(self) -> bool:
        return not (self.is_time or self.has_dates)

    @property
    def is_setup(self) -> bool:
        return bool(_SETUP.search(self.heading.words))

    @property
    def is_money(self) -> bool:
        return self.has_currency or bool(MONEY.search(self.heading.text.casefold()))

    @property
    def is_other_measure(self) -> bool:
        is_named = bool(_OTHER_MEASURE.search(f"{self.heading.words} {self.heading.text}"))
        return is_named or (self.is_money and not self.is_time)


def speaks_of_time(title: Any) -> bool:
    heading = _HEADINGS.heading(str(title))
    return heading.unit in SECONDS_IN or bool(_TIME.search(heading.words))


def texts_with_unit(title: str) -> list[str]:
    """What the heading of the times says of their unit."""
    heading = _HEADINGS.heading(title)
    # Papers write s for a set-up, and "Min setup time" is the least one.
    is_misleading = re.fullmatch(r"s( [ijk]+)*|min .*time", heading.words)
    return [] if is_misleading else [title, heading.unit or ""]


def find_pairs_header(rows: list[NumberedRow], known: Known) -> PairsHeader | None:
    """One that tells the direction."""
    for row, (_, cells) in enumerate(rows[:MOST_TITLE_LINES]):
        is_header = 3 <= width_of(cells) <= WIDEST_LIST and not any(map(is_figure, cells))
        # A row of a matrix, or a forbidden pair, can lack a number too.
        if row and any(map(is_ban, cells)) and width_of(rows[row - 1][1]) >= width_of(cells):
            continue
        if not is_header or not (columns := _columns_under(row, rows)):
            continue
        sides = _told_sides(columns, known)
        # A row of units may come first.
        if sides and any(cell_at(x, sides[1]) is not None for _, x in rows[row + 1 : row + 3]):
            return _header(cells, row + 1, columns, sides, is_direction_told=True)
    return None


def guess_pairs_header(rows: list[NumberedRow], known: Known) -> PairsHeader | None:
    """Two columns of names and one of times, under headings that are unknown or missing."""
    filled = (
        row
        for row, (_, cells) in enumerate(rows[:MOST_TITLE_LINES])
        if width_of(cells) >= 3 and (any(map(is_figure, cells[:WIDEST_LIST])) or is_ban(cells[2]))
    )
    if (first := next(filled, None)) is None:
        return None
    if first and 3 <= width_of(rows[first - 1][1]) <= WIDEST_LIST:
        headings, columns = rows[first - 1][1], _columns_under(first - 1, rows)
        sides = [k for k in _likely_labels(columns, known) if columns[k].labels & known][:2]
    elif all(width_of(cells) == 3 for _, cells in rows[first:]):
        headings = []
        columns = _columns_under(0, [(0, [""] * 3), *rows[first : first + ROWS_SAMPLED]])
        # Three rows of three numbers are more likely a matrix of the wrong size.
        is_square = len(rows) - first == 3 and columns[1].has_numbers
        sides = [0, 1] if columns[1].labels & known and not is_square else []
    else:
        return None
    if len(sides) < 2:
        return None
    return _header(headings, first, columns, (min(sides), max(sides)), is_direction_told=False)


def _columns_under(top: int, rows: list[NumberedRow]) -> dict[int, _Column]:
    """None at all if the headings label the rows too, as in a matrix."""
    titles = rows[top][1]
    sample = [cells for _, cells in rows[top + 1 : top + 1 + ROWS_SAMPLED] if cells != titles]
    columns = {}
    for k, title in enumerate(titles):
        cells = {as_name(row[k]) for row in sample if k < len(row) and row[k] is not None}
        if title is not None:
            columns[k] = _Column(
                _HEADINGS.heading(str(title)),
                set(map(folded, cells)),
                any(map(is_figure, cells)),
                any(map(is_date, cells)),
                any(map(is_ban, cells)),
                any(map(is_money, cells)),
            )
    below = {folded(as_name(cell)) for row in sample for cell in row[:WIDEST_LIST] if cell} - {""}
    is_matrix = sum(folded(each.heading.text) in below for each in columns.values()) > 1
    return {} if is_matrix or not sample else columns


def _likely_labels(columns: dict[int, _Column], known: Known) -> list[int]:
    """The columns with labels that a job has, or else another column. The likeliest come first."""
    plain = {k: each.labels for k, each in columns.items() if each.may_hold_labels}

    def merit(k: int) -> tuple[int, float, float]:
        others = set[str]().union(*(labels for j, labels in plain.items() if j != k))
        return len(plain[k] & known), _share(plain[k], known), _share(plain[k], others)

    return sorted((k for k in plain if any(merit(k))), key=merit, reverse=True)


def _share(labels: set[str], among: set[str]) -> float:
    return len(labels & among) / max(len(labels), 1)


def _told_sides(columns: dict[int, _Column], known: Known) -> tuple[int, int] | None:
    likely = _likely_labels(columns, known)
    words = {k: each.heading.words for k, each in columns.items() if each.may_hold_labels}

    def first(candidates: Iterable[int], own: re.Pattern[str], other: re.Pattern[str]) -> list[int]:
        telling = [k for k in candidates if own.search(words[k]) and not other.search(words[k])]
        # Beside "from", a column "source" tells where the figure comes from.
        plainest = [k for k in telling if {"from", "to"} & set(words[k].split())]
        return (plainest or telling)[:1]

    left, right = first(likely, _FROM, _TO), first(likely, _TO, _FROM)
    if left and right:
        return left[0], right[0]
    for one, other in map(str.split, _TOGETHER.split(", ")):
        for a, b in permutations(words, 2):
            if _marked(words[a], one, words[b], other):
                return a, b
    rest = [k for k in likely if k not in left + right and not _SETUP.fullmatch(words[k])]
    if rest and (left or right):
        return (left or rest)[0], (right or rest)[0]
    # Labels that fit no job are a fault to be named later.
    left, right = first(words, _FROM, _TO), first(words, _TO, _FROM)
    return (left[0], right[0]) if left and right else None


def _marked(heading: str, mark: str, other_heading: str, other_mark: str) -> bool:
    """Whether two headings differ in just these words, as "job1" and "job2" do."""
    words, others = (re.findall(r"[^\W\d]+|\d+", each) for each in (heading, other_heading))
    return mark in words and [other_mark if word == mark else word for word in words] == others


def _header(
    headings: list[Any],
    first_row: int,
    columns: dict[int, _Column],
    sides: tuple[int, int],
    is_direction_told: bool,
) -> PairsHeader | None:
    rest = {k: each for k, each in columns.items() if k not in sides and not each.has_dates}
    units = [k for k, x in rest.items() if _UNIT.fullmatch(x.heading.words) and not x.has_numbers]
    # Crosses alone may be ticks. Without any number, the cells will be refused in their places.
    times = [k for k, x in rest.items() if x.has_numbers or (x.has_bans and x.is_time)]
    if not (times := times or [k for k in rest if k not in units]):
        return None
    costs = [k for k, x in rest.items() if x.is_money and (k in times or x.has_bans)]
    plausible = [k for k in times if not rest[k].is_other_measure]
    told = [k for k in plausible if rest[k].is_setup or rest[k].is_time]
    told.sort(key=lambda k: (rest[k].is_setup, rest[k].is_time), reverse=True)
    times, unit = told or plausible or times, next(iter(units), None)
    return PairsHeader(
        headings, first_row, sides, is_direction_told, times, bool(told), unit, costs
    )
