"""Cells in a text: with commas, semicolons, tabs, bars or spaces between them."""

import csv
import re
from collections.abc import Iterator
from functools import cached_property

from bnc.formats.cells.notes import note
from bnc.formats.cells.rows import MOST_TITLE_LINES, Cells, NumberedRow
from bnc.formats.patterns import regex
from bnc.support.errors import InputError

# Commas come late, for they may be decimal marks.
SEPARATORS = ";\t|, "
COMMENTS = ("#", "//", "```")
LONGEST_HEADER, MOST_CELLS = 20_000, 20_000_000
_WORD = regex(r'"((?:[^"]|"")*)"|(\d[\d./-]{7,} \d+:\S+(?: [AaPp][Mm]\b)?|\S+)')
_RULE = regex(r"[\s|:+=-]*-{3}[\s|:+=-]*")

# A line's number from 1, and its pieces as they stand.
SplitLines = Iterator[tuple[int, list[str]]]


class Text:
    """Which separator it has depends on what it is to hold, so it is split only on demand."""

    def __init__(self, source: str, content: str) -> None:
        self.source, self.content = source, content

    @cached_property
    def lines(self) -> list[str]:
        return self.content.split("\n")

    def cells(self) -> Cells:
        """With no header to go by, the separator is the first that many lines have."""
        top = self.lines[:MOST_TITLE_LINES]
        sample = list(filter(holds_cells, top))
        counts = ((mark, sum(mark in line for line in sample)) for mark in SEPARATORS)
        separator = next((mark for mark, count in counts if count >= max(len(sample) / 3, 2)), ",")
        if self.content.count(separator) > MOST_CELLS * (4 if separator == " " else 1):
            limit = f"the limit is {MOST_CELLS:,} cells"
            raise InputError(f"{self.source}: the table is too large; {limit}")
        # Where wide gaps set the cells apart, a label may have several words.
        width = max((len(aligned_cells(line)) for line in sample if "  " in line), default=0)
        comments = tuple(line for line in top if line.startswith(("# ", "//")))
        # Most cells of a large matrix repeat, and need not each be kept.
        share = dict[str | None, str | None]().setdefault
        rows = [(number, list(map(share, row, row))) for number, row in self.rows(separator, width)]
        return Cells(self.source, rows, separator, comments)

    def rows(
        self, separator: str, width: int, first: int = 0, has_names: bool = False
    ) -> Iterator[NumberedRow]:
        """From the line of index `first`, without comments, rules and empty rows.

        Args:
            width: The number of cells that a row is expected to have.
            has_names: The first column holds names, which may all begin with #.
        """
        return _tidied(self._split(separator, width, first, has_names))

    def labelled_rows(self, separator: str, width: int) -> Iterator[NumberedRow]:
        """Between spaces, a row that has too many words begins with a label of several."""

        def joined(cells: list[str]) -> list[str]:
            is_long = separator == " " and len(cells) > width
            return [" ".join(cells[: 1 - width]), *cells[1 - width :]] if is_long else cells

        lines = self._split(separator, width, first=0, has_names=False)
        return _tidied((number, joined(cells)) for number, cells in lines)

    def indent(self, number: int, cell: str, separator: str) -> int:
        """How far the cell is set in on the line of this number, in pairs of spaces."""
        pattern = rf'(?:^|[{separator}])"?([ \xa0]*){re.escape(cell)}'
        found = re.search(pattern, self.lines[number - 1])
        return len(found[1]) // 2 if found and separator != " " else 0

    def is_empty(self, number: int, separator: str) -> bool:
        return not self.lines[number - 1].replace(separator, "").strip()

    def _split(self, separator: str, width: int, first: int, has_names: bool) -> SplitLines:
        lines = self.lines[first:]
        text = "\n".join(lines)
        if separator != " " and not any(mark in text for mark in (*COMMENTS, '"', "---", "\r")):
            # Each line is a row. Most large files are this plain, and so are read fast.
            return (
                (number, line.split(separator))
                for number, line in enumerate(lines, first + 1)
                if line.replace(separator, "").strip()
            )
        filled = filter(str.strip, lines[:MOST_TITLE_LINES])
        has_marked_names = has_names and all(re.match(r"#\S", line) for line in filled)
        return self._split_with_quotes(
            separator, width, first, ("//",) if has_marked_names else COMMENTS
        )

    def _split_with_quotes(
        self, separator: str, width: int, first: int, comments: tuple[str, ...]
    ) -> SplitLines:
        lines_of_row, doubtful_comments = list[int](), []

        def kept_lines() -> Iterator[str]:
            for number, line in enumerate(self.lines[first:], first + 1):
                # Within a row, this line goes on with a quoted cell.
                if not lines_of_row and _is_skipped(line, comments):
                    if re.match(r"#\w", line) and line.count(separator) == width - 1 > 0:
                        doubtful_comments.append(number)
                    continue
                lines_of_row.append(number)
                if '" ' in line and separator != " ":
                    line = re.sub(rf'" +(?={re.escape(separator)}|$)', '"', line)
                yield line + "\n"

        rows: Iterator[list[str]] = (
            (_between_spaces(line, width) for line in kept_lines())
            if separator == " "
            else csv.reader(kept_lines(), delimiter=separator, skipinitialspace=True, strict=True)
        )
        try:
            for cells in rows:
                if "".join(cells).strip():
                    yield lines_of_row[0], cells
                lines_of_row.clear()
        except csv.Error as error:
            place = f"{self.source}, line {lines_of_row[0]}, column 1"
            raise InputError(f"{place}: not valid CSV ({error}); check its quotes") from None
        if doubtful_comments:
            place = f"{self.source}, line {doubtful_comments[0]}"
            note(place, "taken as a comment; quote a name that begins with #")


def holds_cells(line: str) -> bool:
    return bool(line.strip()) and not _is_skipped(line, COMMENTS)


def split_line(line: str, separator: str) -> list[str]:
    """One line by itself, whatever its quotes, for the search of a header."""
    if separator == " ":
        return words_of(line[:LONGEST_HEADER])
    return next(csv.reader([line[:LONGEST_HEADER]], delimiter=separator, skipinitialspace=True), [])


def words_of(line: str) -> list[str]:
    """What stands in quotes is one word, and so is a date with its time."""
    return [quoted.replace('""', '"') or plain for quoted, plain in _WORD.findall(line)]


def aligned_cells(line: str) -> list[str]:
    return [cell.strip('"') for cell in re.split(r"\s{2,}|\t", line.strip())]


def _between_spaces(line: str, width: int) -> list[str]:
    aligned, words = aligned_cells(line), words_of(line)
    return aligned if len(aligned) == width != len(words) else words


def _is_skipped(line: str, comments: tuple[str, ...]) -> bool:
    return line.lstrip().startswith(comments) or ("---" in line and bool(_RULE.fullmatch(line)))


def _tidied(lines: SplitLines) -> Iterator[NumberedRow]:
    for number, pieces in lines:
        yield number, [piece.strip() or None for piece in pieces]
