"""Rows that sum up other rows, and so are no jobs: totals, and the parents in an outline."""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from itertools import accumulate
from typing import Any, NamedTuple

from bnc.formats.cells.durations import under_unit
from bnc.formats.cells.notation import Duration, Notation
from bnc.formats.cells.notes import some_of
from bnc.formats.cells.rows import UNCOMPUTED
from bnc.formats.jobs.outlines import is_near, outlines
from bnc.formats.jobs.suspect_rows import (
    LEAST_FOR_A_SUM,
    mention_first_suspect,
)
from bnc.formats.patterns import regex
from bnc.formats.tables.table import Table
from bnc.model.units import SECONDS_IN, Exact

_STEMS = (
    *("tot", "sum", "gesamt", "insgesamt", "somme", "overall", "all jobs", "all tasks"),
    *("average", "avg", "mean", "razem", "celkem", "toplam", "yhteensä", "итого", "всего"),
    *("合计", "合計", "小计", "小計"),
)
_TOTAL = regex(
    r"\b(((grand|sub|sous)[ -]?)?tota(ls?|le|al|lt)|summary|(zwischen|gesamt)?summe|summ?a|"
    + "|".join(_STEMS[1:])
    + r")\b"
)
_ALSO_A_TASK = regex(r"^(?!.*total).*(summary|overall|all |average|mean)")
_STATISTIC = regex(r"(max(imum)?|min(imum)?|median|count|longest|shortest):?")


class SummaryRow(NamedTuple):
    """A parent row that was dropped."""

    cells: list[Any]
    predecessors: Any
    parts: list[int]
    """The jobs under it, by their rows in the table that is left."""

    def without(self, rows: set[int]) -> "SummaryRow":
        gone = sorted(rows)
        return self._replace(parts=[k - bisect_left(gone, k) for k in self.parts if k not in rows])


def drop_summaries(
    table: Table, field: str, notation: Notation, unit: str | None
) -> list[SummaryRow]:
    """`field` is the one that a total adds up. Returns the parents of an outline."""
    seconds = SECONDS_IN.get(table.heading(field).unit or "", SECONDS_IN[unit or "hours"])
    amounts_in, column = partial(_amounts, table, notation, seconds), table.index_of(field)
    amounts = partial(amounts_in, column)
    if totals := _totals(table, [column, *table.derived.get(column, ())], amounts_in):
        totals |= _statistics_under(table, min(totals))
        _drop(table, totals, "as the total of other rows; to keep a job, rename it")
    sign, parents = next(outlines(table, amounts), ("", {}))
    signs = [sign] * bool(parents)
    if (summed := table.rows_summed(field)).keys() - parents.keys():
        signs, parents = [*signs, "its formula"], summed | parents
    if not parents:
        mention_first_suspect(table, field, amounts, notation)
        return []
    new_row = list(accumulate((row not in parents for row in range(table.length)), initial=0))
    after = table.columns.get("after") or [None] * table.length
    summaries = [
        SummaryRow(
            [cells[row] for cells in table.all_columns],
            after[row],
            [new_row[part] for part in parts if part not in parents],
        )
        for row, parts in parents.items()
    ]
    labels = {row: table.label(row) for row in parents}
    _drop(table, labels, f"as the summary of other rows by {' or '.join(signs)}; else remove that")
    return summaries


def _drop(table: Table, labels: dict[int, str], reason: str) -> None:
    rows = [
        f"{repr(label[:40]) if label else 'the row with no name'} at {table.place(row)}"
        for row, label in sorted(labels.items())[:6]
    ]
    table.note(f"ignoring {some_of(rows + [''] * (len(labels) - len(rows)))}, {reason}")
    table.drop(labels)


def _amounts(table: Table, notation: Notation, seconds: int, column: int) -> list[Exact | None]:
    def read(cell: Any) -> Any:
        try:
            return None if cell is None else notation.time(cell)
        except ValueError:
            return None

    def amount(value: Any) -> Exact | None:
        value = Fraction(value.seconds, seconds) if isinstance(value, Duration) else value
        return value if isinstance(value, int | Fraction) else None

    values, _ = under_unit(list(map(read, table.all_columns[column])), table.headings[column].unit)
    return list(map(amount, values))


def _statistics_under(table: Table, total: int) -> dict[int, str]:
    """Rows such as "Max" at the foot, where a total shows that they are no names."""
    labels = {}
    for row in range(table.length - 1, total, -1):
        if _STATISTIC.fullmatch((label := table.label(row)).lower()):
            labels[row] = label
        elif _other_words(label):
            break
    return labels


