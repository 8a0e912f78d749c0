"""Which part of a report one timeline shows, and the times along it."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np
from numpy.typing import NDArray

from inference.epoch import EPOCH_S, Site, slot_start
from inference.interpreting.day import DAY_EPOCHS
from inference.interpreting.lanes import Lane
from inference.reporting import wording
from inference.reporting.report import Report
from inference.spans import Mask, spans
from server.charts.description import Axis, Tick

HOUR_EPOCHS = 3600 // EPOCH_S
QUARTER_EPOCHS = HOUR_EPOCHS // 4  # Clocks change only on a quarter hour.
SHORT_EPOCHS = 4 * HOUR_EPOCHS  # A sheet draws a shorter recording at a scale of its own.
TICK_STEPS_MINUTES = (720, 360, 180, 120, 60, 30, 15, 10, 5, 2, 1)
MOST_TICKS = 110  # Enough for every quarter hour of a long day
MOST_ROUND_STEPS = 13


@dataclass(frozen=True)
class View:
    """The slots on show, from the first to before the last."""

    first: int
    last: int

    def __len__(self) -> int:
        return self.last - self.first

    def holds(self, time: datetime) -> bool:
        return self.first <= slot_of(time) <= self.last

    def stretches(self, mask: Mask) -> list[tuple[int, int]]:
        """The stretches of a mask over its epochs, in slots."""
        return [(self.first + first, self.first + last) for first, last in spans(mask)]

    def within(self, part: "View") -> Mask:
        """Which of its epochs lie in another view."""
        slots = np.arange(self.first, self.last)
        return (part.first <= slots) & (slots < part.last)


def slot_of(time: datetime) -> float:
    """A time's place on the axis."""
    return time.timestamp() / EPOCH_S


def whole(report: Report) -> View:
    return View(*report.slots)


def fits_one_timeline(report: Report) -> bool:
    """Whether it is one day, or one night's worth that happens to cross midnight."""
    if len(report.days) == 1:
        return True
    return len(report.days) == 2 and 0 < len(recorded_part(report)) <= DAY_EPOCHS


def for_a_sheet(report: Report) -> View:
    """The whole day, or else just what was recorded if that is short or crosses midnight."""
    recorded = recorded_part(report)
    if not len(recorded):
        return whole(report)
    if len(recorded) >= SHORT_EPOCHS and len(report.days) == 1:
        return whole(report)
    return rounded(report, recorded)


def rounded(report: Report, part: View) -> View:
    """A part of the report, widened to round times."""
    steps = [minutes * 60 // EPOCH_S for minutes in TICK_STEPS_MINUTES]
    step = min(each for each in steps if len(part) / each <= MOST_ROUND_STEPS)
    midnight, end = report.slots
    first = part.first - (part.first - midnight) % step
    last = part.last + (first - part.last) % step
    return View(first, min(last, end))


def recorded_part(report: Report) -> View:
    """From the first epoch to the last. It is empty if there is none."""
    tracks = [track for day in report.days for track in day.tracks.values() if len(track)]
    if not tracks:
        return View(0, 0)
    first = min(int(track.slot[0]) for track in tracks)
    last = max(int(track.slot[-1]) for track in tracks)
    return View(first, last + 1)


def to_come(report: Report) -> View:
    """The report's slots that are still in the future."""
    _, end = report.slots
    return View(end - sum(report.epochs_to_come(day) for day in report.days), end)


def lane_in(report: Report, view: View, site: Site | None = None) -> Lane:
    """What is in view of one band's lane, or else of the patient's timeline."""
    parts = [day.timeline for day in report.days]
    if site:
        parts = [day.lanes.get(site, Lane.empty(len(day))) for day in report.days]
    midnight, _ = report.slots
    return Lane.joined(parts)[view.first - midnight : view.last - midnight]


def clock_seconds(report: Report, view: View) -> NDArray[np.int64]:
    """The time of day at each edge of the epochs in view. With no date, it is the time since the first midnight."""
    slots = np.arange(view.first, view.last + 1)
    if report.elapsed:
        midnight, _ = report.slots
        return (slots - midnight) * EPOCH_S
    quarters, quarter_of_slot = np.unique(slots - slots % QUARTER_EPOCHS, return_inverse=True)
    local = [report.local(slot_start(int(slot))) for slot in quarters]
    quarter_seconds = np.array([3600 * time.hour + 60 * time.minute for time in local])
    seconds = quarter_seconds[quarter_of_slot] + slots % QUARTER_EPOCHS * EPOCH_S
    seconds[-1] = seconds[-2] + EPOCH_S  # The next day may keep another zone's clock.
    return np.asarray(seconds % (24 * 3600))


def axis_of(report: Report, view: View) -> Axis:
    """The view as an axis. Its ticks are on round local times, so they stay true when the clocks change."""
    seconds = clock_seconds(report, view)
    tick_sets = []
    for step_minutes in TICK_STEPS_MINUTES:
        edges = np.flatnonzero(seconds % (60 * step_minutes) == 0).tolist()
        if 2 <= len(edges) <= MOST_TICKS:
            tick_sets.append([_tick(report, view, view.first + edge, int(seconds[edge])) for edge in edges])
    return Axis(view.first, view.last, tick_sets)


def _tick(report: Report, view: View, slot: int, seconds: int) -> Tick:
    if report.elapsed:
        return Tick(slot, wording.clock_time(report, slot_start(slot)))
    if slot == view.last and seconds == 0:
        return Tick(slot, "24:00")
    hours, minutes = divmod(seconds // 60, 60)
    return Tick(slot, f"{hours:02}:{minutes:02}")
