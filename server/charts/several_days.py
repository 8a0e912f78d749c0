"""Several days on one page: each day by hour, the typical day, and what follows a dose."""

import math
import textwrap
from datetime import datetime

import numpy as np

from inference.interpreting.day import ENOUGH_DAYS, Day
from inference.interpreting.lanes import minutes_of
from inference.observations import Answer
from inference.reporting import answer, wording
from inference.reporting.medication import Medication, medication_of
from inference.reporting.patterns import changes, hour_of, hours_of
from inference.reporting.report import Report, share_of_assessed
from server.charts import profiles, record_words, remarks
from server.charts.canvas import MARGIN, WIDTH, Box, Point
from server.charts.foot import foot_of
from server.charts.head import bands_in_brief
from server.charts.paints import DOSE_RED, INK, MUTED, PAINTS, WARNING, Paint
from server.charts.sheet import Sheet

MAP_LEFT = MARGIN + 58
MAP_TOP = 160
MAP_RIGHT = WIDTH - MARGIN - 274
HOUR_WIDTH = (MAP_RIGHT - MAP_LEFT) / 24
# Right edges, from the map's
COLUMNS = {"Grade 3+": 54, wording.GRADE_2: 110, "Hardly moving": 168, "Tremor": 218, "Levodopa": 274}
HEADING_LETTERS = 13
MAX_ROWS = 62  # More would be thinner than a printer's line.
PROFILES_HEIGHT = 135
HIGHEST_FOOT = 403


def draw_several_days(report: Report, title: str) -> Sheet:
    foot = foot_of([report], record_words.of_several_days(report), HIGHEST_FOOT)
    sheet = Sheet(report, title, f"{wording.period_label(report)}. Bands: {bands_in_brief(report.sites)}", foot)
    bottom = foot.top - 4
    sheet.answer(answer.sentences(report.conclusion, elapsed=report.elapsed))
    _headline(sheet, report)
    end = _map(sheet, report, bottom - PROFILES_HEIGHT - 34)
    _key(sheet, report, end + 12)
    profiles.draw_profiles(sheet, report, end + 36, bottom)
    return sheet


def _headline(sheet: Sheet, report: Report) -> None:
    counted = len(report.counted_days)
    mean = report.mean_minutes or {}
    found = report.mean_findings or {}

    def a_day(name: str) -> str:
        if not found.get("assessed"):
            return "no figure"
        return wording.duration(found[name])

    share = "a day"
    if found.get("assessed"):
        share += f"; {wording.percent(share_of_assessed(mean))} of assessed time"
    footing = "too few to be typical"
    if counted >= ENOUGH_DAYS:
        footing = f"{a_day('assessed')} a day assessed"
    still = a_day("still")
    if found.get("assessed"):
        still += " a day"
    sheet.headline(
        [
            ("Dyskinesia, grade 3 or more", a_day("dyskinesia"), share + wording.estimated(report)),
            (wording.GRADE_2, wording.mean_grade_2(report), _grade_2_footing(report)),
            ("Active", wording.mean_active(report), "a day; could hide dyskinesia"),
            (wording.STILL, still, wording.still_footing(report, mean=True)),
            ("Tremor", a_day("tremor"), "a day, at any band"),
            ("Days averaged", f"{counted} of {len(report.days)} days", footing),
        ]
    )


def _grade_2_footing(report: Report) -> str:
    judged = len(report.days_counted_for_grade_2)
    if 0 < judged < len(report.counted_days):
        return f"a day, mild dyskinesia; on {wording.counted(judged, 'day')} judged for it"
    return "a day; mild dyskinesia"


def _map(sheet: Sheet, report: Report, lowest: float) -> float:
    """Gives where it ends."""
    days = report.days[-MAX_ROWS:]
    height = min((lowest - MAP_TOP) / len(days), 23)
    if len(days) < len(report.days):
        sheet.text(MARGIN, MAP_TOP - 17, f"The last {MAX_ROWS} days", 7.5, MUTED)
    for hour in range(0, 24, 3):
        sheet.text(MAP_LEFT + hour * HOUR_WIDTH, MAP_TOP - 7, f"{hour:02}:00", 7.5, MUTED, ha="center")
    for name, edge in COLUMNS.items():
        for above, line in enumerate(reversed(textwrap.wrap(name, HEADING_LETTERS))):
            sheet.text(MAP_RIGHT + edge, MAP_TOP - 6 - 8 * above, line, 7, MUTED, ha="right")
    marks: dict[str, list[Box]] = {key: [] for key in ("no_data", "left_out", "asleep", "below_3", *profiles.PAINTED)}
    doses, missing, changed, labelled_every = [], [], changes(report), math.ceil(9 / height)
    for row, day in enumerate(days):
        top = MAP_TOP + row * height
        middle = top + height * 0.56
        _hours(report, day, marks, top + height / 20, middle, top + height * 0.95)
        doses += [(_x_at(report, each.dose.time), middle) for each in day.responses if each.followed]
        missing += [(_x_at(report, due.time), middle) for due in medication_of(report, day).levodopa_not_logged]
        if day.date in changed:
            sheet.lines([[(MARGIN, top), (WIDTH - MARGIN, top)]], WARNING, 0.9, linestyles=[(0, (4, 2))])
            sheet.text(MARGIN - 2, top, "►", 7, WARNING, ha="right")
        if row % labelled_every == 0:
            _totals(sheet, report, day, middle)
    for key, boxes in marks.items():
        sheet.boxes(boxes, Paint("#8795a3") if key == "below_3" else profiles.PAINTED.get(key) or PAINTS[key])
    sheet.dots(missing, DOSE_RED, min(4.5, height), hollow=True)
    sheet.dots(doses, DOSE_RED, min(5.5, height))
    rows = {day.date: MAP_TOP + (row + 0.15) * height for row, day in enumerate(days)}

    def place(said: Answer) -> Point:
        return _x_at(report, said.time), rows[report.local(said.time).date()]

    answers = [said for said in report.diary if report.local(said.time).date() in rows]
    remarks.draw_answers(sheet, answers, place, min(6, height))
    return MAP_TOP + len(days) * height


