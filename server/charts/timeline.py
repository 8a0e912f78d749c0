"""The 24-hour chart, after Figure 7 of Lones et al. (J Med Syst 2017): too much movement above, too little below."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from inference import drugs
from inference.doses import Dose
from inference.epoch import EPOCH_S, slot_start
from inference.interpreting.day import findings_in, masks_of, minutes_in
from inference.interpreting.lanes import Lane
from inference.reporting import answer, wording
from inference.reporting.medication import medication_of
from inference.reporting.report import Report, share_of_assessed
from inference.reporting.wording import UNMEASURED
from inference.spans import Mask, running_median, spans
from server.charts import level_axis, record_words, remarks
from server.charts.canvas import MARGIN, Box
from server.charts.foot import Foot, foot_of
from server.charts.marks import MARKS, draw_key, kinds_in
from server.charts.paints import DOSE_RED, INK, MUTED, PAINTS, WASH, Paint
from server.charts.sheet import Sheet
from server.charts.time_axis import LEFT, RIGHT, View, lane_in, recorded_part, ticks_in, view_of

DOSE_Y = 160
RIBBON_TOP = 169
TOP = 188  # Of the curve
HIGHEST_FOOT = 358  # With no bands' lanes. A higher foot would leave the curve too low to read.
ROW = 11  # The height of a row under the curve
LANE = 11.5  # And of a band's own lane
LABELLED_WIDTH = 66  # A stretch that is wider has room for its name.
KNOTS = 720  # About one to a point of the curve's width
FILLS = {key: PAINTS[key] for key in ("grade_1", "grade_2", "grade_3", "grade_4", "active", "left_out")}
FILLS["walking"] = Paint("#cfe0f2", hatch="-----", hatch_colour=PAINTS["walking"].fill)


@dataclass(frozen=True)
class Layout:
    """From the top down. The curve takes all the room that the rest leaves."""

    foot: Foot
    plot: Box
    bottom: float  # Of the rows under the curve
    lanes_top: float
    key_y: float


def layout_of(report: Report) -> Layout:
    foot = foot_of([report], record_words.of_one_day(report), HIGHEST_FOOT + LANE * len(report.sites))
    key_y = foot.top - 32
    lanes_top = key_y - 12
    if len(report.sites) > 1:
        lanes_top -= LANE * len(report.sites)
    bottom = lanes_top - 21
    rows = 2
    if report.diary:
        rows = 3
    plot = (LEFT, TOP, RIGHT, bottom - rows * ROW - 2)
    return Layout(foot, plot, bottom, lanes_top, key_y)


def draw_timeline(report: Report, title: str, part: View | None = None) -> Sheet:
    """The sheet of a day, or of a part of it."""
    layout = layout_of(report)
    view = part or view_of(report)
    sheet = Sheet(report, title, _subtitle(report, part), layout.foot)
    if not part:
        sheet.answer(answer.sentences(report.conclusion, elapsed=report.elapsed))
    timeline = lane_in(report, view, None)
    recorded, scope = _counted_part(report, view, part)
    counted = lane_in(report, recorded, None)
    _headline(sheet, report, counted, scope=scope)
    _axes(sheet, report, view, layout, timeline)
    _curve(sheet, report, view, layout, timeline)
    _rows(sheet, view, layout, timeline)
    _unmeasured(sheet, recorded, view, layout, timeline)
    _hours_to_come(sheet, report, view, layout)
    _doses(sheet, report, view, layout)
    remarks.draw_notes(sheet, report, view, layout.plot)
    remarks.draw_diary(sheet, report, view, layout.bottom - ROW / 2 - 1)
    if len(report.sites) > 1:
        _sites(sheet, report, recorded, view, layout)
    draw_key(sheet, report, layout.key_y, counted, [lane_in(report, recorded, site) for site in report.sites])
    return sheet


def _subtitle(report: Report, part: View | None) -> str:
    parts = [wording.period_label(report)]
    if part:
        start = wording.clock_time(report, slot_start(part.first))
        end = wording.clock_time(report, slot_start(part.last))
        parts.append(f"Only {start} to {end}")
    if len(report.sites) == 1:
        parts.append(f"Band: {wording.site_list(report.sites)}")
    return ". ".join(parts)


def _counted_part(report: Report, view: View, part: View | None) -> tuple[View, str]:
    """The slots that the figures cover, and a word for them. The axis's padding is no part of any figure."""
    if part:
        return part, " shown"
    if view.last - view.first < sum(map(len, report.days)):
        return recorded_part(report), " recorded"
    to_come = sum(report.epochs_to_come(day) for day in report.days)
    if to_come:
        return View(view.first, view.last - to_come), " so far"
    return view, ""


