"""Tables in text: with commas, semicolons, tabs, bars or spaces between the cells."""

import csv
import re
import warnings
from collections.abc import Iterator
from itertools import islice

from bnc.formats.tables.headings import Vocabulary
from bnc.formats.tables.sheet import (
    MOST_COLUMNS,
    MOST_FAULTS,
    MOST_TITLE_LINES,
    NumberedRow,
    Sheet,
    header_score,
    is_data,
    may_label_a_row,
    mention_rows_above,
    require_positions,
    require_size,
    turned,
)
from bnc.support.errors import InputError, InputWarning

# Under a header of one column they all tie, and with the first a comma is a decimal mark.
SEPARATORS = ";\t|, "
COMMENTS = ("#", "//", "```")
LONGEST_HEADER = 20_000
# A good header is the header once this many lines under it have not been better.
LINES_UNDER_HEADER = 10
_WORD = re.compile(r'"((?:[^"]|"")*)"|(\d[\d./-]{7,} \d+:\S+(?: [AaPp][Mm]\b)?|\S+)')
_RULE = re.compile(r"[\s|:+=-]*-{3}[\s|:+=-]*")


def read_delimited(source: str, text: str, vocabulary: Vocabulary) -> Sheet:
    require_size(source, text.count("\n") - MOST_TITLE_LINES, 1)
    lines = text.split("\n")
    top, separator, header = _find_header(source, lines, vocabulary)
    if may_label_a_row(header, vocabulary):
        rows_of_fields = _rows_of_fields(source, lines, separator, len(header))
        if sheet := turned(source, "line", rows_of_fields, vocabulary):
            return sheet._replace(
                separator=separator, faults=_short_rows(sheet, rows_of_fields, vocabulary)
            )
    require_size(source, len(lines) - MOST_TITLE_LINES, len(header))
    first = top + 1
    if is_data(header, vocabulary):
        require_positions(f"{source}, line {top + 1}, column 1", lines[top].strip(), vocabulary)
        widths = (len(_cells(line, separator)) for line in lines[top : top + MOST_TITLE_LINES])
        first, header = top, [""] * max(widths)
    above = [
        (k + 1, _cells(line, separator)) for k, line in enumerate(lines[:top]) if is_text(line)
    ]
    mention_rows_above(
        source, "line", [row for row in above if separator != " " or len(row[1]) == len(header)]
    )
    width, fields = len(header), [vocabulary.heading(cell).field for cell in header]
    needed = [k for k, field in enumerate(fields) if field and field not in vocabulary.optional]
    needed += [
        k - 1 for field, k in vocabulary.positions.items() if field not in vocabulary.optional
    ]
    least = min(max(needed, default=-1) + 1, width)
    is_ever_full, last_heading = False, header[-1].strip()
    rows, numbers, faults = list[list[str]](), [], []
    for number, cells in data_rows(source, lines, first, separator, width, fields):
        if cells[-1].strip() == last_heading and _is_same(cells, header):
            continue
        if len(cells) != width:
            if len(cells) < least or "".join(cells[width:]).strip():
                remedy = (
                    "add the rest"
                    if len(cells) < width
                    else "quote a cell that holds the separator"
                )
                counts = f"this line has {len(cells)} values, but the header has {width}"
                faults.append((len(rows), min(len(cells), width), f"{counts}; {remedy}"))
            cells = [*cells, *[""] * width][:width]
        else:
            is_ever_full = True
        rows.append(cells)
        numbers.append(number)
        if len(faults) >= MOST_FAULTS:
            break

    is_too_wide = rows and not is_ever_full and None in fields[: least - 1]
    if separator == " " and is_too_wide and first > top:
        raise InputError(
            f"{source}, line {top + 1}, column 1: the header has more words than any line has "
            "values; quote a heading of several words, or put commas between the cells"
        )

    def locate(row: int | None, column: int | None) -> str:
        return f"line {1 + (top if row is None else numbers[row])}, column {1 + (column or 0)}"

    columns = [[cells[k].strip() or None for cells in rows] for k in range(width)]

    def indent(row: int, column: int) -> int:
        name = re.escape(columns[column][row] or "")
        found = re.search(rf'(?:^|[{separator}])"?([ \xa0]*){name}', lines[numbers[row]])
        return len(found[1]) // 2 if found and separator != " " else 0

    def follows_gap(row: int) -> bool:
        return not lines[numbers[row] - 1].replace(separator, "").strip()

    mark = separator if width > 1 else None
    return Sheet(header, columns, locate, mark, tuple(faults), indent, follows_gap=follows_gap)


