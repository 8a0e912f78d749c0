"""Times of day that a clinician types, in the patient's zone."""

from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from inference.errors import InputError


def instant(day: date, at: time, zone: ZoneInfo, *, second_time: bool = False) -> datetime:
    """`second_time` is for the hour that is repeated when the clocks go back."""
    local = datetime.combine(day, at, zone).replace(fold=second_time)
    if local.astimezone(UTC).astimezone(zone).time() != local.time():
        raise InputError(f"time: the clocks skipped {local:%H:%M} that day; give the time that the clock showed")
    return local.astimezone(UTC)


def stretch(day: date, start: time, until: time, zone: ZoneInfo) -> tuple[datetime, datetime]:
    """An end of 00:00 is the midnight after. Any other before the start is likelier a slip than a night."""
    return instant(day, start, zone), instant(day + timedelta(until == time()), until, zone)
