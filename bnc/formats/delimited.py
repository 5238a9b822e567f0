"""Tables in text: with commas, semicolons, tabs, bars or spaces between the cells."""

import csv
import re
import warnings
from collections.abc import Iterator
from itertools import islice

from bnc.formats.headings import Vocabulary
from bnc.formats.table import MOST_FAULTS, MOST_TITLE_LINES, Sheet, header_score, require_size
from bnc.support.errors import InputError, InputWarning

# Under a header of one column they all tie, and with the first a comma is a decimal mark.
SEPARATORS = ";,\t| "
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
    require_size(source, len(lines) - MOST_TITLE_LINES, len(header))
    width, fields = len(header), [vocabulary.heading(cell).field for cell in header]
    needed = [k for k, field in enumerate(fields) if field and field not in vocabulary.optional]
    least = max(needed, default=-1) + 1
    rows, numbers, faults = list[list[str]](), [], []
    for number, cells in _data_rows(source, lines, top + 1, separator, width, fields):
        if cells == header:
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
        rows.append(cells)
        numbers.append(number)
        if len(faults) >= MOST_FAULTS:
            break

    def locate(row: int | None, column: int | None) -> str:
        return f"line {1 + (top if row is None else numbers[row])}, column {1 + (column or 0)}"

    columns = [[cells[k].strip() or None for cells in rows] for k in range(width)]
    return Sheet(header, columns, locate, separator if width > 1 else None, tuple(faults))


def _find_header(
    source: str, lines: list[str], vocabulary: Vocabulary
) -> tuple[int, str, list[str]]:
    candidates = []
    filled = ((number, line) for number, line in enumerate(lines) if line.strip())
    for number, line in islice(filled, MOST_TITLE_LINES):
        is_comment = re.match(r"\s*(#+|//)\s*(?=\w)", line)
        bare = line[is_comment.end() if is_comment else 0 : LONGEST_HEADER]
        present = set(bare) | {SEPARATORS[0]} | ({" "} if "\t" in bare else set())
        for separator in filter(present.__contains__, SEPARATORS):
            for cells in _header_readings(bare, separator, vocabulary):
                has_required, known, unknown = header_score(cells, vocabulary)
                is_aligned = separator == "\t" and "\t\t" in bare.strip() and cells[0].strip()
                score = has_required, not is_comment, known, unknown, not is_aligned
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


def _header_readings(line: str, separator: str, vocabulary: Vocabulary) -> list[list[str]]:
    if separator != " ":
        return [next(csv.reader([line], delimiter=separator, skipinitialspace=True))]
    words, joined = _words(line), list[str]()
    for word in words[:100]:
        both = f"{joined[-1]} {word}" if joined else ""
        if joined and (word[:1] in "([" or (len(word) > 1 and vocabulary.heading(both).field)):
            joined[-1] = both
        else:
            joined.append(word)
    return [_aligned(line), joined, words]


def _words(line: str) -> list[str]:
    return [quoted.replace('""', '"') or plain for quoted, plain in _WORD.findall(line)]


def _aligned(line: str) -> list[str]:
    return [cell.strip('"') for cell in re.split(r"\s{2,}|\t", line.strip())]


def _data_rows(
    source: str, lines: list[str], first: int, separator: str, width: int, fields: list[str | None]
) -> Iterator[tuple[int, list[str]]]:
    """Each row with the index of its line, without comments, rules and empty rows."""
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
    return cells if len(cells := _aligned(line)) == width != len(_words(line)) else _words(line)
