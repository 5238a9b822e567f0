"""List scheduling: each job in turn goes to the machine on which it ends first."""

from collections.abc import Sequence

import numpy as np

from bnc.engine.list_scheduling.placing import NO_TIME, Lists, Rule, Tables, place_jobs
from bnc.model.solution import SKIPPED
from bnc.support.arrays import Ints
from bnc.windows.shop import Shop
from bnc.windows.time_windows import TimeWindows

# A job that fills a gap looks for one among so many jobs before the last that its machine got.
LOOK_BACK = 64


class ListScheduler:
    """Inside, the machines are numbered kind by kind."""

    def __init__(self, shop: Shop) -> None:
        self._shop, self._tables = shop, tables_of(shop)
        self._machines = np.array([machine for kind in shop.kinds for machine in kind.machines])
        self._edges = np.cumsum([0, *(kind.count for kind in shop.kinds)])
        self._inner = np.zeros_like(shop.kind_of)
        self._inner[self._machines] = np.arange(len(self._machines))

    def placed(
        self,
        orders: Sequence[Ints],
        machines: Ints | None = None,
        *,
        keeps_only_kind: bool = False,
        thrift: float = 0.0,
        last_starts: Ints | None = None,
    ) -> tuple[Ints, Ints]:
        """The starts and the machines. A job waits for the predecessors that came before it.

        Args:
            orders: With more than one, jobs also go into the gaps that those before them leave.
            machines: Each job stays on its own, or on one of that kind, if it can run there.
            thrift: A machine counts as ending later by so many times what the job takes of it.
            last_starts: By job and kind. An optional job that would start later is left out.
        """
        tables, n, count = self._tables, len(self._shop.has_place), len(self._machines)
        starts, chosen, following = np.full((3, n + count), SKIPPED)
        lists = Lists(starts, chosen, following, np.zeros(n, np.int64), np.arange(count))
        rule = Rule(
            self._choices(machines, keeps_only_kind),
            np.zeros((0, 0), np.int64) if last_starts is None else last_starts,
            float(thrift),
            LOOK_BACK * (len(orders) > 1),
        )
        for order in orders:
            lists.cursors[:] = n + np.arange(count)
            place_jobs(tables, rule, lists, np.ascontiguousarray(order, np.int64))
        return starts[:n], np.where(chosen == SKIPPED, SKIPPED, self._machines[chosen])[:n]

    def _choices(self, machines: Ints | None, keeps_only_kind: bool) -> Ints:
        shop = self._shop
        choices = np.tile(np.array([0, len(self._machines)]), (len(shop.has_place), 1))
        if machines is not None:
            kinds = shop.kind_of[machines]
            stays = (machines != SKIPPED) & shop.can_run[kinds, np.arange(len(machines))]
            own = self._edges[kinds] if keeps_only_kind else self._inner[machines]
            stop = self._edges[kinds + 1] if keeps_only_kind else own + 1
            choices[stays] = np.stack((own, stop), axis=1)[stays]
        return choices


def tables_of(shop: Shop) -> Tables:
    kinds, arcs = [kind.windows for kind in shop.kinds], shop.precedence.arcs
    setups = [each.setups_or_zeros.between for each in kinds]
    clocks = [each.wall_clock for each in kinds]
    stops = [np.array([NO_TIME] if each is None else [*each.stops, NO_TIME]) for each in clocks]
    time_off = [np.zeros(1, np.int64) if each is None else each.time_off for each in clocks]
    arcs = arcs[arcs[:, 0].argsort(kind="stable")]
    return Tables(
        jobs=np.stack(list(map(_jobs_on, kinds)), axis=1),
        kind_of=np.repeat(np.arange(len(kinds)), [kind.count for kind in shop.kinds]),
        setups=np.concatenate([each.ravel() for each in setups]),
        first_setup=np.cumsum([0, *(each.size for each in setups)]),
        groups=np.array([each.shape[1] for each in setups]),
        stops=np.concatenate(stops),
        time_off=np.concatenate(time_off),
        first_stop=np.cumsum([0, *map(len, stops)]),
        followers=arcs[:, 1].copy(),
        first_follower=arcs[:, 0].searchsorted(np.arange(len(shop.has_place) + 1)),
        is_optional=np.array(shop.windows.is_optional),
    )


def _jobs_on(windows: TimeWindows) -> Ints:
    setups, zeros = windows.setups_or_zeros, np.zeros_like(windows.p)
    releases = zeros if windows.setup_releases is None else windows.setup_releases
    unbroken = zeros if windows.wall_clock is None else windows.wall_clock.unbroken
    columns = windows.p, windows.earliest, windows.latest, setups.group[:-1], setups.own
    return np.stack((*columns, releases, unbroken), axis=1)