def _find_header(
    source: str, lines: list[str], vocabulary: Vocabulary
) -> tuple[int, str, list[str]]:
    own = lines[0].split(",")
    if (
        vocabulary.required in own[1:]
        and set(own) <= set(vocabulary.names)
        and not vocabulary.chosen
    ):
        # The fields' own names need no search, which would slow every start.
        return 0, ",", own
    candidates = []
    filled = ((number, line) for number, line in enumerate(lines) if line.strip())
    top_lines = list(islice(filled, MOST_TITLE_LINES + LINES_UNDER_HEADER))
    for k, (number, line) in enumerate(top_lines[:MOST_TITLE_LINES]):
        is_comment = re.match(r"\s*(#+|//)\s*(?=\w)", line)
        bare = line[is_comment.end() if is_comment else 0 : LONGEST_HEADER]
        below = [
            x[:LONGEST_HEADER] for _, x in top_lines[k + 1 :][:LINES_UNDER_HEADER] if is_text(x)
        ]
        # The last line has only the one above it to show its separator.
        around = below or [x for _, x in top_lines[k - 1 : k] if is_text(x)]
        for separator, cells in _header_readings(bare, below, around, vocabulary):
            has_required, known, *rest = header_score(cells, vocabulary)
            is_aligned = separator == "\t" and "\t\t" in bare.strip() and cells[0].strip()
            # With no name to go by, the table begins where lines begin to have one shape.
            has_shape = (
                not known and len(cells) > 1 and (not below or _fits(cells, separator, below))
            )
            is_fair = not is_aligned or not known
            score = has_required, not is_comment, known, *rest, is_fair, has_shape
            candidates.append((score, number, separator, cells))
        score, top, *_ = max(candidates)
        if score[:3] >= (True, True, 2) and number > top + LINES_UNDER_HEADER:
            break
    if not candidates:
        raise InputError(f"{source}, line 1, column 1: the file has no header line")
    _, number, separator, cells = max(candidates, key=lambda candidate: candidate[0])
    while len(cells) > 1 and not cells[-1].strip():
        cells.pop()
    return number, separator, cells


def _header_readings(
    line: str, below: list[str], around: list[str], vocabulary: Vocabulary
) -> list[tuple[str, list[str]]]:
    """Each way to split the line, with its separator."""
    marks = [mark for mark in SEPARATORS[:-1] if mark in line or mark == SEPARATORS[0]]
    readings = [(mark, _cells(line, mark)) for mark in marks]
    if " " not in line and "\t" not in line:
        return readings
    words, joined = _words(line), list[str]()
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
            if sum(len(_words(other)) == len(cells) for other in below) >= max(in_line, 1)
            and not (is_marked and header_score(cells, vocabulary).unknown)
        ]
    return readings + [(" ", cells) for cells in (aligned, *loose)]


def _is_same(cells: list[str], header: list[str]) -> bool:
    return [cell.strip() for cell in cells] == [heading.strip() for heading in header]


def _is_open(heading: str) -> bool:
    return heading.count("(") > heading.count(")") or heading.count("[") > heading.count("]")


def is_text(line: str) -> bool:
    is_skipped = line.lstrip().startswith(COMMENTS) or ("---" in line and _RULE.fullmatch(line))
    return bool(line.strip()) and not is_skipped


def _fits(cells: list[str], separator: str, lines: list[str]) -> bool:
    return any(len(_cells(line, separator)) == len(cells) for line in lines)


def _cells(line: str, separator: str) -> list[str]:
    if separator == " ":
        return _words(line[:LONGEST_HEADER])
    return next(csv.reader([line[:LONGEST_HEADER]], delimiter=separator, skipinitialspace=True), [])


