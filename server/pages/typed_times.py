"""Times of day that a clinician types, in the patient's zone."""

from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from inference.errors import InputError

EVENING_HOUR, MORNING_HOUR = 21, 9


def instant(day: date, at: time, zone: ZoneInfo, *, second_time: bool = False) -> datetime:
    """`second_time` is for the hour that is repeated when the clocks go back."""
    local = datetime.combine(day, at, zone).replace(fold=second_time)
    if local.astimezone(UTC).astimezone(zone).time() != local.time():
        raise InputError(f"time: the clocks skipped {local:%H:%M} that day; give the time that the clock showed")
    return local.astimezone(UTC)


def stretch(day: date, start: time, until: time, zone: ZoneInfo) -> tuple[datetime, datetime]:
    """An end before the start is on the next day if that makes a night. Any other is likelier a slip."""
    overnight = until == time() or (start.hour >= EVENING_HOUR and until.hour < MORNING_HOUR)
    return instant(day, start, zone), instant(day + timedelta(overnight), until, zone)
