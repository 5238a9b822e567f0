"""The best values of goals in order, for a few jobs with whole times. It shares no code with bnc.

It takes the arguments of `Problem`, and works on the wall clock by sets of jobs. Two more
serve replans: `not_before` holds each job back without being its release, and `setup_from` is the
working time before which its set-up cannot begin.
"""

from fractions import Fraction
from itertools import product
from math import inf, lcm

import numpy as np

LARGEST = ("makespan", "max-lateness")
# Of one level of the goals against the next. Three levels fit in a float.
LEVEL = 10**5


def goal_values(arguments):
    """One for each goal. None if there is no schedule."""
    return values_in_order(OneMachine(arguments))


def values_in_order(shop):
    values, sums = [], []
    last_ends = [shop.horizon] * shop.n
    if _least(shop, [], last_ends) is None:
        return None
    for goal in shop.goals:
        if not set(goal) & set(LARGEST):
            sums.append(goal)
            values.append(_least(shop, sums, last_ends)[-1])
            continue
        dates = [0] * shop.n if "makespan" in goal else shop.column("due")
        best, low, high = _least(shop, sums, last_ends), -shop.horizon - 1, 2 * shop.horizon
        low = -1 if "makespan" in goal else low
        while high - low > 1:
            middle = (low + high) // 2
            is_kept = _least(shop, sums, _capped(last_ends, dates, middle)) == best
            low, high = (low, middle) if is_kept else (middle, high)
        # If no job with a date need run, nothing has a largest cost, and that counts as 0.
        values.append(high * (high > -shop.horizon))
        last_ends = _capped(last_ends, dates, high)
    return values


