"""What is left of a shift without its breaks."""

from collections.abc import Sequence
from datetime import date, timedelta

from bnc.model.breaks import merged
from bnc.model.problem.weekly_hours import DAY, DAYS, dated_minutes, stated_minutes
from bnc.model.units import Exact


def without_pauses(days: str, hours: str, pauses: Sequence[str]) -> list[str]:
    """All as text, such as "mon-fri", "22:00-06:00" and "02:00-02:30"."""
    stated_minutes([whole := f"{days} {hours}".strip()])
    if not pauses:
        return [whole]
    if any(part.strip()[:1].isalpha() for part in hours.replace(";", ",").split(",")):
        raise ValueError("beside a break, give the days a column of their own")
    left = shifts = stated_minutes([f"mon {hours}"])
    for pause in pauses:
        for stop, resume in stated_minutes([f"mon {pause}"]):
            # A night shift may have its break on the next day.
            cuts = [(stop, resume), (stop + DAY, resume + DAY)]
            if not any(a <= end and start <= b for a, b in cuts for start, end in shifts):
                raise ValueError(f"the break {pause} must lie within the shift {hours}")
            for a, b in cuts:
                parts = (x for s, e in left for x in ((s, min(e, a)), (max(s, b), e)))
                left = [(start, end) for start, end in parts if start < end]
            if not left or resume - stop > DAY // 2:
                raise ValueError(f"the break {pause} is too long for the shift {hours}")
    return [
        f"{day} {written(start % DAY)}-{written(end % DAY)}".strip()
        for start, end in left
        for day in ([days] if start < DAY else _next_days(days))
    ]


def may_hide_a_pause(minutes: Exact, hours: str, pauses: Sequence[str]) -> bool:
    """Whether a length is more than the known breaks take, and less than the work that is left."""
    # The cell may name its days, each with the same hours.
    spans = [*stated_minutes([hours]), *dated_minutes([hours])]
    shifts = merged(x for x in spans if x[0] // DAY == spans[0][0] // DAY)
    left = stated_minutes(without_pauses("mon", hours, pauses)) if pauses else shifts
    work = sum(end - start for start, end in left)
    # A total such as 7.33 hours is rounded.
    return shifts[-1][1] - shifts[0][0] - work + 1 <= minutes <= work - 1


def written(minutes: int) -> str:
    return f"{minutes // 60:02}:{minutes % 60:02}"


def _next_days(days: str) -> list[str]:
    whole = [f"{days} 00:00-24:00"]
    dates = [date.min + timedelta(minutes=end) for _, end in dated_minutes(whole)]
    return [*(DAYS[end // DAY % 7] for _, end in stated_minutes(whole)), *map(str, dates)]
