"""A linear program whose rows and columns come in *lines*, with one for each period of a band.

It is solved by the primal-dual hybrid gradient method, with the step sizes of Pock and Chambolle,
and Halpern's pull towards the last restart. The matrix is a list of diagonal *runs*, so its
products need no indices. Nothing rests on the accuracy of the result.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bnc.support.arrays import Flags, Ints
from bnc.support.jit.compilation import inner_kernel, kernel_part

Singles = NDArray[np.float32]
# The first period of each line, and the stop.
Band = tuple[Ints, Ints]

# Columns of the runs. One that IS_SUM stays in its first row.
ROW, COLUMN, LENGTH, IS_SUM = range(4)
# Rows of a side's vectors. A CONSTANT is a column's cost or a row's limit, and PUSH the product of
# the matrix with the other side.
VALUE, CONSTANT, FLOOR, STEP, ANCHOR, PUSH, REFLECTED = range(7)
SECONDS_PER_RUN, SECONDS_PER_ENTRY, SECONDS_PER_VALUE = 1.2e-8, 3e-10, 1e-9


class Lines(NamedTuple):
    origin: Ints
    """The place that period 0 would have in each."""
    first: Ints
    stop: Ints

    def at(self, lines: Ints) -> "Lines":
        return Lines(self.origin[lines], self.first[lines], self.stop[lines])

    def before(self) -> "Lines":
        """These lines, as seen from the next period."""
        return Lines(self.origin - 1, self.first + 1, self.stop + 1)


class Side:
    """The columns with their values, or the rows with their duals."""

    def __init__(self) -> None:
        self._tables: list[tuple[Singles, Flags]] = []
        self._parts: list[Singles] = []
        self._size = 0

    def add(
        self,
        table: Singles,
        weight: float,
        constant: ArrayLike = 0,
        band: Band | None = None,
        is_free: bool = False,
    ) -> Lines:
        """They begin from the `table` by line and period. More `weight` gives them longer steps."""
        count, periods = table.shape
        first, stop = band or (np.zeros(count, np.int64), np.full(count, periods))
        exists = (first[:, None] <= np.arange(periods)) & (np.arange(periods) < stop[:, None])
        ends = np.cumsum(np.append(self._size, stop - first))
        part = np.zeros((REFLECTED + 1, ends[-1] - self._size), np.float32)
        part[VALUE], part[CONSTANT] = table[exists], np.broadcast_to(constant, table.shape)[exists]
        part[FLOOR], part[STEP], self._size = -np.inf if is_free else 0, weight, int(ends[-1])
        self._tables.append((table, exists))
        self._parts.append(part)
        return Lines(ends[1:] - stop, first, stop)

    def vectors(self) -> Singles:
        return np.concatenate(self._parts, axis=1)

    def write_back(self, values: Singles) -> None:
        ends = np.cumsum([part.shape[1] for part in self._parts])
        for (table, exists), part in zip(self._tables, np.split(values, ends[:-1]), strict=True):
            table[:] = 0
            table[exists] = part


class Program:
    """Minimise the columns' cost. A row stays within its limit, or meets it if its dual is free."""

    def __init__(self) -> None:
        self.columns, self.rows = Side(), Side()
        self._runs: list[Ints] = []
        self._coefficients: list[Singles] = []

    def link(self, rows: Lines, columns: Lines, coefficients: ArrayLike) -> None:
        """Line by line, in the periods that both have."""
        first, stop = np.maximum(rows.first, columns.first), np.minimum(rows.stop, columns.stop)
        self._add(coefficients, rows.origin + first, columns.origin + first, stop - first, 0)

    def link_sums(self, rows: Lines, columns: Lines) -> None:
        """Each line of columns adds up in a line of one row."""
        self._add(1, rows.origin, columns.origin + columns.first, columns.stop - columns.first, 1)

    def _add(self, coefficients: ArrayLike, *fields: ArrayLike) -> None:
        runs = np.column_stack(np.broadcast_arrays(*fields))
        kept = runs[:, LENGTH] > 0
        self._runs.append(runs[kept])
        self._coefficients.append(np.broadcast_to(coefficients, len(runs))[kept].astype(np.float32))


