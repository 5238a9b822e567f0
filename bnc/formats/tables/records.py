"""Tables as JSON or as Python objects: records or columns, in lists or keyed by name."""

import math
import re
from collections.abc import Iterable, Mapping
from datetime import date
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from bnc.formats.tables.headings import Vocabulary
from bnc.formats.tables.sheet import FORMAT_KEY, Link, Node, Place, Sheet, Steps, require_size
from bnc.model.units import native
from bnc.support.errors import InputError

KEYS_SAMPLED = 200
LINK_KEYS = ("precedences", "precedence", "precedenceconstraints")
LINK_ENDS = (("before", "after"), ("from", "to"), ("predecessor", "successor"), ("pred", "succ"))
# What may stand beside the jobs. The last two are read only with a format.
MACHINE_KEYS = {
    key.replace("_", ""): key for key in ("shifts", "breaks", "setups", "initial_setups")
}
FORMAT_KEYS = (FORMAT_KEY, "unit", "start")


def read_objects(source: str, data: Any, vocabulary: Vocabulary) -> Sheet:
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
        rows = [f"row {step}" for step in steps if isinstance(step, int)]
        return rows[0] if rows else f"at {steps}" if len(steps) > 1 else "the header"

    sheet = read_document(source, data, vocabulary, place)
    return sheet._replace(columns=[list(map(_python_cell, cells)) for cells in sheet.columns])


def _python_cell(value: Any) -> Any:
    # A day stays one, so that it can be told from its midnight.
    value = value if type(value) is date else native(value)
    if isinstance(value, float | np.floating) and math.isnan(value):
        # That is how a data frame holds an empty cell.
        return None
    return list(value) if isinstance(value, tuple | np.ndarray) else value


def read_document(source: str, data: Any, vocabulary: Vocabulary, place: Place) -> Sheet:
    """The table, with the precedences and the other keys that stand beside it."""
    if not isinstance(data, Mapping):
        return _sheet(source, data, vocabulary, place)
    link_keys = [key for key in data if squeezed(key) in LINK_KEYS]
    links = [link for key in link_keys for link in _links(source, data, key, place)]
    rest = {key: value for key, value in data.items() if key not in link_keys}
    beside = {
        MACHINE_KEYS.get(squeezed(key), key): Node(data, place).at(key)
        for key in (_machine_keys(rest, vocabulary) if vocabulary.has_machine else ())
        if rest.pop(key) is not None
    }
    key = _table_key(rest, vocabulary)
    if key is None:
        sheet = _sheet(source, rest, vocabulary, place)
    else:
        inner = _sheet if _is_table_key(key, vocabulary) else read_document
        sheet = inner(source, rest.pop(key), vocabulary, lambda more: place([key, *more]))
        sheet = sheet._replace(other_keys=(*sheet.other_keys, *map(str, rest)))
    return sheet._replace(links=(*sheet.links, *links), beside={**beside, **sheet.beside})


def squeezed(key: Any) -> str:
    return re.sub(r"[\W_]", "", str(key)).casefold()


def _machine_keys(data: Mapping[Any, Any], vocabulary: Vocabulary) -> list[Any]:
    """A count, as in "shifts": 2, describes no machine. Nor does a column or a job of that name."""
    keys = [key for key in data if squeezed(key) in MACHINE_KEYS]
    others = {key: value for key, value in data.items() if key not in keys}
    stands_apart = bool(keys) and _table_key(others, vocabulary) is not None

    def is_of_machine(name: str, value: Any) -> bool:
        if isinstance(value, str):
            return name == "shifts" and any(map(str.isdigit, value))
        if not isinstance(value, Iterable):
            return value is None
        entries = value.values() if isinstance(value, Mapping) else value
        is_nested = all(isinstance(entry, Mapping) or _is_list(entry) for entry in entries)
        return stands_apart or is_nested or name == "initialsetups"

    found = [key for key in keys if is_of_machine(squeezed(key), data[key])]
    return found + [key for key in FORMAT_KEYS if key in data and FORMAT_KEY in data]


def _is_table_key(key: Any, vocabulary: Vocabulary) -> bool:
    return str(key).strip().casefold() in vocabulary.json_keys


def _holds_table(value: Any, vocabulary: Vocabulary) -> bool:
    if isinstance(value, Mapping):
        entries = islice(value.items(), KEYS_SAMPLED)
        inner = (cells for key, cells in entries if _is_table_key(key, vocabulary))
        return not _has_required(value, vocabulary) and any(map(_is_nested, inner))
    return isinstance(value, list) and bool(value) and _has_required(value[0], vocabulary)


def _table_key(data: Mapping[Any, Any], vocabulary: Vocabulary) -> Any:
    """The key of the table, or None if the whole object is the table."""
    is_table = _has_required(data, vocabulary)
    for key, value in data.items():
        if _is_table_key(key, vocabulary):
            entries = value.values() if isinstance(value, Mapping) else value
            # Beside a list of durations, "jobs" may be their names or their count.
            if not is_table or (_is_list(entries) and any(map(_is_nested, entries))):
                return key
    holders = [key for key in islice(data, KEYS_SAMPLED) if _holds_table(data[key], vocabulary)]
    return holders[0] if len(holders) == 1 and not is_table else None


