"""Draws reports. Nothing here needs a database, so `analyse` draws the very same charts."""

from inference.reporting.report import Report
from server.charts.day.printed import draw_day
from server.charts.day.view import fits_one_timeline
from server.charts.several_days.printed import draw_several_days
from server.charts.sheet import Format, Sheet

__all__ = ["draw", "fits_one_timeline", "render"]


def draw(report: Report, title: str) -> Sheet:
    if fits_one_timeline(report):
        return draw_day(report, title)
    return draw_several_days(report, title)


def render(report: Report, title: str, format: Format) -> bytes:
    return draw(report, title).save(format)
