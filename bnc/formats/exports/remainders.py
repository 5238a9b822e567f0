"""Lengths that count down as the work gets done, such as (Ordered-Made)/Rate."""

import re
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from bnc.formats.tables.headings import Heading
from bnc.formats.tables.table import Table
from bnc.formats.tables.times_of_day import is_nothing
from bnc.model.units import Exact

_SHARE = "share_left"
_LEFT = r"\b(remain\w*|left|outstanding|to (go|do)|balance|open|offene?|rest(menge|zeit)?)\b"


def take_whole_lengths(
    table: Table, text: str, columns: Sequence[int], lengths: list[tuple[list[Any], list[Any]]]
) -> None:
    """A job that has started counts from its start, and leaves its set-up even once done.

    Args:
        lengths: For each machine, those that are left, which this changes, and the whole ones.
    """
    started = [row for row, x in enumerate(table.columns["actual_start"]) if not is_nothing(x)]
    shares = [Fraction()] * table.length
    for row in started:
        for left, whole in lengths:
            if all(isinstance(x[row], int | Fraction) for x in (left, whole)) and whole[row] > 0:
                shares[row] = max(shares[row], Fraction(left[row], whole[row]))
                left[row] = whole[row]
    table.derive(_SHARE, Heading(text, _SHARE), shares, columns)
    table.note_on_rows(
        started,
        f"taking {text!r} as what is left at --now of a job that has started, and its whole "
        "length as that with nothing subtracted",
    )


def shares_left(table: Table, names: Sequence[str]) -> dict[str, Exact]:
    """By job, how much of its length the table says is still to do, whenever it has started."""
    if _SHARE in table.columns:
        return {x: share for x, share in zip(names, table.columns[_SHARE], strict=True) if share}
    says_left = "actual_start" in table.columns and re.search(_LEFT, table.heading("p").words)
    return dict.fromkeys(names, 1) if says_left else {}
