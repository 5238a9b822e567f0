"""Fields that --column makes of several columns: joined as text, or worked out as numbers."""

from functools import partial
from itertools import chain
from typing import Any, NamedTuple

from bnc.formats.cells.notation import Notation
from bnc.formats.cells.rows import UNCOMPUTED
from bnc.formats.exports.arithmetic import FAILED, Arithmetic
from bnc.formats.exports.expressions import (
    ExpressionError,
    Operand,
    Parser,
    columns_in,
    has_operators,
    is_amount,
    without_subtracted,
)
from bnc.formats.exports.remainders import take_whole_lengths
from bnc.formats.tables.choices import choice
from bnc.formats.tables.headings import Heading, Vocabulary, columns_called, listed_headings
from bnc.formats.tables.remedies import as_text
from bnc.formats.tables.sheet import Sheet
from bnc.formats.tables.table import Table
from bnc.model.fields import JOB_FIELDS
from bnc.support.errors import InputError, without_notes


class Formula(NamedTuple):
    text: str
    operands: dict[str | None, list[Operand]]
    """Under None, or for each machine if they have columns of their own."""

    @property
    def columns(self) -> list[int]:
        return columns_in(list(chain(*self.operands.values())))


def table_with_formulas(sheet: Sheet, vocabulary: Vocabulary, notation: Notation) -> Table:
    chosen, headings = dict(vocabulary.chosen or {}), [Heading(x.strip()) for x in sheet.headings]
    formulas = {
        field: _formula(field, text, sheet, headings, vocabulary)
        for field, text in chosen.items()
        if has_operators(field, text) and not columns_called(text, headings)
    }
    operands = {field: formula.columns for field, formula in formulas.items()}
    chosen |= dict.fromkeys(formulas, "")
    table = Table(sheet, vocabulary._replace(chosen=chosen, operands=operands))
    for field, formula in formulas.items():
        if is_amount(field):
            _work_out(table, field, formula, notation)
        elif field not in vocabulary.dated:
            _join(table, field, formula)
    return table


def _formula(
    field: str, text: str, sheet: Sheet, headings: list[Heading], vocabulary: Vocabulary
) -> Formula:
    def error(fault: str) -> InputError:
        place = f"{sheet.source}, {sheet.locate(None, None)}"
        return InputError(f"{place}: {choice(field, text)} {fault}")

    names = vocabulary.machines.names if field == "p" and vocabulary.machines else ()
    operands: dict[str | None, list[Operand]] = {}
    try:
        for name in names or (None,):
            operands[name] = Parser(field, text, headings, partial(_spellings, name)).operands()
    except ExpressionError as fault:
        part = f"{fault}{f' for machine {name!r}' * bool(operands)}"
        raise error(f"fits no column, and {part}; found {listed_headings(headings)}") from None
    first = next(iter(operands.values()))
    if not columns_in(first):
        raise error("names no column")
    if field in vocabulary.dated and len(set(columns_in(first))) != 2:
        raise error("must join two columns: one of days, and one of their times")
    is_shared = all(each == first for each in operands.values())
    return Formula(text, {None: first} if is_shared else operands)


def _spellings(machine: str | None, name: str) -> list[str]:
    if machine is None:
        return [name]
    return [name, f"{name} {machine}", f"{name} on {machine}", f"{machine} {name}"]


def _join(table: Table, field: str, formula: Formula) -> None:
    columns = formula.columns
    rows = zip(*(table.all_columns[k] for k in columns), strict=True)
    cells: list[Any] = [
        UNCOMPUTED
        if any(cell is UNCOMPUTED for cell in row)
        else " ".join(filter(None, map(as_text, row))) or None
        for row in rows
    ]
    if field == "job":
        table.name_by_parts(columns, cells)
    else:
        table.derive(field, Heading(formula.text, field), cells, columns)


def _work_out(table: Table, field: str, formula: Formula, notation: Notation) -> None:
    columns = formula.columns
    cells = chain(*(table.all_columns[k] for k in columns), *table.columns.values())
    notation = notation.completed_by(cells).between(table.separator)
    arithmetic = Arithmetic(table, formula.text, notation, JOB_FIELDS[field].is_in_time_units)
    parts = arithmetic.in_one_unit(list(map(arithmetic.sum_of, formula.operands.values())))
    wholes = list(map(without_subtracted, formula.operands.values()))
    if field == "p" and "actual_start" in table.columns and wholes != [*formula.operands.values()]:
        with without_notes():
            lengths = arithmetic.in_one_unit(list(map(arithmetic.sum_of, wholes)))
        pairs = [(a.values, b.values) for a, b in zip(parts, lengths, strict=True)]
        take_whole_lengths(table, formula.text, formula.columns, pairs)
    values: list[Any] = []
    for row, found in enumerate(zip(*(part.values for part in parts), strict=True)):
        # A machine that has no rate cannot run the job.
        known = {k: x for k, x in zip(formula.operands, found, strict=True) if x is not None}
        if not known and not JOB_FIELDS[field].may_be_blank:
            empty = next((k for k in columns if table.all_columns[k][row] is None), columns[0])
            table.fault_in_column(row, empty, f"{formula.text!r} needs a number here; fill it in")
        if not known or any(x is FAILED for x in known.values()):
            known = {}
        values.append(known.get(None, known or None))
    table.derive(field, Heading(formula.text, field, unit=parts[0].unit), values, columns)
