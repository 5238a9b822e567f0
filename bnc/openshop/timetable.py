"""From completion times to a timetable: Theorems 1 and 2. Times are whole ticks."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from bnc.support.arrays import Ints

# On a long banded matrix SciPy's matching can take for ever, and its maximum flow cannot.
MOST_ROWS_TO_MATCH = 48


class Piece(NamedTuple):
    job: int
    machine: int
    start: int
    end: int


def parallel_schedule(deadlines: Sequence[int], m: int, unit: int) -> list[Piece]:
    """Jobs of m units on m machines, by rising deadline. Each is preempted at most once.

    A job fills the fullest machine that cannot take it whole, and the next machine runs the rest
    first. That keeps the free time as early as it can be.
    """
    work, loads, pieces = m * unit, [0] * m, []
    for job, deadline in enumerate(deadlines):
        by_load = sorted(range(m), key=lambda machine: -loads[machine])
        roomy = next((k for k in range(m) if deadline - loads[by_load[k]] >= work), None)
        if roomy is None:
            raise RuntimeError("the completion times do not satisfy Result B")
        late = deadline - loads[by_load[roomy - 1]] if roomy else 0
        for machine, length in ((by_load[roomy], work - late), (by_load[roomy - 1], late)):
            if length:
                pieces.append(Piece(job, machine, loads[machine], loads[machine] + length))
                loads[machine] += length
    return pieces


def unit_timetable(parallel: list[Piece], n: int, m: int) -> list[Piece]:
    """Colour the edges between jobs and units of time with the m machines."""
    horizon = max(piece.end for piece in parallel)
    busy = _busy(parallel, n, np.arange(horizon + 1))
    regular = sparse.vstack((busy, _idle_rows(m - busy.sum(axis=0), m)))
    colours = [times for times, count in _matchings(regular) for _ in range(count)]
    return [
        Piece(job, machine, time, time + 1)
        for machine, times in enumerate(colours)
        for job, time in enumerate(times[:n].tolist())
    ]


def preemptive_timetable(parallel: list[Piece], n: int, m: int, unit: int) -> list[Piece]:
    """Share each job's time in each interval among the machines, then order each interval."""
    horizon = -(-max(piece.end for piece in parallel) // unit) * unit
    events = np.unique([0, horizon, *(time for piece in parallel for time in piece[2:])])
    lengths, busy = np.diff(events), _busy(parallel, n, events)
    # One more row holds the idle time, so that every interval is full.
    left = sparse.vstack((busy, sparse.csr_array([m * lengths - busy.sum(axis=0)]))).tocsr()
    supplies = np.append(np.full(n, unit), horizon - n * unit)
    shares = []
    for machine in range(m):
        flow = _transport(left, supplies, lengths).tocoo()
        shares.append(np.stack((flow.col, flow.row, np.full(flow.nnz, machine), flow.data)))
        left = left - flow
    table = np.concatenate(shares, axis=1).astype(np.int64)
    table = table[:, np.argsort(table[0], kind="stable")]
    pieces = []
    for interval, job, machine, amount in np.split(table, np.flatnonzero(np.diff(table[0])) + 1, 1):
        jobs, row = np.unique(np.append(job, n), return_inverse=True)
        amounts = np.zeros((len(jobs), m), np.int64)
        amounts[row[:-1], machine] = amount
        square = np.vstack((amounts[:-1], _idle_rows(amounts[-1], lengths[interval[0]]).toarray()))
        now = int(events[interval[0]])
        for machines, length in _matchings(sparse.csr_array(square)):
            running = zip(jobs[:-1].tolist(), machines.tolist(), strict=False)
            pieces += [Piece(j, k, now, now + length) for j, k in running]
            now += length
    return _joined(pieces)


def _busy(parallel: list[Piece], n: int, events: Ints) -> Any:
    """How long each job runs between each two successive events."""
    job, _, start, end = np.array(parallel).T
    first, stop = np.searchsorted(events, start), np.searchsorted(events, end)
    intervals = np.concatenate([np.arange(*span) for span in np.column_stack((first, stop))])
    entries = np.diff(events)[intervals], (np.repeat(job, stop - first), intervals)
    return sparse.csr_array(entries, shape=(n, len(events) - 1))


def _idle_rows(idle: Ints, size: int) -> Any:
    """Rows that each add up to `size`, and together to `idle`."""
    filled = np.cumsum(idle)
    marks = np.union1d(filled, np.arange(0, filled[-1] + 1, size))
    entries = np.diff(marks), (marks[:-1] // size, np.searchsorted(filled, marks[1:]))
    return sparse.csr_array(entries, shape=(filled[-1] // size, len(idle)))


def _matchings(matrix: Any) -> Iterator[tuple[Ints, int]]:
    """A square matrix with equal line sums as perfect matchings, each with its multiple."""
    matrix = _compact(matrix)
    while matrix.nnz:
        columns = _perfect_matching(matrix)
        used = matrix.indices == np.repeat(columns, np.diff(matrix.indptr))
        multiple = int(matrix.data[used].min())
        matrix.data[used] -= multiple
        matrix.eliminate_zeros()
        yield columns, multiple


def _perfect_matching(matrix: Any) -> Ints:
    """The column of each row."""
    size = matrix.shape[0]
    if size <= MOST_ROWS_TO_MATCH:
        columns: Ints = csgraph.maximum_bipartite_matching(matrix, perm_type="column")
    else:
        ones = np.ones(size, np.int64)
        columns = _transport(matrix, ones, ones).indices
    if len(columns) < size or columns.min() < 0:
        raise RuntimeError("a regular bipartite graph has no perfect matching")
    return columns


def _transport(capacities: Any, supplies: Ints, demands: Ints) -> Any:
    """Whole amounts within `capacities`, with these row sums and these column sums."""
    rows, columns = capacities.shape
    source, sink, arcs = rows + columns, rows + columns + 1, capacities.tocoo()
    tails = np.concatenate((arcs.row, np.full(rows, source), rows + np.arange(columns)))
    heads = np.concatenate((rows + arcs.col, np.arange(rows), np.full(columns, sink)))
    amounts = np.concatenate((np.minimum(arcs.data, demands[arcs.col]), supplies, demands))
    network = _compact(sparse.coo_array((amounts, (tails, heads)), shape=(sink + 1, sink + 1)))
    return _compact(csgraph.maximum_flow(network, source, sink).flow[:rows, rows:source])


def _compact(matrix: Any) -> Any:
    """As SciPy's graph routines want it: by rows, in 32 bits, with no stored zero."""
    rows = sparse.csr_array(matrix)
    parts = (array.astype(np.int32) for array in (rows.data, rows.indices, rows.indptr))
    rows = sparse.csr_array(tuple(parts), shape=rows.shape)
    rows.eliminate_zeros()
    return rows


def _joined(pieces: list[Piece]) -> list[Piece]:
    joined: list[Piece] = []
    for piece in sorted(pieces):
        if joined and joined[-1][:2] == piece[:2] and joined[-1].end == piece.start:
            piece = piece._replace(start=joined.pop().start)
        joined.append(piece)
    return joined
