"""A CSV or JSON file as named columns, whose cells know their place."""

import csv
import io
import json
import re
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any

from bnc.errors import InputError
from bnc.formats.files import place_in, read_text

SEPARATORS = ",;\t|"
MOST_DIGITS = 30
_BLANKS = re.compile(r"[\s,:]*")


@dataclass(frozen=True)
class Table:
    """A cell is text, a JSON value, or None where it is empty. Names are in lower case."""

    path: Path
    columns: dict[str, list[Any]]
    length: int
    locate: Callable[[int | None, str | None], str]
    """The place of a row's cell. No row stands for the header, and no name for the whole row."""

    def error(self, row: int | None, name: str | None, message: str) -> InputError:
        return InputError(f"{self.path}, {self.locate(row, name)}: {message}")

    def require(self, name: str, meaning: str) -> None:
        if name not in self.columns:
            found = ", ".join(map(repr, self.columns))
            raise self.error(None, None, f"{name!r} ({meaning}) is missing; found only {found}")

    def whole_number(self, row: int, name: str, cell: Any, meaning: str) -> int:
        if type(cell) is int:
            return cell
        if isinstance(cell, str) and cell.isdecimal() and len(cell) < MOST_DIGITS:
            return int(cell)
        if cell is None:
            raise self.error(row, name, f"the {meaning} is missing")
        try:
            number = Decimal(cell) if isinstance(cell, str | Decimal) else Decimal("nan")
        except InvalidOperation:
            number = Decimal("nan")
        shown = repr(cell) if isinstance(cell, str) else str(cell)
        if not number.is_finite():
            raise self.error(row, name, f"the {meaning} must be a number, not {shown}")
        if number.adjusted() >= MOST_DIGITS:
            raise self.error(row, name, f"the {meaning} is too large; use coarser units")
        if number != number.to_integral_value():
            raise self.error(
                row, name, f"the {meaning} must be a whole number, not {shown}; use finer units"
            )
        return int(number)

    def text(self, row: int, name: str, cell: Any) -> str:
        if isinstance(cell, bool) or not isinstance(cell, str | int | Decimal):
            raise self.error(row, name, "a job's name must be text or a number, and not empty")
        return str(cell).strip()


def read_table(path: Path, json_key: str) -> Table:
    """A CSV file with a header, or the list of objects under `json_key` in a JSON file."""
    text = read_text(path)
    if not text.strip():
        raise InputError(f"{path}, line 1, column 1: the file is empty")
    if path.suffix.lower() == ".json" or text.lstrip().startswith("{"):
        return _read_json(path, text, json_key)
    return _read_csv(path, text)


def _read_csv(path: Path, text: str) -> Table:
    first_line = text.lstrip().partition("\n")[0]
    separator = max(SEPARATORS, key=first_line.count)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    rows, lines = [], []
    try:
        for cells in reader:
            if "".join(cells).strip():
                rows.append(cells)
                lines.append(reader.line_num)
    except csv.Error as error:
        raise InputError(f"{path}, line {reader.line_num}: not valid CSV: {error}") from None
    if not rows:
        raise InputError(f"{path}, line 1, column 1: the file has no header")
    header = [name.strip().lower() for name in rows[0]]
    while not header[-1]:
        header.pop()
    for column, name in enumerate(header):
        if name and name in header[:column]:
            raise InputError(f"{path}, line {lines[0]}, column {column + 1}: a second {name!r}")
    for cells, line in zip(rows, lines, strict=True):
        if len(cells) < len(header) or "".join(cells[len(header) :]).strip():
            raise InputError(
                f"{path}, line {line}, column {min(len(cells), len(header)) + 1}: this line has "
                f"{len(cells)} values, but the header has {len(header)}"
            )

    def locate(row: int | None, name: str | None) -> str:
        line = lines[0 if row is None else row + 1]
        return f"line {line}, column " + (f"{header.index(name) + 1} ({name})" if name else "1")

    body = rows[1:]
    columns = {
        name: [cells[column].strip() or None for cells in body]
        for column, name in enumerate(header)
        if name
    }
    return Table(path, columns, len(body), locate)


def _read_json(path: Path, text: str, key: str) -> Table:
    def locate(row: int | None, name: str | None) -> str:
        steps = [key, row, name]
        place = place_in(text, _offset_of(text, [step for step in steps if step is not None]))
        return f"{place} ({name})" if name else place

    try:
        document = json.loads(text, parse_float=Decimal)
    except json.JSONDecodeError as error:
        place = place_in(text, error.pos)
        raise InputError(f"{path}, {place}: not valid JSON: {error.msg}") from None
    except (RecursionError, ValueError, InvalidOperation):
        raise InputError(f"{path}: the JSON is nested too deeply, or has a huge number") from None
    records = document.get(key) if isinstance(document, dict) else None
    if not isinstance(records, list):
        raise InputError(f'{path}, line 1, column 1: expected {{"{key}": [{{...}}, ...]}}')
    columns: dict[str, list[Any]] = {}
    table = Table(path, columns, len(records), locate)
    for row, record in enumerate(records):
        if not isinstance(record, dict):
            raise table.error(row, None, f"each entry of {key!r} must be an object")
        for written, cell in record.items():
            if (name := written.strip().lower()) not in columns:
                columns[name] = [None] * len(records)
            columns[name][row] = cell
    return table


def _offset_of(text: str, steps: list[str | int]) -> int:
    """Where the value that these keys and indices lead to begins, or the last one that exists."""
    decode = json.JSONDecoder().raw_decode

    def skip_blanks(offset: int) -> int:
        blanks = _BLANKS.match(text, offset)
        return blanks.end() if blanks else offset

    found = skip_blanks(0)
    for step in steps:
        offset, index = skip_blanks(found + 1), 0
        while text[offset] not in "]}":
            label: str | int = index
            if text[found] == "{":
                written, offset = decode(text, offset)
                label, offset = written.strip().lower(), skip_blanks(offset)
            if label == step:
                found = offset
                break
            offset, index = skip_blanks(decode(text, offset)[1]), index + 1
    return found
