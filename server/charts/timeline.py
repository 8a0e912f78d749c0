"""The 24-hour chart, after Figure 7 of Lones et al. (J Med Syst 2017): too much movement above, too little below."""

from dataclasses import dataclass

import numpy as np

from inference import drugs
from inference.epoch import EPOCH_S, slot_start
from inference.interpreting.day import findings_in, masks_of, minutes_in
from inference.interpreting.lanes import Lane
from inference.reporting import wording
from inference.reporting.medication import medication_of
from inference.reporting.report import Report, share_of_assessed
from inference.reporting.wording import UNMEASURED
from inference.spans import Mask, running_median, spans
from server.charts import level_axis, medication_notes, remarks
from server.charts.marks import MARKS, draw_key, kinds_in
from server.charts.sheet import DOSE_RED, INK, MARGIN, MUTED, PAINTS, WASH, Box, Paint, Sheet, notes_for, top_of
from server.charts.time_axis import LEFT, RIGHT, View, lane_in, recorded_part, ticks_in, view_of

DOSE_Y, RIBBON_TOP, TOP = 134, 143, 162
ROW, LANE = 11, 11.5
KNOTS = 720  # About one to a point of the curve's width
FILLS = {key: PAINTS[key] for key in ("grade_1", "grade_2", "grade_3", "grade_4", "active", "left_out")}
FILLS["walking"] = Paint("#cfe0f2", hatch="-----", hatch_colour=PAINTS["walking"].fill)


@dataclass(frozen=True)
class Layout:
    """From the top down. The curve takes all the room that the rest leaves."""

    notes: list[tuple[str, str]]
    plot: Box
    bottom: float  # Of the rows under the curve
    lanes_top: float
    key_y: float


def layout_of(report: Report) -> Layout:
    notes = notes_for(report, [*medication_notes.of_days(report), remarks.notes_line(report)])
    key_y = top_of(notes) - 32
    lanes_top = key_y - 12 - (LANE * len(report.sites) if len(report.sites) > 1 else 0)
    bottom = lanes_top - 21
    return Layout(notes, (LEFT, TOP, RIGHT, bottom - (2 + bool(report.diary)) * ROW - 2), bottom, lanes_top, key_y)


def draw_timeline(report: Report, title: str, part: View | None = None) -> Sheet:
    layout, view = layout_of(report), part or view_of(report)
    worn = f". Band: {wording.site_list(report.sites)}" if len(report.sites) == 1 else ""
    ends = (wording.clock_time(report, slot_start(slot)) for slot in (view.first, view.last))
    only = f". Only {' to '.join(ends)}" if part else ""
    sheet = Sheet(report, title, wording.period_label(report) + only + worn, layout.notes)
    timeline = lane_in(report, view, None)
    zoomed = view.last - view.first < sum(map(len, report.days))
    recorded = recorded_part(report) if zoomed and not part else view  # The axis's padding is no part of any figure.
    counted = lane_in(report, recorded, None)
    _headline(sheet, report, counted, scope=" shown" if part else " recorded" * zoomed)
    _curve(sheet, report, view, layout, timeline)
    _rows(sheet, view, layout, timeline)
    _unmeasured(sheet, recorded, view, layout, timeline)
    _doses(sheet, report, view, layout)
    remarks.draw_notes(sheet, report, view, layout.plot)
    remarks.draw_diary(sheet, report, view, layout.bottom - ROW / 2 - 1)
    if len(report.sites) > 1:
        _sites(sheet, report, view, layout)
    draw_key(sheet, report, layout.key_y, counted, [lane_in(report, recorded, site) for site in report.sites])
    return sheet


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


