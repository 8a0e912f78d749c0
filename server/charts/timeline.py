"""The 24-hour chart, after Figure 7 of Lones et al. (J Med Syst 2017), with a lane for each site."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime

from inference.epoch import EPOCH_S, SITES, Site, slot_start
from inference.interpreting.day import DAY_EPOCHS, EPOCH_MINUTES, masks_of, minutes_in
from inference.interpreting.lanes import Lane
from inference.reporting import wording
from inference.reporting.report import Report, assessed_minutes, share_of_assessed
from inference.spans import Mask, spans
from server.charts.sheet import ACTIVE_MARK, DOSE_RED, INK, MARGIN, MUTED, PAINTS, WASH, WIDTH, Box, Paint, Sheet

LEFT, RIGHT = MARGIN + 76, WIDTH - MARGIN
DOSE_Y, TOP, BASE = 143, 156, 284
CONTEXT_ROWS = {"active": 292, "walking": 303, "tremor": 314, "asleep": 324.5}
BOTTOM = 331
LANES_TOP, LANE_STEP = 370, 14
LEGEND_Y = 494
BAR_HEIGHTS = {"grade_4": 118, "grade_3": 76, "below_3": 16}
UNMEASURED = ("not_worn", "unreliable", "no_data")
# The top and bottom of each state's mark, as shares of a lane's height
LANE_MARKS = {
    "grade_4": (0, 1), "grade_3": (0.3, 1), "below_3": (0.75, 1),
    "active": (0, 1), "walking": (0, 0.45), "tremor": (0, 0.25), "asleep": (0.39, 0.61),
    **dict.fromkeys(UNMEASURED, (0, 1)),
}  # fmt: skip
LEGEND_WIDTHS = {"below_3": 79, "active": 139, "asleep": 81}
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
    recorded = _recorded(report)
    return len(report.days) == 1 or (len(report.days) == 2 and 0 < recorded.last - recorded.first <= DAY_EPOCHS)


def view_of(report: Report) -> View:
    whole = View(report.days[0].first_slot, report.days[-1].first_slot + len(report.days[-1]))
    recorded = _recorded(report)
    length = recorded.last - recorded.first
    if not length or (length >= ZOOM_EPOCHS and len(report.days) == 1):
        return whole
    step = _tick_epochs(length)
    first = recorded.first - (recorded.first - whole.first) % step
    return View(first, min(recorded.last + (first - recorded.last) % step, whole.last))


def draw_timeline(report: Report, title: str) -> Sheet:
    sheet, view = Sheet(report, title), view_of(report)
    timeline = _lane(report, view, None)
    minutes = minutes_in(timeline)
    _headline(sheet, report, minutes)
    _patient(sheet, report, view, timeline)
    _doses(sheet, report, view)
    _sites(sheet, report, view)
    _legend(sheet, report, minutes)
    return sheet


def _recorded(report: Report) -> View:
    slots = [int(t.slot[end]) for day in report.days for t in day.tracks.values() if len(t) for end in (0, -1)]
    return View(min(slots), max(slots) + 1) if slots else View(0, 0)


def _lane(report: Report, view: View, site: Site | None) -> Lane:
    parts = [day.lanes.get(site, Lane.empty(len(day))) if site else day.timeline for day in report.days]
    whole = Lane.joined(parts)
    return whole[view.first - report.days[0].first_slot : view.last - report.days[0].first_slot]


def _tick_epochs(length: int) -> int:
    return next(step for step in (2, 4, 10, 20, 30, 60, 120, 240, 360) if length / step <= 13)


def _headline(sheet: Sheet, report: Report, minutes: dict[str, float]) -> None:
    estimated = "" if report.model.calibrated else ", estimated"
    assessed, shown = assessed_minutes(minutes), sum(minutes.values())
    significant = wording.duration(minutes["grade_3"] + minutes["grade_4"]) if assessed else "Not assessed"
    sheet.headline(
        [
            (significant, f"at grade 3 or more{estimated}"),
            (wording.percent(share_of_assessed(minutes)), "of assessed time"),
            (wording.duration(assessed), f"assessed, of the {wording.duration(shown)} shown"),
            (wording.time_in(report, minutes, "active"), "active, could hide dyskinesia"),
            (wording.duration(sum(minutes[key] for key in UNMEASURED)), "no data, not worn or unreliable"),
        ]
    )


def _patient(sheet: Sheet, report: Report, view: View, timeline: Lane) -> None:
    masks = masks_of(timeline)
    sheet.boxes(view.boxes(timeline.worn & ~timeline.assessed, TOP, BASE), Paint(WASH))
    # As tall as the grade that it could hide, so that it is never taken for calm
    sheet.boxes(view.boxes(masks["active"], BASE - BAR_HEIGHTS["grade_3"], BASE, 0.8), PAINTS["active"])
    ticks = _ticks(report, view)
    sheet.lines([(view.x(slot), TOP), (view.x(slot), BOTTOM + 3)] for slot in ticks)
    for slot in ticks:
        label = wording.clock_time(report, slot_start(slot))
        label = "24:00" if (slot, label) == (view.last, "00:00") else label
        sheet.text(view.x(slot), BOTTOM + 12, label, ha="center")
    sheet.lines(([(LEFT, BASE - h), (RIGHT, BASE - h)] for h in BAR_HEIGHTS.values()), linestyles=[(0, (2, 4))])
    for key, height in reversed(BAR_HEIGHTS.items()):
        sheet.boxes(view.boxes(masks[key], BASE - height, BASE, 0 if key == "below_3" else 1.2), PAINTS[key])
        sheet.text(LEFT - 8, BASE - height + (8 if key == "below_3" else 0), wording.LABELS[key], ha="right")
    for key, y in CONTEXT_ROWS.items():
        half = 1.8 if key == "asleep" else 3.5
        sheet.boxes(view.boxes(masks[key], y - half, y + half, 0.5), ACTIVE_MARK if key == "active" else PAINTS[key])
        sheet.text(LEFT - 8, y, wording.LABELS[key].partition(",")[0], colour=MUTED, ha="right")
    sheet.lines([[(LEFT, BASE), (RIGHT, BASE)], [(LEFT, BOTTOM), (RIGHT, BOTTOM)]], MUTED, 0.6)
    for key in UNMEASURED:
        sheet.boxes(view.boxes(masks[key], TOP, BOTTOM), PAINTS[key])
    for key in (*UNMEASURED, "asleep"):
        label = "Not assessed" if key == "asleep" else wording.LABELS[key]
        plate = None if key == "asleep" else {"facecolor": "white", "edgecolor": "none", "pad": 3}
        for left, _, right, _ in view.boxes(masks[key], TOP, BOTTOM):
            if right - left > 66:
                sheet.text((left + right) / 2, (TOP + BASE) / 2 + 12, label, colour=MUTED, ha="center", bbox=plate)
    if view.last - view.first < sum(map(len, report.days)) and not report.elapsed:
        note = "Only the recorded part is shown. There is no data before or after it."
        sheet.text(RIGHT, BOTTOM + 27, note, 8, INK, ha="right", weight="bold")


def _ticks(report: Report, view: View) -> Sequence[int]:
    """On round local times, so they stay true when the clocks change."""
    step = _tick_epochs(view.last - view.first)
    if report.elapsed:
        return range(view.first, view.last + 1, step)
    candidates = range(view.first, view.last + 1, min(step, 30) if step % 30 == 0 else step)
    local = {slot: slot_start(slot).astimezone(report.zone) for slot in candidates}
    return [slot for slot, t in local.items() if (t.hour * 60 + t.minute) % (step * EPOCH_MINUTES) == 0]


def _doses(sheet: Sheet, report: Report, view: View) -> None:
    logged = [response.dose.time for day in report.days for response in day.responses]
    times = [time for time in logged if view.first <= time.timestamp() / EPOCH_S <= view.last]
    sheet.text(LEFT - 8, DOSE_Y, "Doses", ha="right")
    sheet.lines(([(view.x_at(t), DOSE_Y), (view.x_at(t), BASE)] for t in times), DOSE_RED, 0.7, linestyles=":")
    sheet.dots([(view.x_at(time), DOSE_Y) for time in times], DOSE_RED, 9)
    free_from = 0.0
    for time in times:
        if (x := view.x_at(time)) >= free_from:
            sheet.text(x, DOSE_Y - 12, wording.clock_time(report, time), 8, ha="center")
            free_from = x + 27
    if hidden := [wording.clock_time(report, time) for time in logged if time not in times]:
        listed = ", ".join(hidden[:6]) + (" and more" if len(hidden) > 6 else "")
        sheet.text(LEFT, BOTTOM + 27, f"Other doses: {listed}", 8, MUTED)
    elif not times:
        sheet.text(LEFT, DOSE_Y, "None logged", colour=MUTED)


def _sites(sheet: Sheet, report: Report, view: View) -> None:
    sites = [site for site in SITES if any(site in day.lanes for day in report.days)]
    step = min(LANE_STEP * 8 / max(len(sites), 1), 24)
    height = step - 4.5
    tops = {site: LANES_TOP + number * step for number, site in enumerate(sites)}
    masks = {site: masks_of(_lane(report, view, site)) for site in sites}
    sheet.boxes(((LEFT, top, RIGHT, top + height) for top in tops.values()), Paint(WASH))
    for key, (high, low) in reversed(LANE_MARKS.items()):
        least_width = 1.2 if key.startswith("grade") else 0
        marks = (view.boxes(masks[s][key], y + high * height, y + low * height, least_width) for s, y in tops.items())
        sheet.boxes((box for lane in marks for box in lane), PAINTS[key])
    for site, top in tops.items():
        sheet.text(LEFT - 8, top + height / 2, wording.site_label(site), 8, MUTED, ha="right")


def _legend(sheet: Sheet, report: Report, minutes: dict[str, float]) -> None:
    x: float = MARGIN
    for key, (high, low) in LANE_MARKS.items():
        top = LEGEND_Y - 1
        sheet.boxes([(x, top, x + 12, top + 14)], Paint(WASH))
        sheet.boxes([(x, top + 14 * high, x + 12, top + 14 * low)], PAINTS[key])
        sheet.text(x + 16, LEGEND_Y + 1, wording.LABELS[key], 7.5)
        sheet.text(x + 16, LEGEND_Y + 12, wording.time_in(report, minutes, key), 7.5, MUTED)
        x += LEGEND_WIDTHS.get(key, 68)
    if clipped := sum(day.clipped_minutes for day in report.days):
        note = f"A sensor reached its limit in {wording.duration(clipped)}; grades there may read low."
        sheet.text(RIGHT, LEGEND_Y - 10, note, 7.5, MUTED, ha="right")
