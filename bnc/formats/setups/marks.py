"""The signs that stand in a table of set-ups in place of a number."""

from typing import Any

from bnc.formats.cells.notation import NOTHING, is_money, is_value
from bnc.formats.cells.rows import UNCOMPUTED

BLANKS = {"-", "–", "—", "--", "---", "none"}
# These forbid a change. But a diagonal is often crossed out to say that nothing changes.
CROSSES = {"x", "×", "✗", "✘"}
# This one forbids on the diagonal too.
FORBIDDEN_WORD = "forbidden"
BANS = CROSSES | {FORBIDDEN_WORD, "not allowed", "prohibited"}
# Off the diagonal, these could mean either that the change is free or that it is forbidden.
UNCLEAR = (NOTHING - BLANKS) | {"/", "\\", ".", "*", "inf", "∞", "nan"}


def mark_in(cell: Any) -> str | None:
    return cell.strip().casefold() if isinstance(cell, str) else None


def is_ban(cell: Any) -> bool:
    return mark_in(cell) in BANS


def is_figure(cell: Any) -> bool:
    """A time or a cost, or a formula for one."""
    return is_value(cell) or cell is UNCOMPUTED or is_money(cell)
