"""Sharing out a kernel's work among threads.

Threads last for one call, so nothing is left to shut down, or to go missing in a forked process.
What a call computes may depend on the size of the team, but never on which thread does what.
"""

import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from contextvars import copy_context
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from bnc.support.machine import usable_cores
from bnc.support.threads.wavefront import Wavefront, begin_wavefront

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")
Number = TypeVar("Number", bound=np.generic)

# Of a copy.
NANOSECONDS_PER_BYTE = 0.25
# With more parts than threads, parts of unequal cost even out.
PARTS_PER_THREAD = 4


class Sharing(NamedTuple):
    """When one more thread is worth having."""

    nanoseconds_per_thread: float = 500_000
    """The least work for each. Starting and joining one takes about a third of this."""
    reach_per_thread: float = 3
    """In a wavefront, the chunks that a dependence must span for each. With more threads, more of
    the work depends on unfinished chunks and must await its turn."""
    cores: int | None = None
    """No more threads run at once. By default, those that the process may use."""


class Team(NamedTuple):
    size: int = 1
    check_limits: Callable[[], None] = lambda: None
    """Any thread calls it before each piece of work. It raises to end them all."""
    sharing: Sharing = Sharing()

    def for_work(self, nanoseconds: float) -> "Team":
        """As many of its threads as so much work pays for."""
        return self._of_at_most(int(nanoseconds / self.sharing.nanoseconds_per_thread))

    def for_wavefront(self, reach: float) -> "Team":
        """As many as pay if a chunk's work depends, in the mean, on the chunk so far before it."""
        return self._of_at_most(max(int(reach / self.sharing.reach_per_thread), 2))

    @property
    def parts(self) -> int:
        """How many pieces to cut independent work into."""
        return 1 if self.size == 1 else PARTS_PER_THREAD * self.size

    def map(self, function: Callable[[Item], Outcome], items: Sequence[Item]) -> list[Outcome]:
        outcomes: dict[int, Outcome] = {}
        places, claiming = iter(range(len(items))), threading.Lock()

        def claim() -> int | None:
            # Without the GIL, an iterator can give two threads the same value.
            with claiming:
                return next(places, None)

        def work() -> None:
            while (place := claim()) is not None:
                self.check_limits()
                outcomes[place] = function(items[place])

        if self.size == 1:
            work()
        else:
            _together([work] * min(self._running, len(items)))
        return [outcomes[place] for place in range(len(items))]

    def run(self, *tasks: Callable[[], object]) -> None:
        self.map(lambda task: task(), tasks)

    def advance(
        self, kernel: Callable[[Any, Wavefront], object], workspaces: Sequence[Any], chunks: range
    ) -> None:
        """Run a wavefront. Each thread calls `kernel` with its own one of the `workspaces`."""
        self.check_limits()
        front = begin_wavefront(chunks)
        if self.size == 1:
            kernel(workspaces[0], front)
            return
        fronts = [front._replace(is_helper=member > 0) for member in range(self._running)]
        _together([partial(kernel, *own) for own in zip(workspaces, fronts, strict=False)])

    @staticmethod
    def spans(first: int, stop: int, count: int) -> list[tuple[int, int]]:
        return list(
            pairwise(sorted({first + (stop - first) * k // count for k in range(count + 1)}))
        )

    def split(self, array: NDArray[Number]) -> list[NDArray[Number]]:
        return np.array_split(array, self.size) if self.size > 1 else [array]

    def joined(self, arrays: Sequence[NDArray[Number]]) -> NDArray[Number]:
        if len(arrays) == 1:
            return arrays[0]
        firsts = np.cumsum([0, *map(len, arrays)])
        whole = np.empty(firsts[-1], arrays[0].dtype)
        pairs = list(zip(np.split(whole, firsts[1:-1]), arrays, strict=True))
        self.for_work(NANOSECONDS_PER_BYTE * whole.nbytes).map(lambda two: np.copyto(*two), pairs)
        return whole

    def _of_at_most(self, size: int) -> "Team":
        return Team(max(min(self.size, size), 1), self.check_limits, self.sharing)

    @property
    def _running(self) -> int:
        return min(self.size, self.sharing.cores or usable_cores())


ALONE = Team()


def _together(tasks: Sequence[Callable[[], object]]) -> None:
    """The first task runs here, and must take over the work of any other that cannot start."""
    helpers: list[threading.Thread] = []
    errors: list[BaseException] = []

    def guarded(task: Callable[[], object]) -> None:
        try:
            task()
        except BaseException as error:
            errors.append(error)

    try:
        with suppress(RuntimeError):
            for task in tasks[1:]:
                # In this context, the solve's clock pauses if a helper has to load a kernel.
                helper = threading.Thread(target=copy_context().run, args=[guarded, task])
                helper.start()
                helpers.append(helper)
        for task in tasks[:1]:
            task()
    finally:
        for helper in helpers:
            helper.join()
    if errors:
        raise errors.pop()
