"""Telling the user of a guess, or of data that is left out."""

import warnings
from collections.abc import Sequence

from bnc.support.errors import InputWarning

MOST_LISTED = 5


def note(source: str, message: str) -> None:
    warnings.warn(f"{source}: {message}", InputWarning, stacklevel=3)


def some_of(items: Sequence[object], most: int = MOST_LISTED) -> str:
    more = f" and {len(items) - most:,} more" * (len(items) > most)
    return ", ".join(map(str, items[:most])) + more
