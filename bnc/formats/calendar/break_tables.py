"""Finding the breaks in files, in JSON and in Python objects, and their columns."""

from collections.abc import Iterator, Mapping
from os import PathLike
from typing import Any

from bnc.formats.cells.nodes import Node, is_list
from bnc.formats.cells.notation import is_date, is_value
from bnc.formats.cells.objects import is_frame, plain_value
from bnc.formats.cells.sources import file_and_sheet, is_path, read_content
from bnc.formats.tables.headings import Vocabulary
from bnc.formats.tables.records import sheet_in_node, sheet_in_objects
from bnc.formats.tables.sheet import Sheet
from bnc.formats.tables.sources import sheet_in
from bnc.formats.tables.table import Table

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
    for sheet in filter(None, _sheets(jobs.beside.get("breaks"), given, encoding)):
        table = Table(sheet, BREAKS)
        if table.length == 0:
            table.note("it lists no break")
            continue
        if not table.columns.keys() & {"start", "first day"}:
            _assign_by_cells(table)
        yield table


def _sheets(beside: Node | None, given: Any, encoding: str | None) -> Iterator[Sheet | None]:
    if beside is not None:
        yield _listed(beside)
    if given is None:
        return
    if isinstance(given, Mapping) or is_frame(given):
        yield sheet_in_objects("breaks", given, BREAKS)
        return
    entries = list(given) if is_list(given) else [given]
    if not all(isinstance(x, PathLike) or (is_path(x) and not is_date(x)) for x in entries):
        yield _listed(Node("breaks", entries, lambda at: f"entry {at[0]}" if at else "the list"))
        return
    for file, title in map(file_and_sheet, entries):
        content = read_content(file, encoding, title, "breaks")
        if isinstance(content, Node):
            held = content.value if isinstance(content.value, dict) else ()
            nodes = [content.at(key) for key in BREAKS.json_keys if key in held]
            yield from map(_listed, nodes or [content])
        else:
            yield sheet_in(content, BREAKS)


def _listed(node: Node) -> Sheet | None:
    """Pairs, whole days, or records. None if the list is empty."""
    if isinstance(node.value, Mapping):
        return sheet_in_node(node, BREAKS)
    if not is_list(node.value):
        raise node.error("expected breaks like [[start, end], ...]")
    records = []
    for index, entry in enumerate(node.value):
        if isinstance(entry, Mapping):
            records.append(entry)
        elif is_list(entry) and len(times := list(entry)) == 2:
            records.append({"start": plain_value(times[0]), "end": plain_value(times[1])})
        elif is_date(plain_value(entry)):
            records.append({"start": plain_value(entry)})
        else:
            raise node.error("a break must be a pair, [start, end], or a day", index)
    return sheet_in_node(node.holding(records), BREAKS) if records else None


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
