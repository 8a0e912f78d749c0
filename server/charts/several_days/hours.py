"""The axis of a day's 24 local hours."""

from datetime import datetime

from inference.reporting.report import Report
from server.charts.description import Axis, Tick

HOURS = 24


def clock(hour: int) -> str:
    return f"{hour:02}:00"


def span_words(hour: int) -> str:
    return f"{clock(hour)} to {clock(hour + 1)}"


def place_of(report: Report, time: datetime) -> float:
    """Where a time lies on the axis."""
    local = report.local(time)
    return local.hour + local.minute / 60


def _ticks(step: int) -> list[Tick]:
    return [Tick(hour, clock(hour)) for hour in range(0, HOURS + 1, step)]


def _short_ticks(step: int) -> list[Tick]:
    return [Tick(hour, f"{hour:02}") for hour in range(0, HOURS + 1, step)]


AXIS = Axis(0, HOURS, [_short_ticks(6), _ticks(6), _ticks(3), _ticks(2)])