def _links(source: str, data: Mapping[Any, Any], key: Any, place: Place) -> list[Link]:
    def error(steps: Steps) -> InputError:
        form = "a list of pairs of names, [[before, after], ...], with no lag"
        return InputError(f"{source}, {place(steps)}: {key!r} must be {form}")

    if data[key] is not None and not _is_list(data[key]):
        raise error([key])
    links = []
    for index, entry in enumerate(() if data[key] is None else data[key]):
        pair = list(entry) if _is_list(entry) else []
        if isinstance(entry, Mapping):
            pair = [entry[end] for ends in LINK_ENDS if set(ends) == set(entry) for end in ends]
        if len(pair) != 2 or any(name is None or _is_nested(name) for name in pair):
            raise error([key, index])
        links.append(Link(pair[0], pair[1], partial(place, [key, index])))
    return links


def _is_list(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | Mapping)


def _is_nested(value: Any) -> bool:
    return isinstance(value, Mapping | list)


def _fields(keys: Iterable[Any], vocabulary: Vocabulary) -> list[str | None]:
    return [vocabulary.heading(str(key)).field for key in islice(keys, KEYS_SAMPLED)]


def _has_required(record: Any, vocabulary: Vocabulary) -> bool:
    return isinstance(record, Mapping) and vocabulary.required in _fields(record, vocabulary)


def _sheet(source: str, data: Any, vocabulary: Vocabulary, place: Place) -> Sheet:
    names: list[Any] | None = None
    used, is_by_column = data, isinstance(data, Mapping)
    if isinstance(data, list):
        columns = _records(source, data, place)
    else:
        entries = data.items() if is_by_column else ()
        lists = {key: list(cells) for key, cells in entries if _is_list(cells)}
        objects = {key: cells for key, cells in entries if isinstance(cells, Mapping)}
        if _is_keyed_by_job(objects, vocabulary) and not _has_required(lists, vocabulary):
            used, names, is_by_column = objects, list(objects), False
            columns = _records(source, list(objects.values()), place)
        elif _has_required(objects, vocabulary) and not _has_required(lists, vocabulary):
            used, names, columns = objects, *_keyed_columns(source, objects, vocabulary)
        elif any(_fields(lists, vocabulary)) or (lists and all(lists.values())):
            used = columns = _columns(source, lists, vocabulary)
        else:
            example = f'{{"{vocabulary.json_keys[0]}": [{{...}}, ...]}}'
            raise InputError(f"{source}, {place([])}: expected {example}")
    other_keys = () if used is data else tuple(str(key) for key in data if key not in used)
    keys = list(columns)

    def locate(row: int | None, column: int | None) -> str:
        steps = [
            row if row is None or names is None else str(names[row]),
            str(keys[column]) if column is not None and column < len(keys) else None,
        ]
        return place([step for step in steps[:: -1 if is_by_column else 1] if step is not None])

    headings, cells = list(map(str, keys)), list(columns.values())
    if names is not None:
        headings.append("key" if "job" in _fields(keys, vocabulary) else "job")
        cells.append(names)
    cleaned = [[x.strip() or None if isinstance(x, str) else x for x in each] for each in cells]
    return Sheet(headings, cleaned, locate, other_keys=other_keys)


def _is_keyed_by_job(objects: dict[Any, Mapping[Any, Any]], vocabulary: Vocabulary) -> bool:
    """Whether the inner keys are the fields. A job may be named like one, so shares decide."""
    keys = (key for record in islice(objects.values(), KEYS_SAMPLED) for key in record)
    inner, outer = _fields(dict.fromkeys(keys), vocabulary), _fields(objects, vocabulary)
    if vocabulary.required not in outer:
        return any(inner)
    is_better = inner.count(None) * len(outer) <= outer.count(None) * len(inner)
    return vocabulary.required in inner and is_better


def _keyed_columns(
    source: str, objects: dict[Any, Mapping[Any, Any]], vocabulary: Vocabulary
) -> tuple[list[Any], dict[Any, list[Any]]]:
    known = [cells for key, cells in objects.items() if vocabulary.heading(str(key)).field]
    names = list(dict.fromkeys(name for cells in known for name in cells))
    require_size(source, len(names), len(objects))
    return names, {key: list(map(cells.get, names)) for key, cells in objects.items()}


def _columns(
    source: str, lists: dict[Any, list[Any]], vocabulary: Vocabulary
) -> dict[Any, list[Any]]:
    """A list of another length that is no field stands beside the table."""
    require_size(source, 0, len(lists))
    known = {key: len(cells) for key, cells in lists.items() if _fields([key], vocabulary)[0]}
    lengths = known or {key: len(cells) for key, cells in lists.items()}
    if len(set(lengths.values())) != 1:
        raise InputError(f"{source}: the columns must be lists of one length, not {lengths}")
    return {key: cells for key, cells in lists.items() if len(cells) in lengths.values()}


def _records(source: str, data: list[Any], place: Place) -> dict[Any, list[Any]]:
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
