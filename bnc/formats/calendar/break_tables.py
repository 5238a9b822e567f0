"""Finding the breaks in files, in JSON and in Python objects, and their columns."""

from collections.abc import Iterator, Mapping
from itertools import chain, repeat
from operator import length_hint
from os import PathLike
from typing import Any

from bnc.formats.calendar.working_time import has_dates, has_times_of_day, refuse_shift_table
from bnc.formats.cells.nodes import Node, is_list, key_of_records
from bnc.formats.cells.notation import is_date, is_value
from bnc.formats.cells.notes import note, some_of
from bnc.formats.cells.objects import is_frame, plain_value
from bnc.formats.cells.rows import require_size
from bnc.formats.cells.sources import file_and_sheet, is_path, read_content
from bnc.formats.patterns import regex
from bnc.formats.tables.finding.records import sheet_in_node, sheet_in_objects
from bnc.formats.tables.finding.sources import sheet_in
from bnc.formats.tables.headings import Vocabulary
from bnc.formats.tables.machine_rows import MACHINE, Owners, machines_by_row, take_machine_column
from bnc.formats.tables.machines import Machines
from bnc.formats.tables.sheet import Sheet
from bnc.formats.tables.table import Table
from bnc.formats.tables.times_of_day import time_of_day

# The last day is a part of the break under these headings.
INCLUSIVE = "lastday last through thru inclusive"
_SPELLED_TIME = regex(r"(?i)[\d:]+\s*([ap]\.?m|h\d|uhr)")
BREAKS = Vocabulary(
    {
        "job": "name reason description holiday event title subject note comment grund betreff "
        "asunto objet",
        "start": "start starttime begin begins from startat breakstart von beginn début desde "
        "beginntum startzeit heurededébut inicio horadeinicio comienzo",
        "end": "end endtime finish to until till endat stop breakend bis ende fin hasta endetum "
        f"endzeit heuredefin horadefin finalización {INCLUSIVE}",
        "first day": "startdate fromdate datefrom firstday date datum fecha beginntam startdatum "
        "datededébut fechadeinicio fechadecomienzo",
        "last day": "enddate todate dateto finishdate endetam enddatum datedefin fechadefin "
        "fechadefinalización",
        "length": "duration length dauer durée duración",
        "all day": "allday alldayevent isallday fullday wholeday ganztägig ganztägigesereignis "
        "journéeentière todoeldía",
    },
    required="start",
    json_keys=("breaks", "holidays"),
    optional=("job", "end", "last day", "length", "all day"),
    guesses=(
        ("start", r"(\w+ )?(starts?|begins?|from)( date| time| at| on)*"),
        ("end", r"(\w+ )?(ends?|finish|to|until)( date| time| at| on| incl\w*)*"),
        ("length", "(down ?time )?time"),
    ),
    needs_header=False,
    titles="break|holiday|time off|downtime|maintenance|shutdown|closed|feiertag",
)


def break_tables(
    beside: dict[str | None, Node], given: Any, encoding: str | None, machines: Machines
) -> Iterator[tuple[Table, list[Owners]]]:
    """Those beside the jobs, by their owner, and those of the option.

    Each has a start or a first day, and comes with the owners of each row.
    """
    own = ((owner, _listed(node, "breaks")) for owner, node in beside.items())
    for owner, sheet in chain(own, zip(repeat(None), _sheets(given, encoding))):
        if sheet is None:
            continue
        refuse_shift_table(sheet, list(map(BREAKS.heading, sheet.headings)))
        table = Table(sheet, BREAKS._replace(machines=machines))
        if owner is None and machines.are_named:
            take_machine_column(table, machines)
        if table.length == 0:
            table.note("it lists no break")
            continue
        if not table.columns.keys() & {"start", "first day"}:
            _assign_by_cells(table)
        _join_days_and_times(table)
        for edge in table.columns.keys() & {"start", "end"}:
            table.columns[edge][:] = _on_24_hour_clock(table.columns[edge])
        rows = machines_by_row(table, MACHINE, machines)
        yield table, [[owner] if names is None else names for names in rows]


