"""Which part of a report one timeline shows, and where each time falls on it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime

from inference.epoch import EPOCH_S, Site, slot_start
from inference.interpreting.day import DAY_EPOCHS
from inference.interpreting.lanes import EPOCH_MINUTES, Lane
from inference.reporting.report import Report
from inference.spans import Mask, spans
from server.charts.canvas import MARGIN, WIDTH, Box

LEFT, RIGHT = MARGIN + 76, WIDTH - MARGIN
ZOOM_EPOCHS = DAY_EPOCHS // 6  # Under four hours of recording is drawn at a scale of its own.


@dataclass(frozen=True)
class View:
    """The slots on show."""

    first: int
    last: int

    def x(self, slot: float) -> float:
        return LEFT + (RIGHT - LEFT) * (slot - self.first) / (self.last - self.first)

    def x_at(self, time: datetime) -> float:
        return self.x(min(max(time.timestamp() / EPOCH_S, self.first), self.last))

    def boxes(self, mask: Mask, top: float, bottom: float, least_width: float = 0) -> Iterator[Box]:
        for first, last in spans(mask):
            left = self.x(self.first + first)
            yield left, top, max(self.x(self.first + last), left + least_width), bottom


def fits_one_timeline(report: Report) -> bool:
    """One day, or one night's worth that happens to cross midnight."""
    recorded = recorded_part(report)
    return len(report.days) == 1 or (len(report.days) == 2 and 0 < recorded.last - recorded.first <= DAY_EPOCHS)


def view_of(report: Report) -> View:
    whole = View(*report.slots)
    recorded = recorded_part(report)
    length = recorded.last - recorded.first
    if not length or (length >= ZOOM_EPOCHS and len(report.days) == 1):
        return whole
    return around(report, recorded)


def around(report: Report, part: View) -> View:
    """Widened to round times."""
    step, midnight = _tick_epochs(part.last - part.first), report.days[0].first_slot
    first = part.first - (part.first - midnight) % step
    return View(first, min(part.last + (first - part.last) % step, midnight + sum(map(len, report.days))))


def recorded_part(report: Report) -> View:
    slots = [int(t.slot[end]) for day in report.days for t in day.tracks.values() if len(t) for end in (0, -1)]
    return View(min(slots), max(slots) + 1) if slots else View(0, 0)


def lane_in(report: Report, view: View, site: Site | None) -> Lane:
    parts = [day.lanes.get(site, Lane.empty(len(day))) if site else day.timeline for day in report.days]
    whole = Lane.joined(parts)
    return whole[view.first - report.days[0].first_slot : view.last - report.days[0].first_slot]


def _tick_epochs(length: int) -> int:
    return next(step for step in (2, 4, 10, 20, 30, 60, 120, 240, 360) if length / step <= 13)


def ticks_in(report: Report, view: View) -> Sequence[int]:
    """On round local times, so they stay true when the clocks change."""
    step = _tick_epochs(view.last - view.first)
    if report.elapsed:
        return range(view.first, view.last + 1, step)
    candidates = range(view.first, view.last + 1, min(step, 30) if step % 30 == 0 else step)
    local = {slot: report.local(slot_start(slot)) for slot in candidates}
    return [slot for slot, t in local.items() if (t.hour * 60 + t.minute) % (step * EPOCH_MINUTES) == 0]
