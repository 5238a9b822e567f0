"""The on-line schedules of Goemans et al. (2002), Theorem 3.14, replayed on a whole problem."""

from collections.abc import Iterator

import numpy as np

import bnc

from .alpha import Alpha, Guaranteed
from .dispatching import JOBS_PER_CHECK


class Online(Alpha):
    """Start each job once its α-point is reached, knowing no job before its release."""

    name = "online"

    def propose(self, point: bnc.Point) -> Iterator[bnc.Starts]:
        yield _replay(point, bnc.OnlineScheduler(alpha=self.alpha))


class RandomOnline(Guaranteed):
    """The on-line schedule with one random α for each job."""

    name = "random-online"
    proved = bnc.Guarantee(1.6853, in_expectation=True)

    def propose(self, point: bnc.Point) -> Iterator[bnc.Starts]:
        yield _replay(point, bnc.OnlineScheduler(seed=point.seed))


def _replay(point: bnc.Point, scheduler: bnc.OnlineScheduler) -> bnc.Starts:
    p, r, w = point.p.tolist(), point.r.tolist(), point.w.tolist()
    slots = []
    for count, j in enumerate(np.argsort(point.r, kind="stable").tolist(), 1):
        slots += scheduler.advance(r[j])
        scheduler.add(str(j), p[j], w[j])
        if count % JOBS_PER_CHECK == 0:
            point.check_limits()
    times = [0] * len(p)
    for name, start, _ in slots + scheduler.finish():
        times[int(name)] = start
    return bnc.Starts(times)
