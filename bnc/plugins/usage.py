"""Counting each plug-in's calls and seconds."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from bnc.plugins.discovery import Kind
from bnc.support.errors import PluginError, blame, warn

_END = object()


class Usage:
    def __init__(self, clock: Callable[[], float]) -> None:
        self._clock = clock
        self._calls: Counter[str] = Counter()
        self._seconds: defaultdict[str, float] = defaultdict(float)
        self._held_back: dict[str, str] = {}

    def call(self, name: str, method: Callable[[Any], Any], point: object) -> Any:
        self._calls[name] += 1
        return self.timed(name, method, point)

    def timed(self, name: str, method: Callable[..., Any], *arguments: object) -> Any:
        """Run a plug-in's code without counting a call."""
        began = self._clock()
        try:
            return method(*arguments)
        except Exception as error:
            blame(error, f"the plug-in {name!r}")
            raise
        finally:
            self._seconds[name] += self._clock() - began

    def each(self, name: str, method: Callable[[Any], Any], point: object) -> Iterator[Any]:
        """What the method yields. The time that the solver takes in between does not count."""
        if (values := self.call(name, method, point)) is None:
            return
        if not isinstance(values, Iterable):
            raise PluginError(f"plug-in {name!r} must yield its results, not return {values!r}")
        iterator = iter(values)
        while (value := self.timed(name, next, iterator, _END)) is not _END:
            yield value

    def add(self, other: "Usage") -> None:
        self._calls.update(other._calls)
        self._held_back |= other._held_back
        for name, seconds in other._seconds.items():
            self._seconds[name] += seconds

    def hold_back(self, name: str, reason: str) -> None:
        """Its turn has come and gone. If it never gets another, this is why it was not called."""
        self._held_back[name] = reason

    def mention_uncalled(self, kind: Kind, plugins: Iterable[Any], reason: str) -> None:
        """Else a faulty plug-in would seem to have passed."""
        for name in (plugin.name for plugin in plugins if plugin.name not in self._calls):
            warn(f"the {kind.noun} {name!r} was never called: {self._held_back.get(name, reason)}")

    def table(self, cuts: Counter[str]) -> dict[str, dict[str, float]]:
        return {
            name: {"calls": calls, "cuts": cuts[name], "seconds": self._seconds[name]}
            for name, calls in self._calls.copy().items()
        }
