"""Tables as JSON or as Python objects: records or columns, in lists or keyed by name."""

import re
from collections.abc import Iterable, Mapping
from functools import partial
from itertools import islice
from typing import Any

from bnc.formats.cells.nodes import Node, is_list, squeezed
from bnc.formats.cells.notes import note, some_of
from bnc.formats.cells.objects import as_cell, node_of_table
from bnc.formats.cells.rows import require_size, stripped
from bnc.formats.tables.finding.nesting import MOST_LEVELS, dotted, flattened
from bnc.formats.tables.headings import Vocabulary
from bnc.formats.tables.machines import machines_in
from bnc.formats.tables.sheet import FORMAT_KEY, GOALS_FORMAT, Link, Sheet
from bnc.model.fields import FIELDS, JOB_FIELDS
from bnc.support.errors import InputError, without_notes

KEYS_SAMPLED = 200
LINK_KEYS = ("precedences", "precedence", "precedenceconstraints")
LINK_ENDS = (("before", "after"), ("from", "to"), ("predecessor", "successor"), ("pred", "succ"))
# What may stand beside the jobs.
MACHINE_KEYS = {squeezed(name): name for name in (*FIELDS, "machines") if name not in JOB_FIELDS}
# These are read only from a file that states its format.
FORMAT_KEYS = (FORMAT_KEY, "unit", "start")
GOAL_KEYS = {squeezed(name): name for name in ("objective", "then", "setup_after_release")}


def sheet_in_objects(source: str, data: Any, vocabulary: Vocabulary) -> Sheet:
    sheet = sheet_in_node(node_of_table(source, data), vocabulary)
    return sheet._replace(columns=[list(map(as_cell, cells)) for cells in sheet.columns])


def sheet_in_node(node: Node, vocabulary: Vocabulary) -> Sheet:
    """The table, with the precedences and the other keys that stand beside it."""
    if not isinstance(data := node.value, Mapping):
        return _sheet(node, vocabulary)
    link_keys = [key for key in data if squeezed(key) in LINK_KEYS]
    links = [link for key in link_keys for link in _links(node.at(key), key)]
    rest = {key: value for key, value in data.items() if key not in link_keys}
    beside = {
        (MACHINE_KEYS | GOAL_KEYS).get(squeezed(key), key): node.at(key)
        for key in (_keys_beside(rest, vocabulary) if vocabulary.has_machine else ())
        if rest.pop(key) is not None
    }
    if "machines" in beside and not vocabulary.machines:
        # The caller reads them again, with their notes.
        with without_notes():
            vocabulary = vocabulary._replace(machines=machines_in(beside["machines"]))
    keys = _table_keys(rest, vocabulary)
    if len(keys) > 1:
        remedy = f"rename the right one {vocabulary.json_keys[0]!r}"
        raise node.error(f"{some_of(list(map(repr, keys)))} could each hold the table; {remedy}")
    if not keys:
        sheet = _sheet(node.holding(rest), vocabulary)
    else:
        key = keys[0]
        is_wrapped = _wraps_list(rest[key], vocabulary) and not _is_keyed(rest[key], vocabulary)
        inner = _sheet if _is_table_key(key, vocabulary) and not is_wrapped else sheet_in_node
        sheet = inner(node.at(key), vocabulary)
        others = (str(other) for other in rest if other != key)
        sheet = sheet._replace(other_keys=(*sheet.other_keys, *others))
    return sheet._replace(links=(*sheet.links, *links), beside={**beside, **sheet.beside})


def _keys_beside(data: Mapping[Any, Any], vocabulary: Vocabulary) -> list[Any]:
    """An "objective" is often prose or a value, so it counts only where it must be ours."""
    machine = _machine_keys(data, vocabulary)
    goals = {GOAL_KEYS[squeezed(key)]: key for key in data if squeezed(key) in GOAL_KEYS}
    others = {key: x for key, x in data.items() if key not in (*machine, *goals.values())}
    if goals and not _table_keys(others, vocabulary):
        # They may be columns, or jobs.
        goals = {name: key for name, key in goals.items() if isinstance(data[key], str | bool)}
    if "then" not in goals and data.get(FORMAT_KEY) != GOALS_FORMAT:
        goals.pop("objective", None)
    return [*machine, *goals.values()]


