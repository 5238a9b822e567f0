"""The errors and warnings whose messages are written for users."""

from collections.abc import Collection
from numbers import Integral, Real


class InputError(ValueError):
    """A file, a problem or an option is not valid."""


class ScheduleError(ValueError):
    """A schedule breaks a rule of its problem."""


class PluginError(Exception):
    """A plug-in returned something that the solver cannot use."""


class InputWarning(UserWarning):
    """Part of the input has no effect, or was read in one of two possible ways."""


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
