"""Several days on one page: the day-by-hour map, the typical day, and what follows a dose."""

import math
from collections.abc import Sequence

import numpy as np

from inference.reporting import wording
from inference.reporting.patterns import BIN_MINUTES, LEAST_ASSESSED_MINUTES, Hours, after_dose, hours_of, typical_day
from inference.reporting.report import ENOUGH_DAYS, Report, assessed_minutes, share_of_assessed
from inference.spans import spans
from server.charts.sheet import ACTIVE_MARK, DOSE_RED, INK, MARGIN, MUTED, PAINTS, WASH, WIDTH, Box, Paint, Sheet

MAP: Box = (MARGIN + 62, 148, WIDTH - MARGIN - 150, 306)
TYPICAL: Box = (MARGIN + 26, 384, 440, 494)
RESPONSE: Box = (500, 384, WIDTH - MARGIN, 494)
MAX_ROWS = 92  # More would be thinner than a printer's line.

# Least minutes at grade 3 or more in an hour, lightest first
SHADES = {0.5: Paint("#a9d8a6"), 15: Paint("#67b46f"), 30: Paint("#2f8547"), 45: Paint("#0d4f2b")}
CALM = Paint("#e0e7ee")
SET_ASIDE = Paint("white", "#d5dae0")
LINE = PAINTS["grade_4"].fill


def draw_overview(report: Report, title: str) -> Sheet:
    sheet = Sheet(report, title)
    _headline(sheet, report)
    _map(sheet, report)
    _map_legend(sheet)
    _typical_day(sheet, report)
    _after_dose(sheet, report)
    return sheet


def _headline(sheet: Sheet, report: Report) -> None:
    counted, mean = len(report.counted_days), report.mean_minutes
    estimated = "" if report.model.calibrated else ", estimated"
    few = "" if counted >= ENOUGH_DAYS else "; too few"
    assessed = assessed_minutes(mean) if mean else 0
    significant = wording.duration(mean["grade_3"] + mean["grade_4"]) if mean and assessed else "no figure"
    sheet.headline(
        [
            (significant, f"a day at grade 3 or more{estimated}"),
            (wording.percent(share_of_assessed(mean) if mean else None), "of assessed time"),
            (wording.duration(assessed) if mean else "no figure", "assessed in the mean day"),
            (wording.mean_active(report), "active, could hide dyskinesia"),
            (f"{counted} of {len(report.days)} days", f"had enough wear{few}"),
        ]
    )


def _map(sheet: Sheet, report: Report) -> None:
    left, top, right, bottom = MAP
    days = report.days[-MAX_ROWS:]
    width, height = (right - left) / 24, min((bottom - top) / len(days), 24)
    gap = min(1.0, height / 10)
    heading = "Each day by hour" if len(days) == len(report.days) else f"The last {MAX_ROWS} days by hour"
    sheet.text(MARGIN, top - 22, heading, 10, weight="bold")
    for hour in range(0, 25, 3):
        sheet.text(left + hour * width, top - 7, f"{hour:02}:00", 7.5, MUTED, ha="center")
    sheet.text(right + 22, top - 7, "Grade 3 or more, of assessed", 7.5, MUTED)

    cells: dict[Paint, list[Box]] = {}
    sleep: list[Box] = []
    active: list[Box] = []
    doses = []
    labelled_every = math.ceil(9 / height)
    for row, day in enumerate(days):
        y, middle, hours = top + row * height, top + (row + 0.5) * height, hours_of(day)
        for hour in np.flatnonzero(hours.length).tolist():
            x = left + hour * width
            cells.setdefault(_paint(hours, hour), []).append((x + gap, y + gap, x + width - gap, y + height - gap))
            if share := hours.active[hour] / hours.length[hour]:
                low = y + height - gap
                active.append((x + gap, low - height / 3, x + gap + max((width - 2 * gap) * share, 1), low))
            if hours.asleep[hour] >= hours.length[hour] / 2:
                sleep.append((x, middle - gap * 1.2, x + width, middle + gap * 1.2))
        for response in day.responses:
            time = response.dose.time.astimezone(report.zone)
            doses.append((left + (time.hour + time.minute / 60) * width, middle))
        if not day.enough_wear:
            sheet.text(right + 3, middle, "×", min(9, height + 2))  # noqa: RUF001
        if row % labelled_every == 0:
            minutes = day.minutes
            significant = wording.duration(minutes["grade_3"] + minutes["grade_4"])
            total = f"{significant} of {wording.duration(assessed_minutes(minutes))}"
            sheet.text(left - 6, middle, wording.day_label(report, day.date), 8, ha="right")
            sheet.text(right + 22, middle, total if day.enough_wear else "Too little wear; left out", 7.5)
    for paint, boxes in cells.items():
        sheet.boxes(boxes, paint)
    sheet.boxes(active, ACTIVE_MARK)
    sheet.boxes(sleep, PAINTS["asleep"])
    sheet.dots(doses, DOSE_RED, min(6.5, height))