def _machine_keys(data: Mapping[Any, Any], vocabulary: Vocabulary) -> list[Any]:
    """A count, as in "shifts": 2, describes no machine. Nor does a column or a job of that name."""
    keys = [key for key in data if squeezed(key) in MACHINE_KEYS]
    others = {key: value for key, value in data.items() if key not in keys}
    stands_apart = bool(keys and _table_keys(others, vocabulary))

    def is_of_machine(name: str, value: Any) -> bool:
        if name == "machines":
            return (stands_apart and value != []) or isinstance(value, int)
        if isinstance(value, str):
            return name == "shifts" and any(map(str.isdigit, value))
        if not isinstance(value, Iterable):
            return value is None
        entries = value.values() if isinstance(value, Mapping) else value
        is_nested = all(isinstance(entry, Mapping) or is_list(entry) for entry in entries)
        return stands_apart or is_nested or name.startswith("initial")

    found = [key for key in keys if is_of_machine(squeezed(key), data[key])]
    return found + [key for key in FORMAT_KEYS if key in data and FORMAT_KEY in data]


def _is_table_key(key: Any, vocabulary: Vocabulary) -> bool:
    return str(key).strip().casefold() in vocabulary.json_keys


def _wraps_list(value: Any, vocabulary: Vocabulary, depth: int = 0) -> bool:
    """Whether this object is no table, but has a list of records somewhere inside."""
    if not isinstance(value, Mapping) or depth > MOST_LEVELS or _has_required(value, vocabulary):
        return False
    return any(
        _is_record_list(each, vocabulary)
        or (_is_table_key(key, vocabulary) and _is_nested(each))
        or _wraps_list(each, vocabulary, depth + 1)
        for key, each in islice(value.items(), KEYS_SAMPLED)
    )


def _is_record_list(value: Any, vocabulary: Vocabulary) -> bool:
    return isinstance(value, list) and bool(value) and _is_record(value[0], vocabulary)


def _is_record(value: Any, vocabulary: Vocabulary) -> bool:
    return isinstance(value, Mapping) and vocabulary.required in _fields_in([value], vocabulary)


def _table_keys(data: Mapping[Any, Any], vocabulary: Vocabulary) -> list[Any]:
    """The likeliest keys of the table. There are none if the whole object is the table."""
    is_table = _has_required(data, vocabulary)
    for key, value in data.items():
        if _is_table_key(key, vocabulary):
            entries = value.values() if isinstance(value, Mapping) else value
            # Beside a list of durations, "jobs" may be their names or their count.
            if not is_table or (is_list(entries) and any(map(_is_nested, entries))):
                return [key]
    merits = {}
    for key, value in islice(() if is_table else data.items(), KEYS_SAMPLED):
        is_named = bool(vocabulary.json_hints and re.search(vocabulary.json_hints, squeezed(key)))
        if _is_record_list(value, vocabulary):
            merits[key] = is_named, _has_required(value[0], vocabulary)
        elif _wraps_list(value, vocabulary) or (is_named and _is_keyed(value, vocabulary)):
            merits[key] = is_named, False
    return [key for key, merit in merits.items() if merit == max(merits.values())]


def _is_keyed(value: Any, vocabulary: Vocabulary) -> bool:
    entries = list(islice(value.values(), 2)) if isinstance(value, Mapping) else []
    return bool(entries) and all(_is_record(entry, vocabulary) for entry in entries)


def _links(node: Node, key: Any) -> list[Link]:
    fault = f"{key!r} must be a list of pairs of names, [[before, after], ...], with no lag"
    if node.value is not None and not is_list(node.value):
        raise node.error(fault)
    links = []
    for index, entry in enumerate(() if node.value is None else node.value):
        pair = list(entry) if is_list(entry) else []
        if isinstance(entry, Mapping):
            pair = [entry[end] for ends in LINK_ENDS if set(ends) == set(entry) for end in ends]
        if len(pair) != 2 or any(name is None or _is_nested(name) for name in pair):
            raise node.error(fault, index)
        links.append(Link(pair[0], pair[1], partial(node.place, [index])))
    return links


def _is_nested(value: Any) -> bool:
    return isinstance(value, Mapping | list)