def _x_at(report: Report, time: datetime) -> float:
    local = report.local(time)
    return MAP_LEFT + (local.hour + local.minute / 60) * HOUR_WIDTH


def _hours(report: Report, day: Day, marks: dict[str, list[Box]], top: float, middle: float, bottom: float) -> None:
    """Add the marks of a day's hours. A line is drawn only under one of which enough was seen to call it assessed."""
    hours = hours_of(day)
    begun = hour_of(day)[: len(day) - report.epochs_to_come(day)]
    for hour in np.unique(begun).tolist():
        left = MAP_LEFT + hour * HOUR_WIDTH
        right = left + HOUR_WIDTH
        length = minutes_of(begun == hour)
        if hours["worn"][hour] < length / 2:
            marks["no_data"].append((left, top, right, bottom))
        elif hours["left_out"][hour] >= length / 2:
            marks["left_out"].append((left, top, right, bottom))
        elif hours["asleep"][hour] >= length / 2:
            marks["asleep"].append((left, middle - 1, right, middle + 1))
        elif hours["assessed"][hour] >= length / 4:
            marks["below_3"].append((left, middle - 0.4, right, middle + 0.4))
        shares = {name: hours[name][hour] / length for name in profiles.PAINTED}
        for name, box in profiles.stacked(shares, (left + 1.2, top, right - 1.2, bottom), middle):
            marks[name].append(box)


def _totals(sheet: Sheet, report: Report, day: Day, y: float) -> None:
    """A day's name before its row, and its figures after it."""
    sheet.text(MARGIN, y, wording.day_label(report, day.date), 8)
    colour = MUTED
    if day.enough_wear:
        colour = INK
    figures = _day_figures(report, day) | {"Levodopa": _levodopa_figure(medication_of(report, day))}
    for column, figure in figures.items():
        sheet.text(MAP_RIGHT + COLUMNS[column], y, figure, 7.5, colour, ha="right")


def _day_figures(report: Report, day: Day) -> dict[str, str]:
    """The words in each column. A day that is not averaged has the reason, which runs across them all."""
    reason = wording.why_not_averaged(report, day)
    if reason:
        return {"Tremor": f"{reason}; not in the averages"}
    found = day.findings
    if not found["assessed"]:
        return {}
    return {
        "Grade 3+": wording.duration(found["dyskinesia"]),
        wording.GRADE_2: wording.mild_time(report, 2, day.timeline),
        "Hardly moving": wording.duration(found["still"]),
        "Tremor": wording.duration(found["tremor"]),
    }


def _levodopa_figure(medication: Medication) -> str:
    if not medication.levodopa:
        return "none logged"
    if not medication.levodopa_mg:
        return wording.counted(len(medication.levodopa), "dose")
    if medication.without_amount:
        return f"≥ {medication.levodopa_mg:g} mg"
    return f"{medication.levodopa_mg:g} mg"


def _key(sheet: Sheet, report: Report, y: float) -> None:
    upward = {"dyskinesia": "Dyskinesia, grade 3 or more"}
    for grade in report.mild_grades:
        upward[f"grade_{grade}"] = f"Grade {grade}, estimated"
    upward["active"] = wording.LABELS["active"]
    bars = [(profiles.PAINTED[key], (0.0, 0.55), label) for key, label in upward.items()]
    bars += [(PAINTS["still"], (0.55, 1.0), wording.STILL), (PAINTS["tremor"], (0.55, 1.0), "Tremor")]
    end = sheet.key(y - 2, bars)
    if 1 not in report.mild_grades:  # With both mild grades there is no room.
        sheet.text(end, y - 2, "A full bar is the whole hour.", 7.3, MUTED)
    lines = [(Paint("#8795a3"), (0.45, 0.55), "Assessed"), (PAINTS["asleep"], (0.4, 0.6), wording.LABELS["asleep"])]
    lines.append((PAINTS["no_data"], (0, 1), "Mostly unmeasured"))
    if left_out := sum(day.minutes["left_out"] for day in report.days):
        lines.append((PAINTS["left_out"], (0, 1), f"{wording.LABELS['left_out']}: {wording.duration(left_out)}"))
    x = sheet.key(y + 11, lines)
    sheet.dots([(x + 4, y + 11)], DOSE_RED, 6)
    sheet.text(x + 11, y + 11, "Levodopa; hollow if not logged", 7.3)
    remarks.draw_diary_key(sheet, report, WIDTH - MARGIN, y + 11)
    if not report.diary:
        sheet.text(x + 136, y + 11, "An hour with no line was mostly walking, active or in tremor.", 7.3, MUTED)
