"""The errors and warnings whose messages are written for users."""

import inspect
import re
import warnings
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Integral, Real


class InputError(ValueError):
    """A file, a problem or an option is not valid."""


class WriteError(InputError):
    """A file cannot be written."""

    def __init__(self, path: object, reason: object) -> None:
        super().__init__(f"{path}: cannot write it: {getattr(reason, 'strerror', None) or reason}")


class ScheduleError(ValueError):
    """A schedule breaks rules of its problem. The message has a line for each."""

    def __str__(self) -> str:
        return "\n".join(self.violations)

    @property
    def violations(self) -> list[str]:
        """Each broken rule, in words."""
        return list(map(str, self.args))


class PluginError(Exception):
    """A plug-in returned something that the solver cannot use."""


class InputWarning(UserWarning):
    """Part of the input has no effect, or was read in one of two possible ways."""


_silenced: ContextVar[tuple[str, ...]] = ContextVar("silenced", default=())
_collections: ContextVar[tuple[list[str], ...]] = ContextVar("collections", default=())


@contextmanager
def without_notes(pattern: str = "") -> Iterator[None]:
    """Drop the notes that hold this pattern. Python's filters would drop other threads' too."""
    token = _silenced.set((*_silenced.get(), pattern))
    try:
        yield
    finally:
        _silenced.reset(token)


@contextmanager
def collected_notes() -> Iterator[list[str]]:
    """A list that gains this thread's notes, for a report. They are given as warnings too."""
    notes: list[str] = []
    token = _collections.set((*_collections.get(), notes))
    try:
        yield notes
    finally:
        _collections.reset(token)


def warn(message: str) -> None:
    """The warning points at the line that called into this package."""
    if any(re.search(pattern, message) for pattern in _silenced.get()):
        return
    for notes in _collections.get():
        notes.append(message)
    frame, level, own = inspect.currentframe(), 1, ("bnc.", "contextlib")
    while frame is not None and frame.f_globals.get("__name__", "").startswith(own):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, InputWarning, stacklevel=level)


RAISED_BY = "Raised by "


def blame(error: Exception, culprit: str) -> None:
    """Mark a plug-in's exception. It keeps its type and its traceback for a Python caller."""
    if culprit_of(error) is None:
        error.add_note(RAISED_BY + culprit)


def culprit_of(error: Exception) -> str | None:
    notes = (note for note in getattr(error, "__notes__", ()) if note.startswith(RAISED_BY))
    return next((note.removeprefix(RAISED_BY) for note in notes), None)


def require_choice(what: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"unknown {what} {value!r}; choose from {', '.join(choices)}")


def require_amount(what: str, value: object) -> None:
    if isinstance(value, bool) or not isinstance(value, Real) or not float(value) >= 0:
        raise InputError(f"{what} must be a number, zero or more, not {value!r}")


def require_count(what: str, value: object, least: int, most: int = 2**31 - 1) -> None:
    if (
        isinstance(value, bool)
        or not isinstance(value, Integral)
        or not least <= int(value) <= most
    ):
        raise InputError(f"{what} must be a whole number from {least} to {most}, not {value!r}")
