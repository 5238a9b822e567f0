"""The question that the methods answer: can these jobs all be on time?"""

from typing import NamedTuple

import numpy as np

from bnc.model.constraints.setups import Setups
from bnc.model.fields import LARGEST_VALUE
from bnc.support.arrays import Flags, Ints

# As a group, it stands for the time before the first job, and for that after the last.
OUTSIDE = -1


class TimedJobs(NamedTuple):
    """All have a length, and times are working time. Jobs of one group need the same set-ups."""

    job: Ints
    """Their indices in the problem."""
    p: Ints
    """With the part of the set-ups around the job that it needs in any order."""
    release: Ints
    due: Ints
    lead: Ints
    """The part of `p` that is set-up ahead of the job itself."""
    unbroken: Ints
    """For so long, from `lead` after its start, the job must meet none of the `stops`."""
    stops: Ints
    """The working times at which breaks interrupt."""
    group: Ints
    between: Ints
    """The rest of the set-ups. The last row counts from `start`, the last column up to `finish`."""
    start: int
    finish: int
    arcs: Ints
    """Precedence, in topological order. An index past the jobs only passes a constraint on."""

    @property
    def sizes(self) -> Ints:
        return np.bincount(self.group, minlength=len(self.between) - 1)

    @property
    def has_families(self) -> bool:
        """Whether there are set-ups between groups, and these are families."""
        setups = Setups(np.append(self.group, OUTSIDE), self.between, self.lead)
        return setups.has_families() and bool(self.between[:-1, :-1].any())

    @property
    def is_bound_by_releases(self) -> bool:
        """Whether they cut more off the windows than the due dates do."""
        release, due = self.release - self.release.min(), self.due.max() - self.due
        return bool(release.sum(dtype=np.float64) > due.sum(dtype=np.float64))

    @property
    def can_follow(self) -> Flags:
        """For each two groups. One follows itself only if it has two jobs."""
        can_follow = np.ones((len(self.between) - 1,) * 2, np.bool_)
        np.fill_diagonal(can_follow, self.sizes > 1)
        return can_follow

    @property
    def room(self) -> int:
        """The time that there is for `between` and for idling."""
        return self.finish - self.start - int(self.p.sum())

    def folded(self) -> "TimedJobs":
        """The same question, with the least set-up into and out of each job in its length."""
        if len(self.p) < 2:
            return self
        between, can_follow = self.between.copy(), self.can_follow
        into = between[:-1, :-1].min(axis=0, where=can_follow, initial=LARGEST_VALUE)
        between[:, :-1] -= into
        out_of = between[:-1, :-1].min(axis=1, where=can_follow, initial=LARGEST_VALUE)
        between[:-1] -= out_of[:, None]
        between[:-1, :-1] *= can_follow
        before, after = into[self.group], out_of[self.group]
        return self._replace(
            p=self.p + before + after,
            release=self.release - before,
            due=self.due + after,
            lead=self.lead + before,
        )._normalised_in(between)

    def normalised(self) -> "TimedJobs":
        """The same question, with the latest `start` and the earliest `finish`."""
        return self._normalised_in(self.between.copy())

    def _normalised_in(self, between: Ints) -> "TimedJobs":
        """With these set-ups, which it overwrites: a matrix by job can take 100 MB."""
        first = np.maximum(self.start + between[OUTSIDE, :-1], self.release.min())
        last = np.minimum(self.finish - between[:-1, OUTSIDE], self.due.max())
        start, finish = int(first.min()), int(last.max())
        between[OUTSIDE, :-1], between[:-1, OUTSIDE] = first - start, finish - last
        return self._replace(between=between, start=start, finish=finish)

    def mirrored(self) -> "TimedJobs":
        """The same question with time running backwards, so its answer is the reverse order."""
        return self._replace(
            release=-self.due,
            due=-self.release,
            lead=self.p - self.lead - self.unbroken,
            stops=-self.stops[::-1],
            between=self.between.T.copy(),
            start=-self.finish,
            finish=-self.start,
            arcs=self.arcs[::-1, ::-1].copy(),
        )

    def taken(self, jobs: Ints) -> "TimedJobs":
        """These jobs in this order. The others only hand precedence on."""
        n = len(self.p)
        place = np.arange(max(n, self.arcs.max(initial=0) + 1)) + n
        place[jobs] = np.arange(len(jobs))
        columns = ("job", "p", "release", "due", "lead", "unbroken", "group")
        return self._replace(
            arcs=place[self.arcs], **{name: getattr(self, name)[jobs] for name in columns}
        )

    def by_due_date(self) -> "TimedJobs":
        return self.taken(np.lexsort((self.release, self.due))).normalised()

    def without_empty_groups(self) -> "TimedJobs":
        used, group = np.unique(self.group, return_inverse=True)
        if len(kept := np.append(used, OUTSIDE)) == len(self.between):
            return self
        return self._replace(group=group, between=self.between[np.ix_(kept, kept)])
