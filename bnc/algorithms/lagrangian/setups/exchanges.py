"""What it can cost the neighbours if jobs trade places, or if one is left out.

`lag` and `change` are the time and the cost of each job after each other, and last after the start.
"""

from typing import NamedTuple

import numpy as np

from bnc.support.arrays import Flags, Ints
from bnc.windows.costs import FORBIDDEN

NO_SWAP = -(2**62)


class Leads(NamedTuple):
    """Whichever job is next, the change from job i exceeds that from job j by at most so much."""

    time: Ints
    cost: Ints
    last_release: int
    """Until then the next set-up may have to wait, so no earlier end makes up for a longer one."""


class Swaps(NamedTuple):
    """Job j follows job i at once, and they trade places.

    Without this rule, a family's short jobs would take turns in the paths at no cost, and gaps
    would be near 10%.
    """

    shift: Ints
    """Job j then ends by so much after i did. NO_SWAP if that could delay another job."""
    loss: Ints
    """The three changes then cost at most so much more."""
    first: Ints
    """This holds from this end of job i on."""


def leads_of(lag: Ints, change: Ints, releases: Ints) -> Leads:
    """Two labels with the same jobs have both run job i and job j, so neither is next."""
    return Leads(_excesses(lag).clip(0), _excesses(change).clip(0), int(releases.max()))


def swaps_of(lag: Ints, change: Ints, releases: Ints, leads: Leads, precedes: Flags) -> Swaps:
    """They must delay no other job, whatever comes before and after. Within a family none does."""
    n = len(precedes)
    shift, lead = _excesses(lag.T).T, leads.time[:n, :n]
    is_harmless = (shift + lag[:n].T + lead <= lag[:n]) & ~precedes
    loss = _excesses(change.T).T + change[:n].T - change[:n] + leads.cost[:n, :n]
    # The set-up of job j must not begin before its release, nor a longer one after both.
    own = np.where(releases > 0, releases + lag.max(axis=0), 0) - shift
    following = np.where(lead > 0, leads.last_release + lead - lag[:n], 0)
    first = np.maximum(own, following * (leads.last_release > 0))
    return Swaps(np.where(is_harmless, shift, NO_SWAP), loss, first)


def better_left_out(j: int, extra: Ints, lag: Ints, change: Ints, leads: Leads) -> Flags:
    """At which ends? At each, job j costs so much `extra` if it runs. It has no successor."""
    is_other = np.arange(len(lag)) != j
    delay = (leads.time[:, j] - lag[:, j]).max(where=is_other, initial=0)
    loss = (leads.cost[:, j] - change[:, j]).max(where=is_other, initial=0)
    lead = leads.time[:, j].max()
    first = leads.last_release + lead if lead and leads.last_release else 0
    return np.asarray((extra > loss) & (delay == 0) & (np.arange(len(extra)) >= first))


def _excesses(table: Ints) -> Ints:
    """The most by which row i exceeds row j, in any column but i and j."""
    if not table.any():
        return np.zeros((len(table),) * 2, np.int64)
    is_own = np.eye(*table.shape, dtype=np.bool_)
    subtracted = np.where(is_own, FORBIDDEN, table)
    return np.array([(row - subtracted).max(axis=1) for row in np.where(is_own, -FORBIDDEN, table)])