def _paint(hours: Hours, hour: int) -> Paint:
    """Dyskinesia always shows. Calm shows only where enough of the hour was seen to say so."""
    if reached := [paint for least, paint in SHADES.items() if hours.significant[hour] >= least]:
        return reached[-1]
    if hours.worn[hour] < hours.length[hour] / 2:
        return PAINTS["no_data"]
    return CALM if hours.assessed[hour] >= LEAST_ASSESSED_MINUTES else SET_ASIDE


def _map_legend(sheet: Sheet) -> None:
    y, x = MAP[3] + 14, MARGIN + 152
    sheet.text(MARGIN, y, "Minutes at grade 3 or more:", 8, MUTED)
    for paint, label in zip([CALM, *SHADES.values()], ("none", "under 15", "15+", "30+", "45+"), strict=True):
        sheet.boxes([(x - 30, y - 5, x - 16, y + 5)], paint)
        sheet.text(x - 12, y, label, 8)
        x += 30 + 5 * len(label)
    for paint, label in ((SET_ASIDE, "Not assessed"), (PAINTS["no_data"], "Mostly unmeasured")):
        sheet.boxes([(x - 16, y - 5, x - 2, y + 5)], paint)
        sheet.text(x + 2, y, label, 8)
        x += 30 + 5 * len(label)
    sheet.boxes([(x - 22, y - 1.2, x - 8, y + 1.2)], PAINTS["asleep"])
    sheet.text(x - 4, y, wording.LABELS["asleep"], 8)
    sheet.dots([(x + 72, y)], DOSE_RED, 6.5)
    sheet.text(x + 80, y, "Dose", 8)
    sheet.boxes([(MARGIN + 122, y + 12, MARGIN + 136, y + 17)], ACTIVE_MARK)
    sheet.text(MARGIN + 140, y + 14.5, f"{wording.LABELS['active']}: the bar's length is its share of the hour", 8)


def _typical_day(sheet: Sheet, report: Report) -> None:
    caption = "Share of assessed time at grade 3 or more: median day, and the middle half of days"
    _axes(sheet, TYPICAL, "The typical day", caption, [f"{hour:02}:00" for hour in range(0, 25, 4)])
    _steps(sheet, TYPICAL, *typical_day(report))


def _after_dose(sheet: Sheet, report: Report) -> None:
    shares, count = after_dose(report)
    caption = f"Share of assessed time at grade 3 or more; {count} doses pooled"
    hours = len(shares) * BIN_MINUTES // 60
    _axes(sheet, RESPONSE, "After a dose", caption, ["Dose", *(f"{hour + 1} h" for hour in range(hours))])
    _steps(sheet, RESPONSE, np.zeros_like(shares), shares, shares)
    sheet.dots([(RESPONSE[0], RESPONSE[3])], DOSE_RED)


def _axes(sheet: Sheet, box: Box, heading: str, caption: str, ticks: Sequence[str]) -> None:
    left, top, right, bottom = box
    sheet.text(left - 26, top - 30, heading, 10, weight="bold")
    sheet.text(left - 26, top - 16, caption, 8, MUTED)
    for share in (0, 50, 100):
        y = bottom - (bottom - top) * share / 100
        sheet.lines([[(left, y), (right, y)]])
        sheet.text(left - 5, y, f"{share}%", 7.5, MUTED, ha="right")
    for number, tick in enumerate(ticks):
        sheet.text(left + (right - left) * number / (len(ticks) - 1), bottom + 12, tick, 7.5, INK, ha="center")


def _steps(sheet: Sheet, box: Box, *percentages: np.ndarray) -> None:
    """A stepped line inside a band. Where there is no figure it says so, and draws no line at 0."""
    left, top, right, bottom = box
    low, middle, high = (bottom - (bottom - top) * values / 100 for values in percentages)
    x = np.linspace(left, right, len(middle) + 1)
    for first, last in spans(np.isnan(middle)):
        sheet.boxes([(x[first], top, x[last], bottom)], Paint(WASH, hatch="////", hatch_colour="#c9cfd6"))
        if x[last] - x[first] > 66:
            sheet.text((x[first] + x[last]) / 2, top + 40, "Not assessed", 8, MUTED, ha="center")
    for first, last in spans(~np.isnan(middle)):
        sheet.boxes(((x[i], high[i], x[i + 1], low[i]) for i in range(first, last)), Paint("#c5e6bf"))
        sheet.lines([[(x[i + side], middle[i]) for i in range(first, last) for side in (0, 1)]], LINE, 1.6)
