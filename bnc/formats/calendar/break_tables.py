"""Finding the breaks in files, in JSON and in Python objects, and their columns."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from os import PathLike
from typing import Any

from bnc.formats.cells.notation import is_date, is_value
from bnc.formats.tables.headings import Vocabulary
from bnc.formats.tables.records import read_document, read_objects
from bnc.formats.tables.sheet import Node, Sheet
from bnc.formats.tables.sources import file_and_sheet, is_path, read_content, sheet_in
from bnc.formats.tables.table import Table
from bnc.model.units import native
from bnc.support.errors import InputError

# The last day is a part of the break under these headings.
INCLUSIVE = "lastday last through thru inclusive"
BREAKS = Vocabulary(
    {
        "job": "name reason description holiday event title subject note comment grund",
        "start": "start starttime begin begins from startat breakstart von beginn début desde",
        "end": "end endtime finish to until till endat stop breakend bis ende fin hasta "
        + INCLUSIVE,
        "first day": "startdate fromdate datefrom firstday date datum fecha",
        "last day": "enddate todate dateto finishdate",
        "length": "duration length dauer",
    },
    required="start",
    json_keys=("breaks", "holidays"),
    optional=("job", "end", "last day", "length"),
    guesses=(
        ("start", r"(\w+ )?(starts?|begins?|from)( date| time| at| on)*"),
        ("end", r"(\w+ )?(ends?|finish|to|until)( date| time| at| on| incl\w*)*"),
        ("length", "time"),
    ),
    needs_header=False,
    titles="break|holiday|time off|downtime|maintenance|shutdown|closed|feiertag",
)


def break_tables(jobs: Table, given: Any, encoding: str | None) -> Iterator[Table]:
    """Those beside the jobs, and those of the option. Each has a start or a first day."""
    if "breaks" in jobs.beside:
        yield from _tables(jobs.source, _listed(jobs.source, jobs.beside["breaks"]))
    if given is None:
        return
    if isinstance(given, Mapping) or hasattr(given, "columns"):
        yield from _tables("breaks", read_objects("breaks", given, BREAKS))
        return
    entries = list(given) if isinstance(given, Iterable) and not is_path(given) else [given]
    if not all(isinstance(x, PathLike) or (is_path(x) and not is_date(x)) for x in entries):
        node = Node(entries, lambda steps: f"entry {steps[0]}" if steps else "the list")
        yield from _tables("breaks", _listed("breaks", node))
        return
    for file, title in map(file_and_sheet, entries):
        name, content = read_content(file, encoding, title, "breaks")
        if not isinstance(content, Node):
            yield from _tables(name, sheet_in(name, content, BREAKS, title))
            continue
        keys = [key for key in BREAKS.json_keys if key in content.value]
        for node in map(content.at, keys) if keys and type(content.value) is dict else [content]:
            yield from _tables(name, _listed(name, node))


def _listed(source: str, node: Node) -> Sheet | None:
    """Pairs, whole days, or records."""
    if isinstance(node.value, Mapping):
        return read_document(source, node.value, BREAKS, node.place)
    if not isinstance(node.value, Iterable) or isinstance(node.value, str):
        raise InputError(f"{source}, {node.place([])}: expected breaks like [[start, end], ...]")
    records = []
    for index, entry in enumerate(node.value):
        times = list(entry) if isinstance(entry, Iterable) and not isinstance(entry, str) else []
        if isinstance(entry, Mapping):
            records.append(entry)
        elif len(times) == 2:
            records.append({"start": _cell(times[0]), "end": _cell(times[1])})
        elif is_date(_cell(entry)):
            records.append({"start": _cell(entry)})
        else:
            raise InputError(
                f"{source}, {node.place([index])}: a break must be a pair, [start, end], or a day"
            )
    return read_document(source, records, BREAKS, node.place) if records else None


def _cell(value: Any) -> Any:
    return value if type(value) is date else native(value)


def _tables(source: str, sheet: Sheet | None) -> Iterator[Table]:
    if sheet is None:
        return
    table = Table(source, sheet, BREAKS)
    if table.length == 0:
        table.note("it lists no break")
        return
    if not table.columns.keys() & {"start", "first day"}:
        _assign_by_cells(table)
    yield table


def _assign_by_cells(table: Table) -> None:
    """With no heading to go by, one column of dates holds whole days, and two hold spans."""
    free = sorted({*table.spare_columns, *table.name_columns})
    timed = [k for k in free if any(map(is_value, table.all_columns[k]))]
    dated = [k for k in timed if any(map(is_date, table.all_columns[k]))]
    has_header = any(heading.text for heading in table.headings)
    found = dated if has_header else timed
    if not 0 < len(found) <= (1 if table.columns.keys() - {"job"} else 2):
        table.require("start", "when a break begins")
    fields = ("start", "end")[: len(found)]
    for field, column in zip(fields, found, strict=True):
        table.assign(field, column)
    if has_header and len(found) == 2:
        first, second = map(table.title, found)
        table.note(f"taking {first} as the start and {second} as the end; else head them so")
