"""What is left of a shift without its breaks."""

from collections.abc import Sequence
from datetime import date, timedelta

from bnc.model.problem.weekly_hours import DAY, DAYS, dated_minutes, stated_minutes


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


def written(minutes: int) -> str:
    return f"{minutes // 60:02}:{minutes % 60:02}"


def _next_days(days: str) -> list[str]:
    whole = [f"{days} 00:00-24:00"]
    dates = [date.min + timedelta(minutes=end) for _, end in dated_minutes(whole)]
    return [*(DAYS[end // DAY % 7] for _, end in stated_minutes(whole)), *map(str, dates)]
