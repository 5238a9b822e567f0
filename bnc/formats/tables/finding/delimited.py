"""Finding the table in a text: its header, which also shows the separator, and its rows."""

import re
from collections.abc import Iterator
from itertools import islice, takewhile
from typing import NamedTuple

from bnc.formats.cells.notation import is_date
from bnc.formats.cells.rows import (
    MOST_COLUMNS,
    MOST_TITLE_LINES,
    Cells,
    NumberedRow,
    require_size,
    stripped,
)
from bnc.formats.cells.text import (
    LONGEST_HEADER,
    SEPARATORS,
    Text,
    aligned_cells,
    holds_cells,
    separators_in,
    split_line,
    words_of,
)
from bnc.formats.tables.finding.header import header_score, is_headless, may_label_a_row, turned
from bnc.formats.tables.headings import Vocabulary
from bnc.formats.tables.machine_columns import headings_of
from bnc.formats.tables.sheet import MOST_FAULTS, Sheet, sheet_under
from bnc.support.errors import InputError

# A good header is the header once this many lines under it have not been better.
LINES_UNDER_HEADER = 10


class Header(NamedTuple):
    line: int
    """From 0."""
    separator: str
    headings: list[str]
    height: int = 1
    """In lines."""


def sheet_in_text(text: Text, vocabulary: Vocabulary) -> Sheet:
    require_size(text.source, text.content.count("\n") - MOST_TITLE_LINES, 1)
    header = _find_header(text, vocabulary)
    text = text.with_one_table(header.line)
    lines = text.lines
    top, separator, headings, height = header
    if may_label_a_row(headings, vocabulary) and (sheet := _turned(text, header, vocabulary)):
        return sheet
    require_size(text.source, len(lines) - MOST_TITLE_LINES, len(headings))
    first, place = top + height, f"{text.source}, line {top + 1}, column 1"
    if is_headless(headings, vocabulary, place, lines[top].strip()):
        records = islice(text.records(top), MOST_TITLE_LINES)
        widths = (len(split_line(record, separator)) for _, record in records)
        first, header = top, header._replace(headings=[""] * max(widths))
    _mention_titles(text, header)
    return _sheet_from(first, text, header, vocabulary)._replace(titles=tuple(lines[:top]))


def _mention_titles(text: Text, header: Header) -> None:
    top, separator, headings, _ = header
    titles = takewhile(lambda record: record[0] < top, text.records())
    rows = [(k + 1, split_line(line, separator)) for k, line in titles if holds_cells(line)]
    # Between spaces, any number in a title would be a cell.
    rows = [row for row in rows if separator != " " or len(row[1]) == len(headings)]
    Cells(text.source, rows, separator).mention_titles(len(rows))


def _sheet_from(first: int, text: Text, header: Header, vocabulary: Vocabulary) -> Sheet:
    """The table whose rows begin in the line of this index."""
    top, separator, headings, _ = header
    width, fields = len(headings), [each.field for each in headings_of(headings, vocabulary)]
    least = _least_cells(fields, vocabulary)
    bare, faults = list(map(stripped, headings)), list[tuple[int, int, str]]()
    # A line may end with a separator.
    repeated_headers = bare, [*bare, None]

    def checked_rows() -> Iterator[NumberedRow]:
        rows = text.rows(separator, width, first, has_names=fields[:1] == ["job"])
        count, is_ever_full = 0, False
        for number, cells in rows:
            if cells in repeated_headers:
                continue
            if len(cells) == width:
                is_ever_full = True
            elif len(cells) < least or any(cells[width:]):
                faults.append((count, min(len(cells), width), _wrong_count(len(cells), width)))
            yield number, cells
            count += 1
            if len(faults) >= MOST_FAULTS:
                break
        is_too_wide = count and not is_ever_full and None in fields[: least - 1]
        if separator == " " and is_too_wide and first > top:
            raise InputError(
                f"{text.source}, line {top + 1}, column 1: the header has more words than any line "
                "has values; quote a heading of several words, or put commas between the cells"
            )

    sheet = sheet_under(
        (top + 1, headings),
        checked_rows(),
        text.source,
        "line",
        indent=lambda number, _, cell: text.indent(number, cell or "", separator),
        is_empty=lambda number: text.is_empty(number, separator),
    )
    return sheet._replace(separator=separator if width > 1 else None, faults=tuple(faults))


def _least_cells(fields: list[str | None], vocabulary: Vocabulary) -> int:
    """A line may end after the last field that is not optional."""
    numbered = [*((field, k) for k, field in enumerate(fields, 1)), *vocabulary.positions.items()]
    needed = (k for field, k in numbered if field not in (None, *vocabulary.optional))
    return min(max(needed, default=0), len(fields))


def _wrong_count(count: int, width: int) -> str:
    remedy = "add the rest" if count < width else "quote a cell that holds the separator"
    return f"this line has {count} values, but the header has {width}; {remedy}"


