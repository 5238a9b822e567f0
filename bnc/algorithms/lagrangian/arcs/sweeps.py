"""Backward sweeps of the arc-time-indexed network, which find the best path from each node on."""

from bnc.algorithms.lagrangian.arcs.graph import ArcGraph
from bnc.algorithms.lagrangian.dual.r_algorithm import RAlgorithm, next_row, take_step
from bnc.algorithms.lagrangian.network.costs import PATH_LIMIT, UNREACHABLE, signed
from bnc.algorithms.lagrangian.pricing.prices import StartPrices, prices_of, set_prices
from bnc.support.arrays import Ints
from bnc.support.jit.compilation import inner_kernel, kernel_part
from bnc.support.jit.simd import (
    WIDTH,
    Vector,
    at_most,
    equal,
    gather,
    least,
    load,
    lowest_bit,
    maximum,
    minimum,
    select,
    spread,
    store,
)

NOBODY = -1
# Rows of a table with a column for each node: the best value, the neighbouring job that gives it,
# and the best value with any other neighbour. A path i → j must take j's SECOND if j's NEIGHBOUR is
# i, which is how i → j → i is kept out.
BEST, NEIGHBOUR, SECOND = range(3)


@inner_kernel
def take_steps(
    network: ArcGraph, prices: StartPrices | None, r_algorithm: RAlgorithm, steps: int
) -> None:
    """`prices` are the network's, if it has any."""
    for _ in range(steps):
        row, trial = next_row(r_algorithm), r_algorithm.trial
        base = sum(trial) if prices is None else set_prices(prices, trial)
        sweep_groups(network, trial, signed(0), len(network.first_node) - 1)
        value, length = best_value(network, base), 0
        if value < UNREACHABLE:
            length = follow(network, 0, NOBODY, r_algorithm.jobs[row], r_algorithm.starts[row])
        if take_step(r_algorithm, prices, value, length):
            break


@inner_kernel
def best_path(network: ArcGraph, multipliers: Ints, jobs: Ints, starts: Ints) -> tuple[int, int]:
    sweep_groups(network, multipliers, signed(0), len(network.first_node) - 1)
    value = best_value(network, 0)
    return value, follow(network, 0, NOBODY, jobs, starts) if value < UNREACHABLE else 0


@inner_kernel
def sweep_groups(network: ArcGraph, multipliers: Ints, first: int, stop: int) -> None:
    """The prices must be set, and `to_go` be up to date from the group `stop` on."""
    _sweep(network, multipliers, first, stop, False)


@inner_kernel
def sweep_mirror(mirror: ArcGraph, multipliers: Ints) -> None:
    """There a node can have arcs to several copies of another, which are no second best."""
    _sweep(mirror, multipliers, signed(0), len(mirror.first_node) - 1, True)


@kernel_part
def _sweep(network: ArcGraph, multipliers: Ints, first: int, stop: int, is_mirror: bool) -> None:
    job, _, _, first_node, first_bundle, head, tails, to_go, _ = network
    best, neighbour, second = to_go[BEST], to_go[NEIGHBOUR], to_go[SECOND]
    sink = first_node[-1]
    best[sink], neighbour[sink], second[sink] = 0, NOBODY, 0
    for group in range(stop - 1, first - 1, -1):
        u = first_node[group]
        jobs, neighbours = load(job, u), spread(NOBODY)
        bests = seconds = spread(UNREACHABLE)
        for bundle in range(first_bundle[group], first_bundle[group + 1]):
            v = head[bundle]
            values = select(equal(jobs, neighbour[v]), second[v], best[v])
            values = select(tails[bundle], values, UNREACHABLE)
            others = maximum(bests, values)
            if is_mirror:
                others = select(equal(neighbours, job[v]), UNREACHABLE, others)
            neighbours = select(at_most(bests, values), neighbours, job[v])
            seconds = minimum(seconds, others)
            bests = minimum(bests, values)
        own, members = own_values(network, multipliers, u), (1 << first_node[group + 1] - u) - 1
        neighbours = select(equal(neighbours, job[sink]), NOBODY, neighbours)
        store(best, u, select(members, bests + own, load(best, u)))
        store(second, u, select(members, seconds + own, load(second, u)))
        store(neighbour, u, select(members, neighbours, load(neighbour, u)))


@kernel_part
def best_value(network: ArcGraph, base: int) -> int:
    value: int = network.to_go[BEST, 0]
    return UNREACHABLE if value > PATH_LIMIT else base + value


@kernel_part
def own_values(network: ArcGraph, multipliers: Ints, u: int) -> Vector:
    """What the nodes from u on add to a path."""
    jobs = load(network.job, u)
    prices = prices_of(network.prices, jobs, load(network.start, u))
    return load(network.cost, u) + prices - gather(multipliers, jobs)


@kernel_part
def rests_after(network: ArcGraph, jobs: Vector, v: int) -> Vector:
    """The best paths from node v on that may follow each of these jobs."""
    to_go = network.to_go
    return select(equal(jobs, to_go[NEIGHBOUR, v]), to_go[SECOND, v], to_go[BEST, v])


@kernel_part
def arrive(so_far: Ints, v: int, values: Vector, job: Ints, u: int) -> None:
    """Offer row v of a forward table the paths through the group that begins with node u."""
    best = least(values)
    if best < so_far[v, SECOND]:
        last = job[u + lowest_bit(equal(values, best))]
        neighbour = NOBODY if last == job[0] else last
        # Copies of a node have one job, and the second best path must have another.
        second = least(select(equal(load(job, u), last), UNREACHABLE, values))
        if neighbour != so_far[v, NEIGHBOUR]:
            second = min(second, max(so_far[v, BEST], best))
        so_far[v, SECOND] = min(so_far[v, SECOND], second)
        if best < so_far[v, BEST]:
            so_far[v, BEST], so_far[v, NEIGHBOUR] = best, neighbour


@kernel_part
def follow(network: ArcGraph, u: int, previous: int, jobs: Ints, starts: Ints) -> int:
    """List the jobs of the best path after node u, which follows the job `previous`."""
    job, start, _, first_node, first_bundle, head, tails, to_go, _ = network
    idle, group, length = job[first_node[-1]], 0, 0
    while u < first_node[-1]:
        # No group has more than WIDTH nodes.
        while first_node[group + 1] <= u:
            group += 1 + (u - first_node[group + 1]) // WIDTH
        best, successor, known = UNREACHABLE, u, to_go[NEIGHBOUR, u]
        is_known = known != NOBODY and known != previous
        for bundle in range(first_bundle[group], first_bundle[group + 1]):
            v = head[bundle]
            if (job[v] == known or not is_known) and tails[bundle] >> u - first_node[group] & 1:
                value = to_go[SECOND if to_go[NEIGHBOUR, v] == job[u] else BEST, v]
                # In a mirror, another copy of that job can be as good as the second best.
                value += PATH_LIMIT * (job[v] == previous)
                if value < best:
                    best, successor = value, v
        u, previous = successor, NOBODY if job[u] == idle else job[u]
        if job[u] != idle:
            jobs[length], starts[length] = job[u], start[u]
            length += 1
    return length
