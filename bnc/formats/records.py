"""Tables as JSON or as Python objects: a list of records, or a list for each column."""

import json
import math
import re
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from typing import Any

import numpy as np

from bnc.formats.files import place_in
from bnc.formats.headings import Vocabulary
from bnc.formats.table import Sheet, require_size
from bnc.model.units import native
from bnc.support.errors import InputError

Steps = list[str | int]

MOST_NESTING = 50
_BLANKS = re.compile(r"[\s,:]*")


def read_objects(source: str, data: Any) -> Sheet:
    """A data frame, a structured array, a mapping of columns, or records."""
    if isinstance(data, np.ndarray) and data.dtype.names:
        data = {name: data[name] for name in data.dtype.names}
    elif hasattr(data, "columns"):
        if len(set(data.columns)) < len(data.columns):
            raise InputError(f"{source}: two columns have the same name")
        data = {name: data[name] for name in data.columns}
    elif not isinstance(data, Mapping):
        if not isinstance(data, Iterable) or isinstance(data, bytes):
            raise InputError(f"expected a file name, a data frame or records, not {data!r}")
        data = [each._asdict() if hasattr(each, "_asdict") else each for each in data]

    def place(steps: Steps) -> str:
        return next((f"row {step}" for step in steps if isinstance(step, int)), "the header")

    sheet = _sheet(source, data, place)
    return sheet._replace(columns=[list(map(_python_cell, cells)) for cells in sheet.columns])


def _python_cell(value: Any) -> Any:
    value = native(value)
    if isinstance(value, float | np.floating) and math.isnan(value):
        # That is how a data frame holds an empty cell.
        return None
    return list(value) if isinstance(value, tuple | np.ndarray) else value


def read_json(source: str, text: str, vocabulary: Vocabulary) -> Sheet:
    if re.match(r"\s*\{[^\n]*\}\s*\n\s*\{", text):
        # One record a line. Commas at the ends of the lines move no place.
        text = "[" + re.sub(r"\}[ \t]*(?=\n\s*\{)", "},", text) + "]"
    require_size(source, text.count("{") - 1, 1)
    document, steps = _parsed(source, text), list[str | int]()
    if isinstance(document, dict):
        steps += [key for key in document if key.strip().casefold() in vocabulary.json_keys][:1]
        document = document[steps[0]] if steps else document
        is_by_column = isinstance(document, dict) and any(
            vocabulary.heading(key).field and isinstance(cells, list)
            for key, cells in document.items()
        )
        if isinstance(document, dict) and not is_by_column:
            document = None
    if not isinstance(document, list | dict):
        example = f'{{"{vocabulary.json_keys[0]}": [{{...}}, ...]}}'
        raise InputError(f"{source}, line 1, column 1: expected {example}")
    return _sheet(source, document, lambda more: place_in(text, _offset_of(text, steps + more)))


def _parsed(source: str, text: str) -> Any:
    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(record := dict(pairs)) < len(pairs):
            raise InputError(
                f"{source}: an object has a key twice: {[key for key, _ in pairs][:20]}"
            )
        return record

    codes = np.frombuffer(re.sub(r'"(?:[^"\\]|\\.)*+"?|[^][{}"]+', "", text).encode(), np.uint8)
    if np.cumsum(np.where(np.isin(codes, list(b"[{")), 1, -1)).max(initial=0) > MOST_NESTING:
        raise InputError(f"{source}: the JSON is nested more than {MOST_NESTING} deep")
    try:
        return json.loads(text, parse_float=Decimal, parse_constant=str, object_pairs_hook=unique)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{source}, {place_in(text, error.pos)}: not valid JSON: {error.msg}"
        ) from None
    except InputError:
        raise
    except (ValueError, ArithmeticError):
        raise InputError(f"{source}: the JSON has a number with thousands of digits") from None


def _sheet(source: str, data: Any, place: Callable[[Steps], str]) -> Sheet:
    is_by_column = isinstance(data, Mapping)
    columns = _columns(source, data) if is_by_column else _records(source, data, place)
    keys = list(columns)

    def locate(row: int | None, column: int | None) -> str:
        steps = [row, None if column is None else str(keys[column])]
        return place([step for step in steps[:: -1 if is_by_column else 1] if step is not None])

    cleaned = [
        [cell.strip() or None if isinstance(cell, str) else cell for cell in cells]
        for cells in columns.values()
    ]
    return Sheet(list(map(str, keys)), cleaned, locate)


def _columns(source: str, data: Mapping[Any, Any]) -> dict[Any, list[Any]]:
    columns = {
        key: list(cells)
        for key, cells in data.items()
        if isinstance(cells, Iterable) and not isinstance(cells, str | Mapping)
    }
    if len({len(cells) for cells in columns.values()}) != 1:
        lengths = {key: len(cells) for key, cells in columns.items()}
        raise InputError(f"{source}: the columns must be lists of one length, not {lengths}")
    return columns


def _records(source: str, data: list[Any], place: Callable[[Steps], str]) -> dict[Any, list[Any]]:
    columns: dict[Any, list[Any]] = {}
    for row, record in enumerate(data):
        if not isinstance(record, Mapping):
            raise InputError(f'{source}, {place([row])}: each entry must be like {{"p": 3, ...}}')
        for key, cell in record.items():
            if key not in columns:
                require_size(source, len(data), len(columns) + 1)
                columns[key] = [None] * len(data)
            columns[key][row] = cell
    return columns


def _offset_of(text: str, steps: Steps) -> int:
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
                label, offset = decode(text, offset)
                offset = skip_blanks(offset)
            if label == step:
                found = offset
                break
            offset, index = skip_blanks(decode(text, offset)[1]), index + 1
    return found