def _labelled_rows(table: Table) -> dict[int, str]:
    """The rows that call themselves a total, or that alone have no name."""
    labels: dict[int, str] = {}
    names = table.columns.get("job")
    if names is not None and None in names:
        labels = {row: "" for row, name in enumerate(names) if name is None}
        labels = labels if 2 * len(labels) < table.length else {}
    for k in (*table.spare_columns, *table.name_columns[:1]):
        cells = table.all_columns[k]
        # One pass over the joined text keeps a large file fast.
        text = "\n".join(cell for cell in cells if type(cell) is str).lower()
        for row, cell in enumerate(cells if any(stem in text for stem in _STEMS) else ()):
            if isinstance(cell, str) and _TOTAL.search(cell.lower()):
                # Beside a name, a remark such as "total rebuild" describes a job.
                is_remark = names is not None and names[row] is not None and cells is not names
                if not is_remark or (k in table.name_columns and not _other_words(cell)):
                    labels[row] = cell
    return labels


def _other_words(label: str) -> str:
    return _TOTAL.sub("", label.lower()).strip(" :.-=*()")


def _totals(
    table: Table, columns: list[int], amounts_in: Callable[[int], list[Exact | None]]
) -> dict[int, str]:
    """By the column that shows most. Where a length is Quantity/Rate, the quantities add up."""
    if not (labels := _labelled_rows(table)):
        return {}
    found = (_adding_up(table, labels, table.all_columns[k], amounts_in(k)) for k in columns)
    totals, doubtful = max(found, key=lambda each: len(each[0]))
    if doubtful:
        table.note(
            f"taking {labels[doubtful[0]][:40]!r} at {table.place(doubtful[0])} as a job"
            f"{f', and {len(doubtful) - 1} more like it' * (len(doubtful) > 1)}, for the other "
            "rows do not show it to be a total; if it is one, delete it"
        )
    return totals


def _adding_up(
    table: Table, labels: dict[int, str], cells: list[Any], amounts: list[Exact | None]
) -> tuple[dict[int, str], list[int]]:
    """The labelled rows that are totals, and those that are in doubt."""
    marks = sorted(labels)
    counted = [0 if row in labels else amount or 0 for row, amount in enumerate(amounts)]
    sums = list(accumulate(counted, initial=0))
    # A plain SUM down the column counts the subtotals again.
    raw_sums = list(accumulate((amount or 0 for amount in amounts), initial=0))
    repeats = Counter(labels.values())
    totals, doubtful = dict[int, str](), []
    first, kept_sum, kept_in_group = 0, Fraction(), Fraction()
    for row, following in zip(marks, [*marks[1:], table.length], strict=True):
        label, amount = labels[row], amounts[row]
        is_plain = bool(label) and not _other_words(label)
        jobs_above, above = row - len(totals), sums[row] + kept_sum
        groups: list[tuple[int, Exact]] = [(jobs_above, above)]
        groups.append((row - first, sums[row] - sums[first] + kept_in_group))
        if label:
            groups.append((following - row - 1, sums[following] - sums[row]))
            groups.append((table.length - len(marks), sums[-1]))
        if is_plain:
            groups.append((jobs_above, raw_sums[row]))
        if re.search("average|avg|mean", label.lower()):
            groups = [(count, Fraction(total) / count) for count, total in groups if count]
        is_of_group = row > 0 and any(
            str(column[row - 1]).lower() == _other_words(label) for column in table.all_columns
        )
        # A job named "Total overhaul" can be as long as its neighbour by chance.
        least = 1 if is_plain or is_of_group or re.search("sub.?total", label.lower()) else 2
        if not is_of_group and _ALSO_A_TASK.search(label.lower()):
            least = 2 if is_plain else max(table.length - len(marks), LEAST_FOR_A_SUM - 1)
        is_sum = any(count >= least and is_near(amount, total) for count, total in groups)
        is_blank = cells[row] is UNCOMPUTED or cells[row] is None
        # No two jobs share a name, so such rows are totals even where a cell is wrong.
        is_repeated = is_plain and repeats[label] > 1
        if is_sum or is_repeated or (is_blank and (is_plain or is_of_group)):
            totals[row], first, kept_in_group = label, row + 1, Fraction()
            continue
        kept_sum, kept_in_group = kept_sum + (amount or 0), kept_in_group + (amount or 0)
        is_suspect = is_plain or is_of_group or "total" in label.lower()
        if label and amount is not None and (is_suspect or is_near(amount, above)):
            doubtful.append(row)
    return totals, doubtful