def _rows_of_fields(source: str, lines: list[str], separator: str, width: int) -> list[NumberedRow]:
    """All rows, for a table that may have one for each field. None if they are too many."""
    if sum(1 for line in lines if line.strip()) > MOST_COLUMNS:
        return []
    require_size(source, max(line.count(separator) for line in lines), 1)
    rows = []
    for number, cells in data_rows(source, lines, 0, separator, width, []):
        if separator == " " and len(cells) > width:
            cells = [" ".join(cells[: 1 - width]), *cells[1 - width :]]
        rows.append((number + 1, [cell.strip() or None for cell in cells]))
    return rows


def _short_rows(
    sheet: Sheet, rows: list[NumberedRow], vocabulary: Vocabulary
) -> tuple[tuple[int, int, str], ...]:
    """A value that is left out moves those after it to other jobs."""
    widths = {cells[0]: len(cells) - 1 for _, cells in rows}
    jobs = len(sheet.columns[0])
    return tuple(
        (
            widths[text],
            k,
            f"this line has {widths[text]} values, but another has {jobs}; add the rest",
        )
        for k, text in enumerate(sheet.headings)
        if vocabulary.heading(text).field not in (None, *vocabulary.optional)
        and widths.get(text, jobs) < jobs
    )


def _words(line: str) -> list[str]:
    return [quoted.replace('""', '"') or plain for quoted, plain in _WORD.findall(line)]


def aligned_cells(line: str) -> list[str]:
    return [cell.strip('"') for cell in re.split(r"\s{2,}|\t", line.strip())]


def data_rows(
    source: str, lines: list[str], first: int, separator: str, width: int, fields: list[str | None]
) -> Iterator[tuple[int, list[str]]]:
    """Each row with the index of its line, without comments, rules and empty rows."""
    text = "\n".join(lines[first:])
    if separator != " " and not any(mark in text for mark in (*COMMENTS, '"', "---", "\r")):
        # Each line is a row. Most large files are this plain, and so are read fast.
        for number, line in enumerate(lines[first:], first):
            if line.replace(separator, "").strip():
                yield number, line.split(separator)
        return
    body = [line for line in islice(lines, first, first + MOST_TITLE_LINES) if line.strip()]
    # If every row begins with #, those are the jobs' names.
    has_marked_names = fields[:1] == ["job"] and all(re.match(r"#\S", line) for line in body)
    marks = "//" if has_marked_names else COMMENTS
    numbers, hidden = list[int](), []

    def kept_lines() -> Iterator[str]:
        for number in range(first, len(lines)):
            line = lines[number]
            is_skipped = line.lstrip().startswith(marks) or (
                "---" in line and _RULE.fullmatch(line)
            )
            # With `numbers`, this line goes on with a quoted cell.
            if is_skipped and not numbers:
                if re.match(r"#\w", line) and line.count(separator) == width - 1 > 0:
                    hidden.append(number + 1)
                continue
            numbers.append(number)
            if '" ' in line and separator != " ":
                line = re.sub(rf'" +(?={re.escape(separator)}|$)', '"', line)
            yield line + "\n"

    rows: Iterator[list[str]] = csv.reader(
        kept_lines(), delimiter=separator, skipinitialspace=separator != " ", strict=True
    )
    if separator == " ":
        rows = (_split(line, width) for line in kept_lines())
    try:
        for cells in rows:
            if "".join(cells).strip():
                yield numbers[0], cells
            numbers.clear()
    except csv.Error as error:
        raise InputError(
            f"{source}, line {numbers[0] + 1}, column 1: not valid CSV ({error}); check its quotes"
        ) from None
    if hidden:
        message = f"{source}, line {hidden[0]}: taken as a comment; quote a name that begins with #"
        warnings.warn(message, InputWarning, stacklevel=2)


def _split(line: str, width: int) -> list[str]:
    return (
        cells if len(cells := aligned_cells(line)) == width != len(_words(line)) else _words(line)
    )
