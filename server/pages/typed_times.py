"""Times of day that a clinician types, in the patient's zone."""

from datetime import UTC, date, datetime, time, timedelta
from itertools import product
from zoneinfo import ZoneInfo

from inference.errors import InputError
from inference.observations import Note, Rating

MIDNIGHT = time(0)
NOON = time(12)
ONE_DAY = timedelta(1)
LONGEST_NIGHT = timedelta(hours=18)  # Longer is likelier two times the wrong way round.

Stretch = tuple[datetime, datetime]


def instant(day: date, at: time, zone: ZoneInfo, *, second_time: bool = False) -> datetime:
    """The moment of a time of day. `second_time` is for the hour that is repeated when the clocks go back."""
    local = datetime.combine(day, at, zone).replace(fold=second_time)
    if local.astimezone(UTC).astimezone(zone).time() != local.time():
        raise InputError(f"time: the clocks skipped {local:%H:%M} that day; give the time that the clock showed")
    return local.astimezone(UTC)


def stretch(day: date, start: time, until: time, zone: ZoneInfo) -> Stretch:
    """The stretch that begins on a day. It ends on the next if that makes a night."""
    if until > start:
        return instant(day, start, zone), instant(day, until, zone)
    if not _makes_a_night(start, until):
        raise InputError(
            "until: it must be after the start. Only a stretch from an afternoon or evening to the next morning "
            "can pass midnight, and none over 18 hours; split any other at midnight"
        )
    return instant(day, start, zone), instant(day + ONE_DAY, until, zone)


def day_of_corrected(stored: Note, day: date, start: time, until: time, zone: ZoneInfo) -> date:
    """The day on which a note's new times begin, when it was corrected on the page of `day`.

    A note across midnight is on two days' pages, and its new times go to the day that puts them nearer the old.
    Any other stays on its day, unless it has been stretched back into the evening before.
    """
    length = _time_between(start, until)

    def overlap(first_day: date) -> timedelta:
        """With the old times. It is negative by as much as they are apart."""
        new_start = datetime.combine(first_day, start, zone)
        return min(new_start + length, stored.end) - max(new_start, stored.start)

    old_first_day = stored.start.astimezone(zone).date()
    old_last_day = (stored.end - timedelta(seconds=1)).astimezone(zone).date()
    if old_first_day != old_last_day:
        return max([old_first_day, old_last_day], key=overlap)
    if overlap(day - ONE_DAY) > max(overlap(day), timedelta()):
        return day - ONE_DAY
    return day


def nearest_to(offered: Stretch, start: time, until: time, day: Stretch, zone: ZoneInfo) -> Stretch | None:
    """The stretch that two times of day mean, in a form that a page had filled in with another. None if there is none.

    A long day shows some times twice. Each end is the showing in `day` that is nearest the offered end.
    """
    new_start = _nearest_showing(start, offered[0], day, zone)
    new_end = _nearest_showing(until, offered[1], day, zone)
    if new_start is None or new_end is None or new_end <= new_start:
        return None
    return new_start, new_end


def _nearest_showing(at: time, offered: datetime, day: Stretch, zone: ZoneInfo) -> datetime | None:
    """When the clock shows a time in a day. An offered moment that reads so is kept, even from another day."""
    if offered.astimezone(zone).time() == at:
        return offered
    midnight, end = day
    first_date = midnight.astimezone(zone).date()
    showings = []
    for each_date, fold in product([first_date, first_date + ONE_DAY], [0, 1]):
        moment = datetime.combine(each_date, at, zone).replace(fold=fold).astimezone(UTC)
        if midnight <= moment <= end:
            showings.append(moment)
    return min(showings, key=lambda moment: abs(moment - offered), default=None)


def with_untouched_kept(typed: Stretch, stored: Rating, zone: ZoneInfo) -> Stretch:
    """The typed stretch, with each end that still reads as it was shown exactly as it is stored.

    A form shows neither parts of a second, nor which of a repeated hour is meant.
    """

    def kept(new: datetime, old: datetime) -> datetime:
        # Two times of one zone are compared by their clock faces.
        if new.astimezone(zone) == old.astimezone(zone).replace(microsecond=0):
            return old
        return new

    start, end = typed
    return kept(start, stored.start), kept(end, stored.end)


def _makes_a_night(start: time, until: time) -> bool:
    if until == MIDNIGHT:
        return True
    return start >= NOON and until <= NOON and _time_between(start, until) <= LONGEST_NIGHT


def _time_between(start: time, until: time) -> timedelta:
    """From one time of day to the next time that the clock shows the other."""
    length = datetime.combine(date.min, until) - datetime.combine(date.min, start)
    if until <= start:
        length += ONE_DAY
    return length