class PrimalDual:
    """One restart of the method. `balance` is how far the duals move for a step of the values."""

    def __init__(self, program: Program, balance: float) -> None:
        self._program, self._steps = program, 0
        self._matrix = runs, coefficients = (
            np.concatenate(program._runs),
            np.concatenate(program._coefficients),
        )
        self._sides = columns, rows = program.columns.vectors(), program.rows.vectors()
        _push_columns(runs, np.abs(coefficients), rows[STEP], columns[PUSH])
        _push_rows(runs, np.abs(coefficients), columns[STEP], rows[PUSH])
        # The duals go up their slope.
        for side, factor in ((columns, 1 / balance), (rows, -balance)):
            side[STEP] *= factor / np.where(side[PUSH] > 0, side[PUSH], 1)
            side[ANCHOR], side[PUSH] = side[VALUE], 0
        rows[CONSTANT] *= -1
        self.seconds_per_step = float(
            len(runs) * SECONDS_PER_RUN
            + runs[:, LENGTH].sum() * SECONDS_PER_ENTRY
            + (columns.shape[1] + rows.shape[1]) * SECONDS_PER_VALUE
        )

    def take_steps(self, steps: int) -> None:
        _take_steps(*self._matrix, *self._sides, self._steps, steps)
        self._steps += steps

    def finish(self) -> None:
        """Write the result to the program's tables."""
        (columns, rows), program = self._sides, self._program
        _take_steps(*self._matrix, columns, rows, -1, 1)
        program.columns.write_back(columns[VALUE])
        program.rows.write_back(rows[VALUE])


@inner_kernel
def _take_steps(
    runs: Ints, coefficients: Singles, columns: Singles, rows: Singles, done: int, steps: int
) -> None:
    for step in range(done, done + steps):
        _push_columns(runs, coefficients, rows[VALUE], columns[PUSH])
        _move(columns, step)
        _push_rows(runs, coefficients, columns[REFLECTED], rows[PUSH])
        _move(rows, step)


@kernel_part
def _move(side: Singles, step: int) -> None:
    """Step −1 is a plain one, which ends within the floors."""
    value, constant, floor, size = side[VALUE], side[CONSTANT], side[FLOOR], side[STEP]
    anchor, push, reflected = side[ANCHOR], side[PUSH], side[REFLECTED]
    pull = np.float32(1 / (step + 2))
    for i in range(len(value)):
        moved = max(value[i] - size[i] * (constant[i] + push[i]), floor[i])
        reflected[i], push[i] = moved + moved - value[i], 0
        value[i] = moved if step < 0 else reflected[i] + pull * (anchor[i] - reflected[i])


@inner_kernel
def _push_rows(runs: Ints, coefficients: Singles, values: Singles, push: Singles) -> None:
    for k, coefficient in enumerate(coefficients):
        row, column = np.uint64(runs[k, ROW]), np.uint64(runs[k, COLUMN])
        if runs[k, IS_SUM]:
            total = np.float32(0)
            for i in range(np.uint64(runs[k, LENGTH])):
                total += values[column + i]
            push[row] += total
        else:
            for i in range(np.uint64(runs[k, LENGTH])):
                push[row + i] += coefficient * values[column + i]


@inner_kernel
def _push_columns(runs: Ints, coefficients: Singles, duals: Singles, push: Singles) -> None:
    for k, coefficient in enumerate(coefficients):
        row, column = np.uint64(runs[k, ROW]), np.uint64(runs[k, COLUMN])
        if runs[k, IS_SUM]:
            dual = duals[row]
            for i in range(np.uint64(runs[k, LENGTH])):
                push[column + i] += dual
        else:
            for i in range(np.uint64(runs[k, LENGTH])):
                push[column + i] += coefficient * duals[row + i]
