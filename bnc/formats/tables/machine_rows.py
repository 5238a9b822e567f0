"""A column that says, for each row of a table, which machines it is for."""

from collections.abc import Sequence

from bnc.formats.cells.rows import UNCOMPUTED
from bnc.formats.tables.machine_columns import machine_column
from bnc.formats.tables.machines import Machines, note_on_left_out
from bnc.formats.tables.table import Table

MACHINE = "machine"
# The machines that a row is for. None among them stands for the whole shop.
Owners = Sequence[str | None]


def take_machine_column(table: Table, machines: Machines) -> None:
    """For a table that goes with the jobs. The column, if any, becomes the field `MACHINE`."""
    spare = {k: table.headings[k].text for k in table.spare_columns}
    if found := machine_column(spare, table.all_columns.__getitem__, machines):
        table.assign(MACHINE, found.column)
        if found.doubt:
            table.note(f"{found.doubt}; else rename that column")


def machines_by_row(
    table: Table, field: str, machines: Machines, may_name_others: bool = True
) -> list[list[str] | None]:
    """None for a row that names none, and so is for all. Empty if it names only other machines."""
    if field not in table.columns:
        return [None] * table.length
    cells = table.columns[field]
    # A large file repeats its lists.
    texts = {cell: machines.named_in(cell) for cell in {x for x in cells if type(x) is str}}
    rows = [texts[x] if type(x) is str else machines.named_in(x) for x in cells]
    everyone = list(dict.fromkeys(name for names in rows for name in names or ()))
    if may_name_others and UNCOMPUTED not in cells and (others := machines.left_out(everyone)):
        table.note(note_on_left_out(others))
        everyone = [name for name in everyone if name not in others]
        rows = [names and [x for x in names if x not in others] for names in rows]
    if unknown := set(everyone).difference(machines.names):
        is_all_unknown = len(unknown) == len(everyone)
        for row, names in enumerate(rows):
            if cells[row] is UNCOMPUTED:
                table.fault_uncomputed(row, field)
            elif name := next((x for x in names or () if x in unknown), None):
                fault = machines.not_listed(name, everyone)
                table.fault(row, field, fault, cause="no machine" if is_all_unknown else fault)
            elif "" in (names or ()):
                table.fault(row, field, "a machine's name is empty; fill it in")
    return rows
