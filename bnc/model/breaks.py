"""Time off, as half-open spans of exact times."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from itertools import accumulate, islice
from typing import Any

from bnc.model.units import Exact, Units
from bnc.support.errors import InputError

Span = tuple[Exact, Exact]


def merged(spans: Iterable[Span], since: Exact = 0) -> list[Span]:
    """Sorted, from `since` on, and with those that overlap or touch made one."""
    joined: list[Span] = []
    for start, end in sorted(spans):
        if end <= max(start, since):
            continue
        if joined and start <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(end, joined[-1][1])
        else:
            joined.append((max(start, since), end))
    return joined


def checked_breaks(rows: list[Any], units: Units) -> list[Span] | None:
    for index, row in enumerate(rows):
        if len(row) != 2:
            raise InputError(f"breaks[{index}] must hold two times, a start and an end")
        if row[1] < row[0]:
            start, end = map(units.shown_time, row)
            raise InputError(
                f"breaks[{index}] ends at {end}, before it starts at {start}; swap them"
            )
    return merged(map(tuple, rows)) or None


class TimeOff:
    """Exact arithmetic on merged breaks, for the check and for what users are shown."""

    def __init__(self, breaks: Sequence[Span]) -> None:
        self.breaks = breaks
        self._starts = [start for start, _ in breaks]
        self._before = [0, *accumulate(end - start for start, end in breaks)]
        self._worked = [start - off for start, off in zip(self._starts, self._before, strict=False)]

    def worked(self, time: Exact) -> Exact:
        """The working time from 0 up to `time`."""
        begun = bisect_right(self._starts, time)
        to_come = max(self.breaks[begun - 1][1] - time, 0) if begun else 0
        return time - self._before[begun] + to_come

    def start_at(self, worked: Exact) -> Exact:
        """The last time at which so much has been worked."""
        return worked + self._before[bisect_right(self._worked, worked)]

    def end_at(self, worked: Exact) -> Exact:
        """The first time at which so much has been worked."""
        begun = bisect_right(self._worked, worked)
        return worked + self._before[begun - (begun > 0 and self._worked[begun - 1] == worked)]

    def end_after(self, start: Exact, work: Exact) -> Exact:
        return self.end_at(self.worked(start) + work) if work else start

    def is_off(self, time: Exact) -> bool:
        return self.start_at(self.worked(time)) > time

    def next_fit(self, worked: Exact, length: Exact) -> Exact:
        """The working time, from `worked` on, at which a job can first start and meet no break."""
        for stop in islice(self._worked, bisect_right(self._worked, worked), None):
            if stop >= worked + length:
                break
            worked = stop
        return worked
