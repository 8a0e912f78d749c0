"""Time zones, and the midnight at which a recording with no date begins."""

from datetime import UTC, date, datetime, time
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from inference.errors import InputError

UNDATED_START = date(2000, 1, 1)


@cache
def zone_names() -> frozenset[str]:
    return frozenset(available_timezones() - {"localtime", "Factory"})


def as_zone(name: str) -> ZoneInfo:
    if name not in zone_names():
        raise InputError(f"zone: {name!r} is not known; use an IANA name such as Europe/London")
    return ZoneInfo(name)


def undated_start(zone: ZoneInfo | None) -> datetime:
    return datetime.combine(UNDATED_START, time(), zone or UTC).astimezone(UTC)