def _turned(text: Text, header: Header, vocabulary: Vocabulary) -> Sheet | None:
    if sum(1 for line in text.lines if line.strip()) > MOST_COLUMNS:
        return None
    require_size(text.source, max(line.count(header.separator) for line in text.lines), 1)
    rows = list(text.labelled_rows(header.separator, len(header.headings)))
    if (sheet := turned(Cells(text.source, rows, header.separator), vocabulary)) is None:
        return None
    # A value that is left out moves those after it to other jobs.
    jobs, counts = len(sheet.columns[0]), {cells[0]: len(cells) - 1 for _, cells in rows}
    faults = tuple(
        (count, k, f"this line has {count} values, but another has {jobs}; add the rest")
        for k, label in enumerate(sheet.headings)
        if (count := counts.get(label, jobs)) < jobs
        and vocabulary.heading(label).field not in (None, *vocabulary.optional)
    )
    return sheet._replace(faults=faults)


def _find_header(text: Text, vocabulary: Vocabulary) -> Header:
    own = text.lines[0].split(",")
    if (
        vocabulary.required in own[1:]
        and set(own) <= set(vocabulary.names)
        and not vocabulary.chosen
    ):
        # The fields' own names need no search, which would slow every start.
        return Header(0, ",", own)
    candidates = []
    top_lines = list(islice(text.records(), MOST_TITLE_LINES + LINES_UNDER_HEADER))
    for k, (number, line) in enumerate(top_lines[:MOST_TITLE_LINES]):
        is_comment = re.match(r"\s*(#+|//)\s*(?=\w)", line)
        bare = line[is_comment.end() if is_comment else 0 : LONGEST_HEADER]
        below = [
            x[:LONGEST_HEADER] for _, x in top_lines[k + 1 :][:LINES_UNDER_HEADER] if holds_cells(x)
        ]
        # The last line has only the one above it to show its separator.
        around = below or [x for _, x in top_lines[k - 1 : k] if holds_cells(x)]
        if text.separator is None:
            readings = _header_readings(bare, below, around, vocabulary)
        else:
            readings = [(text.separator, split_line(bare, text.separator))]
        for separator, cells in readings:
            has_required, known, *rest = header_score(cells, vocabulary)
            is_aligned = separator == "\t" and "\t\t" in bare.strip() and cells[0].strip()
            # With no name to go by, the table begins where lines begin to have one shape.
            has_shape = not known and len(cells) > 1 and _has_shape(cells, separator, below)
            is_fair = not is_aligned or not known
            score = has_required, not is_comment, known, *rest, is_fair, has_shape
            candidates.append((score, number, separator, cells))
        score, top, *_ = max(candidates)
        if score[:3] >= (True, True, 2) and number > top + LINES_UNDER_HEADER:
            break
    if not candidates:
        raise InputError(f"{text.source}, line 1, column 1: the file has no header line")
    _, number, separator, cells = max(candidates, key=lambda candidate: candidate[0])
    while len(cells) > 1 and not cells[-1].strip():
        cells.pop()
    return Header(number, separator, cells, dict(top_lines)[number].count("\n") + 1)


def _header_readings(
    line: str, below: list[str], around: list[str], vocabulary: Vocabulary
) -> list[tuple[str, list[str]]]:
    """Each way to split the line, with its separator."""
    # Under a header of one column they all tie, and with the first a comma is a decimal mark.
    marks = [mark for mark in SEPARATORS[:-1] if mark in (SEPARATORS[0], *separators_in(line))]
    readings = [(mark, split_line(line, mark)) for mark in marks]
    if (" " not in line and "\t" not in line) or (below and all(map(is_date, below))):
        return readings
    words, joined = words_of(line), list[str]()
    for word in words[:100]:
        both = vocabulary.heading(f"{joined[-1]} {word}" if joined else "")
        is_one = len(word) > 1 and both.field and not both.is_guess
        if joined and (word[:1] in "([" or is_one or _is_open(joined[-1])):
            joined[-1] += f" {word}"
        else:
            joined.append(word)
    aligned, loose = aligned_cells(line), [joined, words]
    is_marked = any(len(cells) > 1 and _fits(cells, mark, around) for mark, cells in readings)
    in_line = sum(len(aligned_cells(other)) == len(aligned) > 1 for other in below)
    if is_marked or in_line:
        # "Kiln Time" between tabs is one heading, unless the lines under it say otherwise.
        loose = [
            cells
            for cells in loose
            if sum(len(words_of(other)) == len(cells) for other in below) >= max(in_line, 1)
            and not (is_marked and header_score(cells, vocabulary).unknown)
        ]
    return readings + [(" ", cells) for cells in (aligned, *loose)]


def _is_open(heading: str) -> bool:
    return heading.count("(") > heading.count(")") or heading.count("[") > heading.count("]")


def _has_shape(cells: list[str], separator: str, below: list[str]) -> bool:
    """A title may by chance have as many words as a row, but not as most of them."""
    alike = sum(_fits(cells, separator, [line]) for line in below)
    return not below or alike > (len(below) // 2 if separator == " " else 0)


def _fits(cells: list[str], separator: str, lines: list[str]) -> bool:
    return any(len(split_line(line, separator)) == len(cells) for line in lines)
