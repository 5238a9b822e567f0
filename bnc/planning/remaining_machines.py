"""What its past leaves each machine of the rest: a break while it is busy, and its set-ups.

An initial set-up is what is left of the change, plus any wait for the machine. Where its length
counts it must be the whole change, so the wait that all jobs share becomes a break.
"""

import operator
from collections.abc import Sequence
from typing import Any, NamedTuple

from bnc.model.units import Exact
from bnc.planning.changeover import Changeover
from bnc.planning.machine_past import MachinePast
from bnc.planning.past import Past
from bnc.planning.remaining_setups import RemainingSetups, remaining_setups


class RemainingMachines(NamedTuple):
    past: Past
    changeovers: list[dict[int, Changeover]]
    origin: Exact
    has_whole_setups: bool

    def arguments(
        self, shop: dict[str, Any], jobs: Sequence[int], may_list: bool
    ) -> dict[str, Any]:
        """Those of `Problem` that change in `shop`, which states these jobs."""
        past, kept, setups = self.past, set(jobs), []
        if past.problem.machines is None and not any(self.changeovers):
            return {"setup": None}
        releases = (
            dict(zip(jobs, shop["r"], strict=True)) if past.problem.setup_after_release else {}
        )
        entries = list(map(dict, shop["machines"] or [{"breaks": shop["breaks"]}]))
        for machine, needs, entry in zip(past.machines, self.changeovers, entries, strict=True):
            # Where the past stays, the first waiting job follows this one, and not time 0.
            started = map(past.index.get, reversed(machine.sequence))
            last = next((j for j in started if j in kept), None)
            since = self.origin if last is None else past.spans[last][1]
            first, worked = since, machine.calendar.worked
            if self.has_whole_setups:
                first = max(since, min((x.begins for x in needs.values()), default=machine.free))
                if worked(first) > worked(since):
                    entry["breaks"] = [*(entry.get("breaks") or ()), (since, first)]
            needs = {
                j: self._from(machine, need, max(first, releases.get(j, first)))
                for j, need in needs.items()
            }
            setups.append(RemainingSetups(machine.problem, needs, last))
        if not any(self.changeovers):
            return {"setup": None, "machines": entries}
        shared, tables = remaining_setups(setups, jobs, may_list)
        if past.problem.machines is None:
            return shared | entries[0] | tables[0]
        # The goals count set-up costs only if the shop has some. Each machine's replace them.
        shared["initial_setup_costs"] = tables[0].get("initial_setup_costs")
        return shared | {"machines": list(map(operator.or_, entries, tables))}

    def _from(self, machine: MachinePast, need: Changeover, time: Exact) -> Changeover:
        """As the rest must state a set-up that it can begin at this time."""
        if self.has_whole_setups and (need.begins <= time or not need.length):
            return need
        wait = machine.calendar.worked(need.begins) - machine.calendar.worked(time)
        return need._replace(between=max(need.between + wait, 0))