def _headline(sheet: Sheet, report: Report, lane: Lane, *, scope: str) -> None:
    minutes = minutes_in(lane)
    found = findings_in(lane)
    assessed = found["assessed"]
    unmeasured = wording.duration(sum(minutes[key] for key in UNMEASURED))
    whole = f"of {wording.duration(sum(minutes.values()))}{scope}"

    def if_assessed(name: str) -> str:
        if not assessed:
            return "Not assessed"
        return wording.duration(found[name])

    footing = "no time could be judged"
    if assessed:
        footing = f"{wording.percent(share_of_assessed(minutes))} of assessed time"
    tremor = "Not assessed"
    if lane.worn.any():
        tremor = wording.duration(found["tremor"])
    sheet.headline(
        [
            ("Dyskinesia, grade 3 or more", if_assessed("dyskinesia"), footing + wording.estimated(report)),
            (wording.GRADE_2, wording.mild_time(report, 2, lane), "mild dyskinesia"),
            ("Active", wording.time_in(report, minutes, "active"), "could hide dyskinesia"),
            (wording.STILL, if_assessed("still"), wording.still_footing(report)),
            ("Tremor", tremor, "at any band"),
            ("Assessed", wording.duration(assessed), f"{whole}; {unmeasured} unmeasured"),
        ]
    )


def _axes(sheet: Sheet, report: Report, view: View, layout: Layout, timeline: Lane) -> None:
    """All that lies behind the curve: its scale, the shade of sleep, and the times."""
    _, top, _, base = layout.plot
    level_axis.draw_axis(sheet, layout.plot, volunteers=True)
    sheet.boxes(view.boxes(masks_of(timeline)["asleep"], top, base), Paint("#6f42a81a"))
    ticks = ticks_in(report, view)
    sheet.lines([(view.x(slot), RIBBON_TOP), (view.x(slot), layout.bottom + 3)] for slot in ticks)
    for slot in ticks:
        label = wording.clock_time(report, slot_start(slot))
        if slot == view.last and label == "00:00":
            label = "24:00"
        sheet.text(view.x(slot), layout.bottom + 10, label, 8, ha="center")


