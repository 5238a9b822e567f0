"""Working hours, and what they leave in doubt about the jobs' times."""

from datetime import datetime, timezone
from typing import Any

from bnc.formats.cells.unit_words import IN_DAYS
from bnc.formats.tables.table import Table
from bnc.model.problem.exact import listed
from bnc.model.problem.shifts import weekly_minutes


def checked_shifts(given: Any) -> list[str]:
    shifts = [] if given is None else [given] if isinstance(given, str) else listed("shifts", given)
    weekly_minutes(shifts)
    return shifts


def mention_days_of_work(table: Table, unit: str | None) -> None:
    """Beside shifts, "2 days" suggests two shifts."""
    heading, cells = table.heading("p"), {cell for cell in table.columns["p"] if type(cell) is str}
    is_plain = not any(":" in cell or cell[-1].isalpha() for cell in cells)
    if any(map(IN_DAYS.match, cells)) or (is_plain and (heading.unit or unit) in ("days", "weeks")):
        table.note(
            f"taking a day in {heading.text!r} as 24 hours of work, however long the shifts are; "
            "for working days, write the hours"
        )


def mention_zone(table: Table, origin: datetime | None) -> None:
    """A fixed offset knows no summer time."""
    if origin is not None and isinstance(origin.tzinfo, timezone):
        table.note(
            f"taking the shifts in {origin.tzname()} all year, as at the start; for local "
            "hours, write the dates in local time and without a zone"
        )