def _curve(sheet: Sheet, report: Report, view: View, layout: Layout, timeline: Lane) -> None:
    _, top, _, base = plot = layout.plot
    kinds, length = kinds_in(timeline), view.last - view.first
    level_axis.draw_axis(sheet, plot, volunteers=True)
    sheet.boxes(view.boxes(kinds["asleep"], top, base), Paint("#6f42a81a"))
    ticks = ticks_in(report, view)
    sheet.lines([(view.x(slot), RIBBON_TOP), (view.x(slot), layout.bottom + 3)] for slot in ticks)
    for slot in ticks:
        label = wording.clock_time(report, slot_start(slot))
        label = "24:00" if (slot, label) == (view.last, "00:00") else label
        sheet.text(view.x(slot), layout.bottom + 10, label, 8, ha="center")

    stride = -(-length // KNOTS)
    y = level_axis.y_of(plot, running_median(timeline.level_mg, 2 * stride - 1))
    x = np.linspace(LEFT, RIGHT, length + 1)

    def line(first: int, last: int) -> list[tuple[float, float]]:
        rows = range(first + stride // 2, last, stride)
        return [(x[first], y[first]), *(((x[n] + x[n + 1]) / 2, y[n]) for n in rows), (x[last], y[last - 1])]

    for key, paint in FILLS.items():
        if areas := [[(x[a], base), *line(a, b), (x[b], base)] for a, b in spans(kinds[key])]:
            sheet.shapes(areas, paint)
    rough = np.zeros(length, dtype=bool)
    for track in (track.between(view.first, view.last) for day in report.days for track in day.tracks.values()):
        rough[track.slot[track.lacks_later_measures] - view.first] = True
    for mask, style in ((~rough, "solid"), (rough, (0, (2.5, 1.5)))):
        sheet.lines((line(*span) for span in spans(timeline.worn & mask)), INK, 0.8, linestyles=[style])
    sheet.text(MARGIN, top + 17, "Movement", 8.5, weight="bold")
    for left, _, right, _ in view.boxes(kinds["asleep"], top, base):
        if right - left > 66:
            sheet.text((left + right) / 2, top + 17, wording.LABELS["asleep"], 8, MUTED, ha="center")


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
        least_width = 1.2 if key in ("grade_3", "grade_4") else 0
        marks = (view.boxes(kinds[key], top + high * height, top + low * height, least_width) for kinds, top in lanes)
        sheet.boxes((box for lane in marks for box in lane), PAINTS[key])


def _unmeasured(sheet: Sheet, recorded: View, view: View, layout: Layout, timeline: Lane) -> None:
    masks = masks_of(timeline)
    for key in UNMEASURED:
        boxes = list(view.boxes(masks[key], RIBBON_TOP, layout.bottom))
        sheet.boxes(boxes, PAINTS[key])
        for left, _, right, _ in boxes:
            if right - left > 66:
                middle = (TOP + layout.plot[3]) / 2
                sheet.text((left + right) / 2, middle, wording.LABELS[key], colour=MUTED, ha="center", plate=True)
    padding = ((LEFT, view.x(recorded.first)), (view.x(recorded.last), RIGHT))
    sheet.boxes(((a, RIBBON_TOP, b, layout.bottom) for a, b in padding if b > a), Paint("white"))


def _doses(sheet: Sheet, report: Report, view: View, layout: Layout) -> None:
    def shown(time_s: float) -> bool:
        return view.first <= time_s / EPOCH_S <= view.last

    each = [medication_of(report, day) for day in report.days]
    doses = [dose for medication in each for dose in medication.doses if shown(dose.time.timestamp())]
    due = [due for medication in each for due in medication.not_logged if shown(due.time.timestamp())]
    missing = [time for time, entry in due if drugs.is_levodopa(entry.drug)]
    others = [time for time, entry in due if not drugs.is_levodopa(entry.drug)]
    levodopa = [view.x_at(dose.time) for dose in doses if drugs.is_levodopa(dose.drug)]
    sheet.text(MARGIN, DOSE_Y, "Doses", 8.5, weight="bold")
    sheet.lines(([(x, DOSE_Y), (x, layout.bottom)] for x in levodopa), DOSE_RED, 0.7, linestyles=":")
    sheet.dots([(view.x_at(time), DOSE_Y) for time in others], MUTED, 6, "D", hollow=True)
    sheet.dots([(view.x_at(time), DOSE_Y) for time in missing], DOSE_RED, 8, hollow=True)
    sheet.dots([(view.x_at(dose.time), DOSE_Y) for dose in doses if not drugs.is_levodopa(dose.drug)], MUTED, 7, "D")
    sheet.dots([(x, DOSE_Y) for x in levodopa], DOSE_RED, 9)
    late = {dose for medication in each for dose in medication.late_minutes}
    labels = [
        (d.time, wording.clock_time(report, d.time) + "?" * d.time_in_doubt + " late" * (d in late)) for d in doses
    ]
    labelled: list[tuple[float, float]] = []
    first = [label for dose, label in zip(doses, labels, strict=True) if drugs.is_levodopa(dose.drug)]
    for time, label in [*first, *((time, "not logged") for time in missing), *labels]:
        x, half = view.x_at(time), 2.3 * len(label) + 1
        if all(abs(x - other) >= half + its_half for other, its_half in labelled):
            sheet.text(x, DOSE_Y - 11, label, 7.5, ha="center")
            labelled.append((x, half))
    if not doses and not due:
        sheet.text(LEFT, DOSE_Y, "None in the time shown" if any(m.doses for m in each) else "None logged", 8, MUTED)


def _sites(sheet: Sheet, report: Report, view: View, layout: Layout) -> None:
    tops = {site: layout.lanes_top + number * LANE for number, site in enumerate(report.sites)}
    _marks(sheet, view, [(kinds_in(lane_in(report, view, site)), top) for site, top in tops.items()], LANE - 3)
    for site, top in tops.items():
        sheet.text(MARGIN, top + LANE / 2 - 1.5, wording.site_label(site), 7.5, MUTED)
