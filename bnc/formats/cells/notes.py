"""Telling the user of a guess, or of data that is left out."""

from collections.abc import Sequence

from bnc.support.errors import warn

MOST_LISTED = 5


def note(source: str, message: str) -> None:
    warn(f"{source}: {message}")


def some_of(items: Sequence[object], most: int = MOST_LISTED) -> str:
    more = f" and {len(items) - most:,} more" * (len(items) > most)
    return ", ".join(map(str, items[:most])) + more