def _sheets(given: Any, encoding: str | None) -> Iterator[Sheet | None]:
    if given is None:
        return
    if isinstance(given, Mapping) or is_frame(given):
        require_size("breaks", len(given), 1)
        yield sheet_in_objects("breaks", given, BREAKS)
        return
    entries = list(given) if is_list(given) else [given]
    if not all(isinstance(x, PathLike) or (is_path(x) and not is_date(x)) for x in entries):
        node = Node("breaks", entries, lambda at: f"entry {at[0]}" if at else "the list")
        yield _listed(node, None if any(isinstance(x, Mapping) for x in entries) else "breaks")
        return
    for file, title in map(file_and_sheet, entries):
        content = read_content(file, encoding, title, "breaks")
        if isinstance(content, Node):
            held = content.value if isinstance(content.value, dict) else ()
            keys = [key for key in BREAKS.json_keys if key in held] or key_of_records(held)
            if not keys:
                yield _listed(content, None)
            elif others := [repr(key) for key in held if key not in keys]:
                note(content.source, f"ignoring {some_of(others)}")
            yield from (_listed(content.at(key), key) for key in keys)
        else:
            yield sheet_in(content, BREAKS)


def _listed(node: Node, title: str | None) -> Sheet | None:
    """Pairs, whole days, or records. None if the list is empty."""
    if not isinstance(node.value, Mapping) and not (node := node.holding(_records(node))).value:
        return None
    sheet = sheet_in_node(node, BREAKS)
    return sheet if title is None else sheet._replace(titles=(title,))


def _records(node: Node) -> list[Mapping[Any, Any]]:
    if not is_list(node.value):
        raise node.error("expected breaks like [[start, end], ...]")
    require_size(node.source, length_hint(node.value), 1)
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
    return records


def _on_24_hour_clock(cells: list[Any]) -> list[Any]:
    """Calendars write 1:30 PM, which is no length of time."""
    texts = {x for x in cells if isinstance(x, str) and _SPELLED_TIME.match(x)}
    times = {text: time for text in texts if (time := time_of_day(text)) is not None}
    return [times.get(x, x) if isinstance(x, str) else x for x in cells] if times else cells


def _assign_by_cells(table: Table) -> None:
    """With no heading to go by, one column of dates holds whole days, and two hold spans."""
    free = sorted({*table.spare_columns, *table.name_columns})
    timed = [k for k in free if any(map(is_value, table.all_columns[k]))]
    dated = [k for k in timed if any(map(is_date, table.all_columns[k]))]
    has_header = any(heading.text for heading in table.headings)
    found = dated if has_header else timed
    if not 0 < len(found) <= (1 if table.columns.keys() - {"job", "all day", MACHINE} else 2):
        table.require("start", "when a break begins")
    has_times = has_header and len(_spare_times(table)) == 2
    fields = ("first day", "last day") if has_times else ("start", "end")
    for field, column in zip(fields, found, strict=False):
        table.assign(field, column)
    if has_header and len(found) == 2:
        first, second = map(table.title, found)
        table.note(f"taking {first} as the start and {second} as the end; else head them so")


def _spare_times(table: Table) -> list[int]:
    return [k for k in table.spare_columns if has_times_of_day(table.all_columns[k])]


def _join_days_and_times(table: Table) -> None:
    """Where the headings name only the one, the cells may show the other."""
    fields, found = table.columns.keys(), {}
    if not fields & {"start", "end"}:
        times, edges = _spare_times(table), ("start",) if "length" in fields else ("start", "end")
        found = dict(zip(edges, times, strict=True)) if len(times) == len(edges) else {}
    elif "first day" not in fields and has_times_of_day(table.columns["start"]):
        days = [k for k in table.spare_columns if has_dates(table.all_columns[k])]
        found = {"first day": days[0]} if len(days) == 1 else {}
    for field, column in found.items():
        table.assign(field, column)
    if found:
        taken = " and ".join(f"{table.title(k)} as the {field}" for field, k in found.items())
        table.note(f"taking {taken}; else head the columns 'date', 'start' and 'end'")
