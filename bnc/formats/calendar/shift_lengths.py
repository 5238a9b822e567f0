"""Lengths beside a shift's hours, such as "Unpaid (min)", which may betray a break."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from bnc.formats.calendar.shift_pauses import without_pauses
from bnc.formats.calendar.words import speaks_of_a_stop
from bnc.formats.cells.notation import Duration
from bnc.formats.cells.unit_words import UNIT_WORDS
from bnc.formats.patterns import regex
from bnc.formats.tables.headings import Heading
from bnc.model.breaks import merged
from bnc.model.problem.weekly_hours import DAY, dated_minutes, stated_minutes
from bnc.model.units import SECONDS_IN, Exact

# In seconds. Under any heading, 01:00 may be a length, and 06:00 is a time of day.
LONGEST_PAUSE = 2 * 3600
_DEDUCTED = regex(r"\b(unpaid|non ?(paid|prod\w*)|rest|deduct\w*|unbezahlt\w*|abzug|ruhe\w*)\b")
_TOTAL = regex(r"\b(duration|length|\w*dauer|net(to)?|paid)\b")


def minutes_in(value: Any, heading: Heading) -> Exact | None:
    """None unless it is a length of time."""
    words = heading.words
    # "Min staff" is a minimum.
    unit = None if words.startswith("min ") else heading.unit or UNIT_WORDS.get(words)
    is_deducted = _DEDUCTED.search(words) or speaks_of_a_stop(heading.text)
    is_length = unit in SECONDS_IN or is_deducted or _TOTAL.search(words)
    if isinstance(value, Duration):
        is_time_of_day = value.is_clock and value.seconds > LONGEST_PAUSE and not is_length
        return None if is_time_of_day else Fraction(value.seconds, 60)
    if not (is_length and isinstance(value, int | Fraction)):
        return None
    if unit not in SECONDS_IN:
        unit = "hours" if value <= (1 if is_deducted else 24) else "minutes"
    return Fraction(value * SECONDS_IN[str(unit)], 60)


def may_hide_a_pause(minutes: Exact, hours: str, pauses: Sequence[str]) -> bool:
    """Whether a length is more than the known breaks take, and less than the work that is left."""
    # The cell may name its days, each with the same hours.
    spans = [*stated_minutes([hours]), *dated_minutes([hours])]
    shifts = merged(x for x in spans if x[0] // DAY == spans[0][0] // DAY)
    left = stated_minutes(without_pauses("mon", hours, pauses)) if pauses else shifts
    work = sum(end - start for start, end in left)
    # A total such as 7.33 hours is rounded.
    return shifts[-1][1] - shifts[0][0] - work + 1 <= minutes <= work - 1
