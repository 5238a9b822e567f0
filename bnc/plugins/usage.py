"""Counting each plug-in's calls and seconds."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from bnc.support.errors import PluginError

_END = object()


class Usage:
    def __init__(self, clock: Callable[[], float]) -> None:
        self._clock = clock
        self._calls: Counter[str] = Counter()
        self._seconds: defaultdict[str, float] = defaultdict(float)

    def call(self, name: str, method: Callable[[Any], Any], point: object) -> Any:
        self._calls[name] += 1
        began = self._clock()
        try:
            return method(point)
        finally:
            self._seconds[name] += self._clock() - began

    def each(self, name: str, method: Callable[[Any], Any], point: object) -> Iterator[Any]:
        """What the method yields. The time that the solver takes in between does not count."""
        if (values := self.call(name, method, point)) is None:
            return
        if not isinstance(values, Iterable):
            raise PluginError(f"plug-in {name!r} must yield its results, not return {values!r}")
        iterator = iter(values)
        while True:
            began = self._clock()
            value = next(iterator, _END)
            self._seconds[name] += self._clock() - began
            if value is _END:
                return
            yield value

    def table(self, cuts: Counter[str]) -> dict[str, dict[str, float]]:
        return {
            name: {"calls": calls, "cuts": cuts[name], "seconds": self._seconds[name]}
            for name, calls in self._calls.copy().items()
        }
