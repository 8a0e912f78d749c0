"""Times as people write them."""

from datetime import UTC, datetime
from zoneinfo import ZoneInfo

from inference.errors import InputError


def parse_time(text: str, zone: ZoneInfo, *, origin: str) -> datetime:
    try:
        time = datetime.fromisoformat(text.strip())
    except ValueError:
        raise InputError(f"{origin}: {text!r} is not a time; write it like 2026-06-01T08:00") from None
    return (time if time.tzinfo else time.replace(tzinfo=zone)).astimezone(UTC)