def _curve(sheet: Sheet, report: Report, view: View, layout: Layout, timeline: Lane) -> None:
    _, top, _, base = layout.plot
    kinds = kinds_in(timeline)
    length = view.last - view.first
    stride = math.ceil(length / KNOTS)
    y = level_axis.y_of(layout.plot, running_median(timeline.level_mg, 2 * stride - 1))
    x = np.linspace(LEFT, RIGHT, length + 1)

    def line(first: int, last: int) -> list[tuple[float, float]]:
        rows = range(first + stride // 2, last, stride)
        middles = [((x[row] + x[row + 1]) / 2, y[row]) for row in rows]
        return [(x[first], y[first]), *middles, (x[last], y[last - 1])]

    for key, paint in FILLS.items():
        areas = [[(x[first], base), *line(first, last), (x[last], base)] for first, last in spans(kinds[key])]
        if areas:
            sheet.shapes(areas, paint)
    rough = _approximate(report, view)
    for mask, style in ((~rough, "solid"), (rough, (0, (2.5, 1.5)))):
        sheet.lines((line(*span) for span in spans(timeline.worn & mask)), INK, 0.8, linestyles=[style])
    sheet.text(MARGIN, top + 17, "Movement", 8.5, weight="bold")
    for left, _, right, _ in view.boxes(kinds["asleep"], top, base):
        if right - left > LABELLED_WIDTH:
            sheet.text((left + right) / 2, top + 17, wording.LABELS["asleep"], 8, MUTED, ha="center")


def _approximate(report: Report, view: View) -> Mask:
    """The epochs in view that an older lidwatch measured."""
    rough = np.zeros(view.last - view.first, dtype=bool)
    for day in report.days:
        for track in day.tracks.values():
            in_view = track.between(view.first, view.last)
            rough[in_view.slot[in_view.lacks_later_measures] - view.first] = True
    return rough


def _rows(sheet: Sheet, view: View, layout: Layout, timeline: Lane) -> None:
    """Grades and what could hide them go above the curve, and the other side goes below it."""
    _marks(sheet, view, [(kinds_in(timeline), RIBBON_TOP)], TOP - RIBBON_TOP - 3)
    sheet.text(MARGIN, (RIBBON_TOP + TOP) / 2, "Dyskinesia", 8.5, weight="bold")
    base = layout.plot[3]
    for number, (key, label) in enumerate((("still", "Hardly moving"), ("tremor", "Tremor"))):
        y = base + 1 + ROW * (number + 0.5)
        sheet.boxes(view.boxes(getattr(timeline, key), y - 4, y + 4), PAINTS[key])
        sheet.text(MARGIN, y, label, 8.5, weight="bold")
    sheet.lines(([(LEFT, y), (RIGHT, y)] for y in (TOP - 3, base, layout.bottom)), MUTED, 0.6)


def _marks(sheet: Sheet, view: View, lanes: list[tuple[dict[str, Mask], float]], height: float) -> None:
    sheet.boxes(((LEFT, top, RIGHT, top + height) for _, top in lanes), Paint(WASH))
    for key, (high, low) in reversed(MARKS.items()):
        least_width = 0.0
        if key in ("grade_3", "grade_4"):
            least_width = 1.2
        marks = (view.boxes(kinds[key], top + high * height, top + low * height, least_width) for kinds, top in lanes)
        sheet.boxes((box for lane in marks for box in lane), PAINTS[key])


def _unmeasured(sheet: Sheet, recorded: View, view: View, layout: Layout, timeline: Lane) -> None:
    """Hatch the recorded part's unmeasured time. What lies outside that part is left blank."""
    inside = _inside(recorded, view)
    masks = masks_of(timeline)
    for key in UNMEASURED:
        boxes = list(view.boxes(masks[key] & inside, RIBBON_TOP, layout.bottom))
        sheet.boxes(boxes, PAINTS[key])
        _name_stretches(sheet, layout, boxes, wording.LABELS[key])
    sheet.boxes(view.boxes(~inside, RIBBON_TOP, layout.bottom), Paint("white"))


def _inside(part: View, view: View) -> Mask:
    """The epochs in view that lie within a part of it."""
    slots = np.arange(view.first, view.last)
    return (part.first <= slots) & (slots < part.last)


def _hours_to_come(sheet: Sheet, report: Report, view: View, layout: Layout) -> None:
    _, end = report.slots
    now = end - report.epochs_to_come(report.days[-1])
    to_come = np.arange(view.first, view.last) >= now
    _name_stretches(sheet, layout, view.boxes(to_come, RIBBON_TOP, layout.bottom), "Still to come")


def _name_stretches(sheet: Sheet, layout: Layout, boxes: Iterable[Box], name: str) -> None:
    middle = (TOP + layout.plot[3]) / 2
    for left, _, right, _ in boxes:
        if right - left > LABELLED_WIDTH:
            sheet.text((left + right) / 2, middle, name, colour=MUTED, ha="center", plate=True)


def _doses(sheet: Sheet, report: Report, view: View, layout: Layout) -> None:
    """A mark for each dose in view, which is hollow if it was due and not logged."""

    def in_view(time: datetime) -> bool:
        return view.first <= time.timestamp() / EPOCH_S <= view.last

    each_day = [medication_of(report, day) for day in report.days]
    doses = [dose for medication in each_day for dose in medication.doses if in_view(dose.time)]
    due = [each for medication in each_day for each in medication.not_logged if in_view(each.time)]
    levodopa = [dose for dose in doses if drugs.is_levodopa(dose.drug)]
    others = [dose for dose in doses if not drugs.is_levodopa(dose.drug)]
    levodopa_due = [each.time for each in due if drugs.is_levodopa(each.entry.drug)]
    others_due = [each.time for each in due if not drugs.is_levodopa(each.entry.drug)]

    sheet.text(MARGIN, DOSE_Y, "Doses", 8.5, weight="bold")
    places = [view.x_at(dose.time) for dose in levodopa]
    sheet.lines(([(x, DOSE_Y), (x, layout.bottom)] for x in places), DOSE_RED, 0.7, linestyles=":")
    sheet.dots([(view.x_at(time), DOSE_Y) for time in others_due], MUTED, 6, "D", hollow=True)
    sheet.dots([(view.x_at(time), DOSE_Y) for time in levodopa_due], DOSE_RED, 8, hollow=True)
    sheet.dots([(view.x_at(dose.time), DOSE_Y) for dose in others], MUTED, 7, "D")
    sheet.dots([(x, DOSE_Y) for x in places], DOSE_RED, 9)

    late = {dose for medication in each_day for dose in medication.late_minutes}
    labels = [(dose.time, _dose_label(report, dose, late)) for dose in levodopa]
    labels += [(time, "not logged") for time in levodopa_due]
    labels += [(dose.time, _dose_label(report, dose, late)) for dose in others]
    _label_doses(sheet, view, labels)
    if not doses and not due:
        words = "None logged"
        if any(medication.doses for medication in each_day):
            words = "None in the time shown"
        sheet.text(LEFT, DOSE_Y, words, 8, MUTED)


def _dose_label(report: Report, dose: Dose, late: set[Dose]) -> str:
    label = wording.clock_time(report, dose.time)
    if dose.time_in_doubt:
        label += "?"
    if dose in late:
        label += " late"
    return label


def _label_doses(sheet: Sheet, view: View, labels: list[tuple[datetime, str]]) -> None:
    """Write the labels, the most important first. One that would run into another is left out."""
    written: list[tuple[float, float]] = []
    for time, label in labels:
        x = view.x_at(time)
        half_width = 2.3 * len(label) + 1
        if all(abs(x - other) >= half_width + its_half for other, its_half in written):
            sheet.text(x, DOSE_Y - 11, label, 7.5, ha="center")
            written.append((x, half_width))


def _sites(sheet: Sheet, report: Report, recorded: View, view: View, layout: Layout) -> None:
    """A lane for each band."""
    tops = {site: layout.lanes_top + number * LANE for number, site in enumerate(report.sites)}
    inside = _inside(recorded, view)
    lanes = []
    for site, top in tops.items():
        kinds = kinds_in(lane_in(report, view, site))
        lanes.append(({kind: mask & inside for kind, mask in kinds.items()}, top))
    _marks(sheet, view, lanes, LANE - 3)
    for site, top in tops.items():
        sheet.text(MARGIN, top + LANE / 2 - 1.5, wording.site_label(site), 7.5, MUTED)
