"""Records that hold objects: each value inside gets a column of its own."""

from collections.abc import Mapping
from typing import Any

from bnc.formats.cells.nodes import squeezed
from bnc.formats.cells.notation import is_value
from bnc.formats.cells.rows import as_name
from bnc.formats.cells.unit_words import UNIT_WORDS
from bnc.formats.patterns import regex
from bnc.formats.tables.headings import Heading, Vocabulary

# The keys that lead from a record to a value.
KeyPath = tuple[Any, ...]
Columns = dict[KeyPath, list[Any]]

# A larger object is a table of its own, such as a job's set-ups.
MOST_KEYS, MOST_LEVELS = 100, 8
# These keys only wrap a record's own values.
_WRAPPER = regex(
    r"(meta)?data|meta|attributes|(custom)?fields|properties|details|info|param(eter)?s|specs?"
    r"|payload|node|source|values"
)


def flattened(
    columns: Mapping[Any, list[Any]], vocabulary: Vocabulary
) -> tuple[Columns, list[str]]:
    """The columns, and a heading for each: the end of its path, or the whole path where that
    names no field of the record itself, as with customer.weight."""
    flat: Columns = {}
    for key, cells in columns.items():
        flat |= _opened((key,), cells, vocabulary)
    own = _own_fields(list(flat), vocabulary) if any(len(path) > 1 for path in flat) else {}
    return flat, [own.get(path) or dotted(path) for path in flat]


def dotted(path: KeyPath) -> str:
    return ".".join(map(str, path))


def _opened(path: KeyPath, cells: list[Any], vocabulary: Vocabulary) -> Columns:
    if len(path) >= MOST_LEVELS or not any(issubclass(x, Mapping) for x in set(map(type, cells))):
        return {path: cells}
    cells = list(map(_with_unit, cells))
    objects = [cell if isinstance(cell, Mapping) else {} for cell in cells]
    keys = dict.fromkeys(key for each in objects for key in each)
    if not 0 < len(keys) <= MOST_KEYS or _is_one_value(str(path[-1]), keys, vocabulary):
        return {path: cells}
    rest = [None if isinstance(cell, Mapping) else cell for cell in cells]
    columns = {path: rest} if any(cell is not None for cell in rest) else {}
    for key in keys:
        columns |= _opened((*path, key), [each.get(key) for each in objects], vocabulary)
    return columns


def _with_unit(cell: Any) -> Any:
    """{"value": 3, "unit": "h"} is "3 h"."""
    if not isinstance(cell, Mapping) or len(cell) != 2:
        return cell
    units = [x for key, x in cell.items() if squeezed(key).endswith(("unit", "units"))]
    numbers = list(filter(is_value, cell.values()))
    is_time = len(units) == len(numbers) == 1 and str(units[0]).casefold() in UNIT_WORDS
    return f"{numbers[0]} {units[0]}" if is_time else cell


def _is_one_value(key: str, inner: Mapping[Any, None], vocabulary: Vocabulary) -> bool:
    """A field's object that makes no sense stays whole, to be refused and not overlooked.

    So do a job's times by machine.
    """
    heading, machines = vocabulary.heading(key), vocabulary.machines
    if heading.field == "p" and machines and any(machines.find(as_name(x)) for x in inner):
        return True
    if heading.field in (None, "job") or heading.is_guess:
        return False
    return not any(
        vocabulary.heading(f"{key}.{x}").field
        or (len(str(x)) > 1 and vocabulary.heading(str(x)).field == vocabulary.required)
        for x in inner
    )


def _last_words(path: KeyPath, vocabulary: Vocabulary) -> Heading:
    """The last key, or two if they are a name together, as in setup.time."""
    both, last = vocabulary.heading(dotted(path[-2:])), vocabulary.heading(str(path[-1]))
    return both if both.field and not (both.is_guess and both.field == last.field) else last


def _own_fields(paths: list[KeyPath], vocabulary: Vocabulary) -> dict[KeyPath, str]:
    """The nested values that need no whole path, each with its heading."""
    whole = {path: vocabulary.heading(dotted(path)) for path in paths}
    last = {path: _last_words(path, vocabulary) for path in paths}
    fields = {path: whole[path].field or last[path].field for path in paths}
    named = {path[:-1] for path in paths if vocabulary.heading(str(path[-1])).field == "job"}

    def nearest(field: str | None, among: list[KeyPath]) -> list[KeyPath]:
        """Nothing, if two objects are equally near."""
        found = [path for path in among if fields[path] == field]
        depth = min(map(len, found), default=0)
        found = [path for path in found if len(path) == depth]
        return found if len({path[:-1] for path in found}) == 1 else []

    home = next(iter(nearest(vocabulary.required, paths)), ("",))[:-1]

    def is_of_record(path: KeyPath) -> bool:
        """An object with a name is another thing, such as a customer."""
        for k in range(1, len(path)):
            if path[:k] == home[:k] or _WRAPPER.fullmatch(squeezed(path[k - 1])):
                continue
            # Such a weight may be a mass, and D one of the families A to F.
            is_vague = len(str(path[-1])) == 1 or (fields[path] == "w" and not home)
            if path[:k] in named or is_vague:
                return False
        return True

    own = list(filter(is_of_record, paths))
    return {
        path: last[path].text
        for field in set(fields.values()) - {None}
        for path in nearest(field, own)
        if last[path].field == field and (whole[path].field is None or whole[path].is_guess)
    }