def _fields(keys: Iterable[Any], vocabulary: Vocabulary) -> list[str | None]:
    return [vocabulary.heading(str(key)).field for key in islice(keys, KEYS_SAMPLED)]


def _fields_in(records: Iterable[Mapping[Any, Any]], vocabulary: Vocabulary) -> list[str | None]:
    """Nested ones too."""
    sample = {
        key: [cell] for record in records for key, cell in islice(record.items(), KEYS_SAMPLED)
    }
    return _fields(flattened(sample, vocabulary)[1], vocabulary)


def _has_required(record: Any, vocabulary: Vocabulary) -> bool:
    return isinstance(record, Mapping) and vocabulary.required in _fields(record, vocabulary)


def _sheet(node: Node, vocabulary: Vocabulary) -> Sheet:
    source, data, place = node
    names: list[Any] | None = None
    used, is_by_column = data, isinstance(data, Mapping)
    if isinstance(data, list):
        columns = _records(node)
    else:
        entries = data.items() if is_by_column else ()
        lists = {key: list(cells) for key, cells in entries if is_list(cells)}
        objects = {key: cells for key, cells in entries if isinstance(cells, Mapping)}
        if _is_keyed_by_job(objects, vocabulary) and not _has_required(lists, vocabulary):
            used, names, is_by_column = objects, list(objects), False
            columns = _records(node.holding(list(objects.values())))
        elif _has_required(objects, vocabulary) and not _has_required(lists, vocabulary):
            used, names, columns = objects, *_keyed_columns(source, objects, vocabulary)
        elif any(_fields(lists, vocabulary)) or (lists and all(lists.values())):
            used = columns = _columns(source, lists, vocabulary)
        else:
            example = f'{{"{vocabulary.json_keys[0]}": [{{...}}, ...]}}'
            raise node.error(f"expected {example}")
    other_keys = () if used is data else tuple(str(key) for key in data if key not in used)
    flat, headings = flattened(columns, vocabulary)
    paths, cells = list(flat), list(flat.values())
    require_size(source, len(cells[0]) if cells else 0, len(cells))
    _require_one_list(node, headings, cells, vocabulary)
    inner = [x for x, text in zip(paths, headings, strict=True) if dotted(x) != text]
    if inner:
        note(source, f"reading the nested {some_of([repr(dotted(x)) for x in inner], 12)}")

    def locate(row: int | None, column: int | None) -> str:
        record = [] if row is None else [row if names is None else str(names[row])]
        keys = list(map(str, paths[column])) if column is not None and column < len(paths) else []
        return place([*keys[:1], *record, *keys[1:]] if is_by_column else [*record, *keys])

    if names is not None:
        headings.append("key" if "job" in _fields(headings, vocabulary) else "job")
        cells.append(names)
    cleaned = [list(map(stripped, each)) for each in cells]
    return Sheet(source, headings, cleaned, locate, other_keys=other_keys)


def _require_one_list(
    node: Node, headings: list[str], columns: list[list[Any]], vocabulary: Vocabulary
) -> None:
    """Whether an order's due date and weight hold for each of its lines is the user's to say."""
    if vocabulary.required in (*_fields(headings, vocabulary), *vocabulary.positions):
        return
    for heading, cells in zip(headings, columns, strict=True):
        if any(_is_record_list(cell, vocabulary) for cell in cells[:KEYS_SAMPLED]):
            raise node.error(
                f"each entry has a list {heading!r} of its own; put them all in one list, and "
                "give each its dates and weight"
            )


def _is_keyed_by_job(objects: dict[Any, Mapping[Any, Any]], vocabulary: Vocabulary) -> bool:
    """Whether the inner keys are the fields. A job may be named like one, so shares decide."""
    inner = _fields_in(islice(objects.values(), KEYS_SAMPLED), vocabulary)
    outer = _fields(objects, vocabulary)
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


def _records(node: Node) -> dict[Any, list[Any]]:
    source, data, _ = node
    columns: dict[Any, list[Any]] = {}
    for row, record in enumerate(data):
        if not isinstance(record, Mapping):
            raise node.error('each entry must be like {"p": 3, ...}', row)
        for key, cell in record.items():
            if key not in columns:
                require_size(source, len(data), len(columns) + 1)
                columns[key] = [None] * len(data)
            columns[key][row] = cell
    return columns
