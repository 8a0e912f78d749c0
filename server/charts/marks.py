"""How each kind of time is marked in a lane of the day's chart, and the key to those marks."""

from collections.abc import Iterable

import numpy as np

from inference.interpreting.day import findings_in, findings_of, masks_of, minutes_in
from inference.interpreting.lanes import Lane
from inference.reporting import wording
from inference.reporting.report import Report
from inference.reporting.wording import UNMEASURED
from inference.spans import Mask
from server.charts import level_axis, remarks
from server.charts.canvas import MARGIN, key_width
from server.charts.paints import MUTED, PAINTS, WARNING
from server.charts.sheet import Sheet
from server.charts.time_axis import RIGHT

# The top and bottom of each kind's mark, as shares of a lane's height
MARKS = {
    "grade_4": (0, 1), "grade_3": (0.3, 1), "grade_2": (0.5, 1), "grade_1": (0.6, 1), "below_3": (0.8, 1),
    "active": (0, 1), "walking": (0, 0.4), "tremor": (0, 0.25), "asleep": (0.39, 0.61),
    **dict.fromkeys(("left_out", *UNMEASURED), (0, 1)),
}  # fmt: skip
MILD_GRADES = {"grade_2": 2, "grade_1": 1}
LABELS = wording.LABELS | {kind: f"of it, grade {grade}, estimated" for kind, grade in MILD_GRADES.items()}
FIRST_IN_KEY = ("grade_4", "grade_3", "below_3")
ALWAYS_IN_KEY = (*FIRST_IN_KEY, "active")


def kinds_in(lane: Lane) -> dict[str, Mask]:
    return findings_of(lane) | masks_of(lane)


def draw_key(sheet: Sheet, report: Report, y: float, lane: Lane, bands: list[Lane]) -> None:
    """The key, on two lines. It has only what is on the chart, so that there is little to read."""
    notes = _notes(report)
    first_room = RIGHT - MARGIN
    if report.diary:
        first_room -= remarks.DIARY_KEY_WIDTH
    second_room = RIGHT - MARGIN - sum(map(key_width, notes))

    labels = _labels_with_times(report, lane, bands)
    overflow = list(labels.values())[_count_that_fit(labels.values(), first_room) :]
    if sum(map(key_width, overflow)) > second_room:
        labels = {kind: LABELS[kind] for kind in labels}
    on_first_line = _count_that_fit(labels.values(), first_room)
    entries = [(PAINTS[kind], MARKS[kind], label) for kind, label in labels.items()]
    sheet.key(y - 4, entries[:on_first_line])
    sheet.key(y + 9, entries[on_first_line:])
    remarks.draw_diary_key(sheet, report, RIGHT + 14, y - 4)
    sheet.text(MARGIN, y + 22, level_axis.VOLUNTEERS_KEY, 7, MUTED)
    sheet.text(RIGHT, y + 9, " ".join(notes), 7, WARNING, ha="right")


def _labels_with_times(report: Report, lane: Lane, bands: list[Lane]) -> dict[str, str]:
    """The words for each kind of time that the key shows, in its order."""
    minutes = findings_in(lane) | minutes_in(lane)
    at_a_band = {kind for band in bands for kind, mask in kinds_in(band).items() if mask.any()}
    labels = {}
    for kind in dict.fromkeys([*FIRST_IN_KEY, *MARKS]):
        if kind in at_a_band and not minutes[kind]:
            labels[kind] = f"{LABELS[kind]} (a band)"
        elif kind in MILD_GRADES and minutes[kind]:
            grade = MILD_GRADES[kind]
            labels[kind] = f"of it, grade {grade}: {wording.mild_time(report, grade, lane)}, estimated"
        elif minutes[kind] or kind in ALWAYS_IN_KEY:
            labels[kind] = f"{LABELS[kind]}: {wording.time_in(report, minutes, kind)}"
    return labels


def _notes(report: Report) -> list[str]:
    notes = []
    if report.has_old_epochs:
        notes.append("A dashed curve is approximate.")
    clipped_minutes = sum(day.clipped_minutes for day in report.days)
    if clipped_minutes:
        notes.append(f"Sensor at its limit for {wording.duration(clipped_minutes)}: may read low.")
    return notes


def _count_that_fit(labels: Iterable[str], room: float) -> int:
    ends = np.cumsum([key_width(label) for label in labels])
    return int((ends < room).sum())
