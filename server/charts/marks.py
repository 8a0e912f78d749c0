"""How each kind of time is marked in a lane of the day's chart, and the key to those marks."""

import numpy as np

from inference.interpreting.day import findings_in, findings_of, masks_of, minutes_in
from inference.interpreting.lanes import Lane
from inference.reporting import wording
from inference.reporting.report import Report
from inference.reporting.wording import UNMEASURED
from inference.spans import Mask
from server.charts import level_axis, remarks
from server.charts.sheet import MARGIN, MUTED, PAINTS, WARNING, Sheet, key_width
from server.charts.time_axis import RIGHT

# The top and bottom of each kind's mark, as shares of a lane's height
MARKS = {
    "grade_4": (0, 1), "grade_3": (0.3, 1), "grade_2": (0.5, 1), "grade_1": (0.6, 1), "below_3": (0.8, 1),
    "active": (0, 1), "walking": (0, 0.4), "tremor": (0, 0.25), "asleep": (0.39, 0.61),
    **dict.fromkeys(("left_out", *UNMEASURED), (0, 1)),
}  # fmt: skip


def kinds_in(lane: Lane) -> dict[str, Mask]:
    return findings_of(lane) | masks_of(lane)


def draw_key(sheet: Sheet, report: Report, y: float, lane: Lane, bands: list[Lane]) -> None:
    """Only what is on the chart, so that there is little to read."""
    minutes = findings_in(lane) | minutes_in(lane)
    labels = wording.LABELS | {f"grade_{n}": f"of it, grade {n}" for n in (1, 2)}
    always = ("grade_4", "grade_3", "below_3", "active")
    at_a_band = {key for band in bands for key, mask in kinds_in(band).items() if mask.any()}
    shown = [key for key in dict.fromkeys([*always[:3], *MARKS]) if minutes[key] or key in always or key in at_a_band]
    notes = ["A dashed curve is approximate."] * report.has_old_epochs
    if clipped := sum(day.clipped_minutes for day in report.days):
        notes.append(f"Sensor at its limit for {wording.duration(clipped)}: may read low.")
    rooms = RIGHT - MARGIN - remarks.DIARY_KEY_WIDTH * bool(report.diary), RIGHT - MARGIN - sum(map(key_width, notes))

    def with_time(key: str) -> str:
        only_at_a_band = key in at_a_band and not minutes[key]
        return (
            f"{labels[key]} (a band)" if only_at_a_band else f"{labels[key]}: {wording.time_in(report, minutes, key)}"
        )

    for words in (list(map(with_time, shown)), [labels[key] for key in shown]):  # The times go if there is no room.
        widths = list(map(key_width, words))
        if sum(widths[(half := int((np.cumsum(widths) < rooms[0]).sum())) :]) <= rooms[1]:
            break
    entries = [(PAINTS[key], MARKS[key], label) for key, label in zip(shown, words, strict=True)]
    sheet.key(y - 4, entries[:half])
    sheet.key(y + 9, entries[half:])
    remarks.draw_diary_key(sheet, report, RIGHT + 14, y - 4)
    sheet.text(MARGIN, y + 22, level_axis.VOLUNTEERS_KEY, 7, MUTED)
    sheet.text(RIGHT, y + 9, " ".join(notes), 7, WARNING, ha="right")