def _least(shop, sums, last_ends):
    """The values of these goals, which are all sums, if no job ends later than so."""
    scale, weights = lcm(*(x.denominator for goal in sums for x in goal.values())), {}
    for level, goal in enumerate(reversed(sums)):
        for name, factor in goal.items():
            weights[name] = weights.get(name, 0) + int(factor * scale) * LEVEL**level
    if (total := shop.least_total(weights, last_ends)) == inf:
        return None
    values, total = [], int(total)
    for _ in sums:
        total, value = divmod(total + LEVEL // 10, LEVEL)
        values.insert(0, Fraction(value - LEVEL // 10, scale))
    return values


def _capped(ends, dates, most):
    rows = zip(ends, dates, strict=True)
    return [end if date is None else min(end, date + most) for end, date in rows]


def _goals(arguments):
    then = arguments.get("then") or ()
    goals = []
    for stated in (arguments["objective"], *([then] if isinstance(then, str) else then)):
        terms = (term.rpartition("*") for term in stated.split("+"))
        goals.append({name.strip(): Fraction(factor or 1) for factor, _, name in terms})
    for name in ("skip-cost", "setup-cost"):
        if not (set(goals[0]) & set(LARGEST) or any(name in goal for goal in goals)):
            goals[0][name] = 1
    return goals


class OneMachine:
    def __init__(self, arguments, horizon=0):
        self.arguments, self.p, self.goals = arguments, arguments["p"], _goals(arguments)
        self.n, self.r = len(self.p), self.column("r", 0)
        self.names = [str(name) for name in arguments.get("names") or range(1, self.n + 1)]
        may_skip = any("skip-cost" in goal for goal in self.goals)
        self.skip = self.column("skip_cost") if may_skip else [None] * self.n
        self.needs = [{self.names.index(str(x)) for x in xs} for xs in self.column("after", ())]
        off = {t for start, end in arguments.get("breaks") or () for t in range(start, end)}
        pairs = product((None, *range(self.n)), range(self.n))
        self.setup = {pair: self.change("setups", *pair) for pair in pairs}
        longest = max(time for time in (0, *self.setup.values()) if time != "x")
        dates = [*self.r, *self.column("due"), *self.column("fixed_start"), max(off, default=0)]
        dates += self.column("not_before")
        dates += map(len, self.column("start_costs", ()))
        self.horizon = max(filter(None, dates), default=0) + sum(self.p) + self.n * longest + 5
        self.horizon = max(self.horizon, horizon)
        self.times = np.arange(self.horizon + 1)
        self.worked = np.cumsum([0, *(t not in off for t in range(2 * self.horizon))])
        self.spans = [self.allowed_spans(j, off) for j in range(self.n)]

    def column(self, name, default=None):
        values = self.arguments.get(name) or [None] * len(self.p)
        return [default if value is None else value for value in values]

    def change(self, table, i, j):
        entry = self.arguments.get(f"initial_{table}" if i is None else table)
        for job in (j,) if i is None else (i, j):
            if isinstance(entry, dict):
                entry = entry.get(self.column("family")[job] or self.names[job])
            elif entry:
                entry = entry[job]
        own = self.column("setup", 0)[j] * (table == "setups")
        return "x" if entry == "x" else (entry or 0) + own

    def allowed_spans(self, j, off):
        p, pin, spans = self.p[j], self.column("fixed_start")[j], []
        last = min(self.column("deadline", inf)[j], self.horizon)
        rows = self.column("start_costs")[j] if "costs" in self.goals[0] else None
        for start in range(max(self.r[j], self.column("not_before", 0)[j]), last + 1):
            end = int(np.searchsorted(self.worked, self.worked[start] + p)) if p else start
            may_pause = self.column("pausable", True)[j] or end - start == p
            is_listed = rows is None or dict(enumerate(rows)).get(start) is not None
            if end <= last and pin in (None, start) and may_pause and is_listed:
                spans += [(start, end)] * (not (p and start in off))
        return np.array(spans, int).reshape(-1, 2).T

    def job_costs(self, j, weights):
        (starts, ends), w, due = self.spans[j], self.column("w", 1)[j], self.column("due")[j]
        late = 0 * ends if due is None else ends - due
        early = self.column("earliness_weight", w)[j] * (-late).clip(0)
        costs = {
            "completion": w * ends,
            "flow": w * (ends - self.r[j]),
            "tardiness": w * late.clip(0),
            "earliness-tardiness": early + w * late.clip(0),
            "late-jobs": w * (late > 0),
        }
        if "costs" in weights:
            costs["costs"] = np.array([self.column("start_costs")[j][s] for s in starts])
        return sum((weights.get(name, 0) * each for name, each in costs.items()), 0.0 * ends)

    def least_total(self, weights, last_ends):
        costs = [self.job_costs(j, weights) for j in range(self.n)]
        for j, last in enumerate(last_ends):
            costs[j][self.spans[j][1] > last] = inf
        instants = [j for j in range(self.n) if not self.p[j]]
        choices = product(*(self.choices(j, costs[j], weights) for j in instants))
        moments = (dict(zip(instants, each, strict=True)) for each in choices)
        return min((self.around(x, costs, weights) for x in moments), default=inf)

    def choices(self, j, costs, weights):
        """The costs and times of a job of zero length. It is skipped at an infinite time."""
        choices = list(zip(costs, self.spans[j][0], strict=True))
        if self.skip[j] is not None:
            choices.append((self.skip[j] * weights.get("skip-cost", 0), inf))
        is_linked = self.needs[j] or any(j in needs for needs in self.needs)
        return [each for each in (choices if is_linked else sorted(choices)[:1]) if each[0] < inf]

    def around(self, moments, costs, weights):
        """The least total, once the jobs of zero length are placed."""
        at, busy = {j: time for j, (_, time) in moments.items()}, np.flatnonzero(self.p).tolist()
        if any(at[i] > at[j] for j in at for i in self.needs[j] & at.keys()):
            return inf
        costs, needed = [each.copy() for each in costs], set()
        for j in busy:
            starts, ends = self.spans[j]
            until = min((time for k, time in at.items() if j in self.needs[k]), default=inf)
            ready = max((at[i] for i in self.needs[j] & at.keys()), default=0)
            costs[j][(starts < ready) | (ends > until)] = inf
            needed |= {j} if until < inf or self.skip[j] is None else set()
        # By the jobs that have run and the last of them: the least cost by each time.
        layer, best = {(frozenset(), None): 0.0 * self.times}, inf
        while layer:
            longer = {}
            for (done, i), by_time in layer.items():
                if needed <= done:
                    skipped = sum(self.skip[j] for j in busy if j not in done)
                    best = min(best, by_time[-1] + skipped * weights.get("skip-cost", 0))
                for j in busy:
                    if j not in done and self.needs[j] <= done | at.keys():
                        key, then = (done | {j}, j), self.after(by_time, i, j, costs[j], weights)
                        longer[key] = np.minimum(longer.get(key, inf), then)
            layer = {key: each for key, each in longer.items() if each[-1] < inf}
        return best + sum(cost for cost, _ in moments.values())

    def free_by(self, starts, setup):
        return np.searchsorted(self.worked, self.worked[starts] - setup, "right") - 1

    def after(self, by_time, i, j, costs, weights):
        totals, setup, money = inf + self.times, self.setup[i, j], self.change("setup_costs", i, j)
        if "x" in (setup, money):
            return totals
        starts, ends = self.spans[j]
        free_by = self.free_by(starts, setup)
        fits = free_by >= (self.r[j] if self.arguments.get("setup_after_release") else 0)
        fits &= (self.worked[starts] - setup >= self.column("setup_from", 0)[j]) | (not setup)
        terms = {"setup-time": setup, "changeovers": setup > 0, "setup-cost": money}
        change = sum(weights.get(name, 0) * value for name, value in terms.items())
        totals[ends[fits]] = by_time[free_by[fits]] + costs[fits] + change
        return np.minimum.accumulate(totals)


def every_schedule(arguments, horizon):
    """Each that ends by then: its first goal, a sum, and its starts in working time or None."""
    shop = OneMachine(arguments | {"then": ()})
    weights, worked = shop.goals[0], shop.worked.tolist()
    choices = []
    for j, (starts, ends) in enumerate(shop.spans):
        spans = zip(
            shop.job_costs(j, weights).tolist(), starts.tolist(), ends.tolist(), strict=True
        )
        choices.append([span for span in spans if span[2] <= horizon])

    def extended(total, spans, last, free):
        rest = [j for j in range(shop.n) if j not in spans]
        yield total, spans
        for j in filter(shop.p.__getitem__, rest):
            setup, money = shop.setup[last, j], shop.change("setup_costs", last, j)
            if setup == "x":
                continue
            terms = {"setup-time": setup, "changeovers": setup > 0, "setup-cost": money}
            change = sum(weights.get(name, 0) * value for name, value in terms.items())
            ready = max(free, worked[shop.r[j]] * bool(arguments.get("setup_after_release")))
            for cost, start, end in choices[j]:
                if worked[start] >= ready + setup:
                    longer = spans | {j: (start, end)}
                    yield from extended(total + change + cost, longer, j, worked[end])

    instants = [j for j in range(shop.n) if not shop.p[j]]
    for moments in product(*([None, *choices[j]] for j in instants)):
        placed = {j: each for j, each in zip(instants, moments, strict=True) if each}
        cost = sum(each[0] for each in placed.values())
        for total, spans in extended(cost, {j: each[1:] for j, each in placed.items()}, None, 0):
            skips = [shop.skip[j] for j in range(shop.n) if j not in spans]
            arcs = ((i, j) for j in spans for i in shop.needs[j])
            if None not in skips and all(
                i in spans and spans[i][1] <= spans[j][0] for i, j in arcs
            ):
                starts = [worked[spans[j][0]] if j in spans else None for j in range(shop.n)]
                yield total + sum(skips) * weights.get("skip-cost", 0), starts
