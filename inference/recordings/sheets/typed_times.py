"""Turns a typed time into an instant. What its text leaves open, the recording's dates may settle."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from functools import cached_property
from zoneinfo import ZoneInfo

from inference.errors import InputError
from inference.interpreting.day import dates_between
from inference.recordings.sheets.numbers import plain
from inference.recordings.tables.time_column import FIRST_DATE_S, LAST_DATE_S, UNITS
from inference.recordings.times.written import (
    AMBIGUOUS_DATE,
    DateOrder,
    clock_change,
    instants,
    orders_that_fit,
    read_date,
    read_offset,
    split_moment,
)

Span = tuple[datetime, datetime]
LONGEST_RANGE_MINUTES = 240  # Of a dose or a rating. What would be a longer range is an offset from UTC.
_WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
WEEKDAY = re.compile(r"(?i)\(?\b(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?\b[.,)]*")
UNIX = re.compile(r"\d{9,19}([.,]\d+)?")
_RANGE = re.compile(r"(?<![\dt:.])(\d\d?)[:.h]?(\d\d)\s*([ap]\.?m\.?)?\s*-\s*(\d\d?)[:.h]?(\d\d)?$")
_ZONE_IN_HEADING = re.compile(
    r"(?i:(?<![a-z])((utc|gmt)(\s*[-+]\d\d?(:?\d\d)?)?|[ecmp][sd]t|[cew]es?t|[bij]st|a[ecw][sd]t|nz[sd]t|msk)(?![a-z]))"
    r"|\b(Africa|America|Asia|Atlantic|Australia|Europe|Pacific)/[\w/-]+"
)


def parts_of(text: str) -> tuple[str, time] | None:
    """As `split_moment`, with any weekday taken out."""
    return split_moment(" ".join(WEEKDAY.sub(" ", plain(text[:100])).upper().split()))


def is_date(text: str) -> bool:
    text = WEEKDAY.sub("", text[:100])
    return bool(read_date(text, "dmy") or read_date(text, "mdy"))


def zone_in(heading: str) -> str:
    return found[0] if (found := _ZONE_IN_HEADING.search(heading)) else ""


@dataclass(frozen=True)
class TypedTimes:
    zone: ZoneInfo
    span: Span
    order: DateOrder | None = None

    def settled(self, texts: Iterable[str]) -> "TypedTimes":
        """With one order of day and month for all the texts."""
        dates = list(dict.fromkeys(moment[0] for moment in map(parts_of, texts) if moment and moment[0]))
        if not (orders := [self.order] if self.order else orders_that_fit(dates)):
            raise InputError("some dates are day first and some month first; write them all like 2026-06-01")
        if len(orders) == 2:
            orders = [order for order in orders if any(read_date(text, order) in self._days for text in dates)]
        if len(orders) != 1:
            raise InputError(f"{dates[0]!r} {AMBIGUOUS_DATE}")
        return replace(self, order=orders[0])

    def readings(self, text: str, zone_name: str = "") -> list[datetime]:
        """Two in a repeated hour, and else one. `zone_name` is what the file says of this time's zone."""
        if UNIX.fullmatch(text):
            seconds = (float(text.replace(",", ".")) * scale for scale in UNITS)
            if unix := [datetime.fromtimestamp(s, UTC) for s in seconds if FIRST_DATE_S <= s < LAST_DATE_S]:
                return unix
        moment = parts_of(text)
        day = read_date(moment[0], self.order or "dmy") if moment else None
        if self._is_range(text, moment, day):
            raise InputError(
                f"{text[:60]!r} looks like a range; give one time, or write an offset like 2026-06-01T08:00-05:00"
            )
        if not moment or (moment[0] and not day):
            raise InputError(f"{text[:60]!r} is not a time; write it like 2026-06-01 08:00")
        zone = _named_zone(zone_name) or self.zone
        weekdays = {_WEEKDAYS.index(found[0].lower().lstrip("(")[:3]) for found in WEEKDAY.finditer(text)}
        days = [each for each in ([day] if day else self._days) if weekdays <= {each.weekday()}]
        if not days:
            raise InputError(f"the weekday in {text[:60]!r} does not fit {day or 'the recording'}; check the date")
        walls = [datetime.combine(each, moment[1]) for each in days]
        if len(walls) > 1:
            walls = [wall for wall in walls if any(self.span[0] <= t <= self.span[1] for t in instants(wall, zone))]
            if len(walls) != 1:
                raise InputError(f"{text!r} has no date, and the recording covers several days; add the date")
        if not (found := instants(walls[0], zone)):
            raise clock_change(walls[0], zone, "correct it, or add its offset, such as +01:00")
        if zone_name and not _named_zone(zone_name) and not moment[1].tzinfo:  # Short names such as IST are not unique.
            found = [instant for instant in found if instant.astimezone(zone).tzname() == zone_name.upper()]
            if not found:
                raise InputError(
                    f"its time zone {zone_name[:40]!r} is not that of {zone} on that day; "
                    "set --tz, or write the zone like Europe/London or +01:00"
                )
        return found

    def one_of(
        self, found: Sequence[datetime], before: Sequence[datetime] = (), after: Sequence[datetime] = ()
    ) -> datetime:
        """In a repeated hour, a row that steps back from the one before is in the second pass."""
        if len(found) == 1 or (len(after) == 2 and after[0] < found[0]):
            return found[0]
        if len(before) == 2 and before[0] > found[0]:
            return found[1]
        raise clock_change(
            found[0].astimezone(self.zone).replace(tzinfo=None), self.zone, "add its offset, such as +01:00"
        )

    def covers(self, time: datetime) -> bool:
        return time.astimezone(self.zone).date() in self._days

    @cached_property
    def _days(self) -> list[date]:
        return dates_between(
            *(time.astimezone(self.zone).date() for time in (self.span[0], self.span[1] - timedelta(seconds=1)))
        )

    def _is_range(self, text: str, moment: tuple[str, time] | None, day: date | None) -> bool:
        """08:00-09:00 is also how a time nine hours behind UTC is written."""
        if not (found := _RANGE.search(plain(text[:100]))):
            return False
        if not moment or not moment[1].tzinfo:
            return ":" in found[0]
        if moment[1].utcoffset() == self.zone.utcoffset(datetime.combine(day or self._days[0], moment[1], None)):
            return False
        start, end = 60 * int(found[1]) + int(found[2]), 60 * int(found[4]) + int(found[5] or 0)
        length = (end - start) % (720 if int(found[1]) <= 12 else 1440)
        return not day or end % 30 > 0 or 0 < length <= LONGEST_RANGE_MINUTES


def _named_zone(name: str) -> tzinfo | None:
    if "/" not in name:
        return read_offset(plain(name)) if name else None
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        return None
