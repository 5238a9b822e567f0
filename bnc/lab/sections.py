"""Reading a table of a TOML file, so that every fault names its place."""

import difflib
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Any

from bnc.support.errors import InputError

REQUIRED: Any = object()
TYPE_NAMES = {
    str: "text",
    bool: "true or false",
    int: "a whole number",
    float: "a number",
    list: "a list",
    dict: "a table",
}


@contextmanager
def within(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def require_keys(section: dict[str, Any], known: Collection[str]) -> None:
    for key in section:
        if key not in known:
            close = difflib.get_close_matches(key, known, n=1)
            hint = f"did you mean {close[0]!r}?" if close else f"choose from {', '.join(known)}"
            raise InputError(f"unknown key {key!r}; {hint}")


def value_of(section: dict[str, Any], key: str, kind: type, default: Any = REQUIRED) -> Any:
    if key not in section:
        if default is REQUIRED:
            raise InputError(f"{key} is missing")
        return default
    if not _is_a(section[key], kind):
        raise InputError(f"{key} must be {TYPE_NAMES[kind]}, not {section[key]!r}")
    return section[key]


def list_of(section: dict[str, Any], key: str, kind: type, default: Any = REQUIRED) -> Any:
    values = value_of(section, key, list, default)
    if key in section and not (values and all(_is_a(value, kind) for value in values)):
        raise InputError(f"{key} must list one or more values, each {TYPE_NAMES[kind]}")
    return values


def _is_a(value: object, kind: type) -> bool:
    return type(value) is kind or (kind is float and type(value) is int)
