"""Dates in time zones, where the clocks skip an hour in spring and repeat one in autumn.

Python compares, adds to and subtracts the dates of one zone by what the clock shows, and a zone of
pytz keeps the offset that it was made with. Every kind of zone can say what the clock shows at an
instant, so that is all that is asked of one here.
"""

from datetime import UTC, datetime, timedelta, tzinfo

DAY = timedelta(1)
_EPOCH, _UTC_EPOCH = datetime(1970, 1, 1), datetime(1970, 1, 1, tzinfo=UTC)


def instant(moment: datetime) -> timedelta:
    """The time since 1970, by which dates can be compared, sorted and subtracted."""
    return moment - (_EPOCH if moment.tzinfo is None else _UTC_EPOCH)


def later(moment: datetime, span: timedelta) -> datetime:
    """When so much time has passed."""
    if moment.tzinfo is None:
        return moment + span
    return (moment.astimezone(UTC) + span).astimezone(moment.tzinfo)


def later_on_the_clock(moment: datetime, span: timedelta) -> datetime:
    """When the clock has moved on so far: a day after one midnight is the next."""
    return in_zone(moment.replace(tzinfo=None) + span, moment.tzinfo)


def in_zone(moment: datetime, zone: tzinfo | None) -> datetime:
    """A date without a zone as a time on this one's clocks.

    As in Python, a time that they show twice is the first, and one that they skip is read as if
    they had not yet changed.
    """
    if zone is None or moment.tzinfo is not None:
        return moment
    try:
        guess = (moment.replace(tzinfo=UTC) - DAY).astimezone(zone)
        guess = later(guess, moment - guess.replace(tzinfo=None))
        if error := moment - guess.replace(tzinfo=None):
            mended = later(guess, error)
            return mended if mended.replace(tzinfo=None) == moment else guess
        return guess
    except OverflowError:
        # The first and the last day of the calendar stand for "always" and "never".
        return moment.replace(tzinfo=zone)
