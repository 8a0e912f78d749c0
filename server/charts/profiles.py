"""The typical day, and what follows a dose: a movement curve, over bars for too much movement and too little."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from inference.reporting.dose_pattern import BIN_MINUTES, DosePattern, dose_pattern
from inference.reporting.patterns import Floats, TypicalDay, typical_day
from inference.reporting.report import Report
from inference.spans import spans
from server.charts import level_axis
from server.charts.canvas import MARGIN, WIDTH, Box, Point
from server.charts.paints import DOSE_RED, INK, MUTED, PAINTS, Paint
from server.charts.sheet import Sheet

PAINTED = {"dyskinesia": Paint("#2f8547")} | {
    key: PAINTS[key] for key in ("grade_2", "grade_1", "active", "still", "tremor")
}
DOWNWARD = ("still", "tremor")
SPREAD = Paint("#c9d0d8")
LEFT, MIDDLE, RIGHT = MARGIN + 34, WIDTH / 2 - 20, WIDTH - MARGIN
BARS_HEIGHT = 44
LEAST_BAR_HEIGHT = 1.2

Shares = Mapping[str, Floats]  # By finding


def draw_profiles(sheet: Sheet, report: Report, top: float, bottom: float) -> None:
    typical = typical_day(report.counted_days)
    pattern = dose_pattern(report)
    typical_shares, dose_shares = _shares(report, typical, pattern)
    box: Box = (LEFT, top + 28, MIDDLE - 24, bottom)
    sheet.text(MARGIN, top + 4, "The typical day", 9.5, weight="bold")
    sheet.text(
        MARGIN,
        top + 17,
        "Movement in thousandths of g, awake and not walking. Grey: the middle half of days.",
        7.3,
        MUTED,
    )
    _profile(sheet, box, typical.level_mg[1], typical.level_mg[::2], typical_shares, hours_of_day())

    box = (MIDDLE + 34, top + 28, RIGHT, bottom)
    sheet.text(MIDDLE, top + 4, f"After levodopa: {pattern.doses} doses", 9.5, weight="bold")
    sheet.text(MIDDLE, top + 17, "Grey, and dashes for grade 3+: what dose times shifted at random give.", 7.3, MUTED)
    hours = len(pattern.level_mg) * BIN_MINUTES // 60
    ticks = ["Dose", *(f"{hour + 1} h" for hour in range(hours))]
    bars, zero = _profile(sheet, box, pattern.level_mg, pattern.chance_level_mg, dose_shares, ticks)
    x = np.linspace(bars[0], bars[2], len(pattern.level_mg) + 1)
    y = zero - (zero - bars[1]) * pattern.chance_dyskinesia
    sheet.lines(_steps(x, y), INK, 0.6, linestyles=[(0, (3, 2))])
    sheet.dots([(bars[0], zero)], DOSE_RED, 6)


def _shares(report: Report, typical: TypicalDay, pattern: DosePattern) -> tuple[Shares, Shares]:
    """The bars of the typical day, and those after a dose. Mild grades come only from the days judged for them."""
    judged = report.days_counted_for_grade_2
    by_hour = dict(typical.shares)
    after_dose = dict(pattern.shares)
    if 0 < len(judged) < len(report.counted_days):
        judged_by_hour = typical_day(judged).shares
        judged_after_dose = dose_pattern(replace(report, days=judged)).shares
        for name in ("grade_2", "grade_1"):
            by_hour[name] = judged_by_hour[name]
            after_dose[name] = judged_after_dose[name]
    return by_hour, after_dose


def hours_of_day() -> list[str]:
    return [f"{hour:02}:00" for hour in range(0, 25, 4)]


def stacked(shares: Mapping[str, float], box: Box, zero: float) -> Iterator[tuple[str, Box]]:
    """Bars up from `zero` to the box's top, and down to its bottom. Any grade 3 or more can be seen."""
    left, top, right, bottom = box
    up = zero
    down = zero
    for name in PAINTED:
        if not shares[name] > 0:
            continue
        if name in DOWNWARD:
            end = min(down + shares[name] * (bottom - zero), bottom)
            yield name, (left, down, right, end)
            down = end
        else:
            # Shares from different days can add up to more than the whole.
            height = min(shares[name] * (zero - top), up - top)
            if name == "dyskinesia":
                height = max(height, LEAST_BAR_HEIGHT)
            yield name, (left, up - height, right, up)
            up -= height


def curve(sheet: Sheet, plot: Box, level_mg: Floats, spread_mg: Floats | None, **style: Any) -> None:
    """Stepped, and broken where there is no figure."""
    x, y = np.linspace(plot[0], plot[2], len(level_mg) + 1), level_axis.y_of(plot, level_mg)
    if spread_mg is not None:
        low, high = level_axis.y_of(plot, spread_mg)
        sheet.boxes(((x[n], high[n], x[n + 1], low[n]) for n in np.flatnonzero(np.isfinite(low + y))), SPREAD)
    sheet.lines(_steps(x, y), INK, 1.3, **style)


def _steps(edges: Floats, y: Floats) -> list[list[Point]]:
    return [[(edges[n + side], y[n]) for n in range(*span) for side in (0, 1)] for span in spans(np.isfinite(y))]


def _profile(
    sheet: Sheet, box: Box, level_mg: Floats, spread_mg: Floats, shares: Shares, ticks: Sequence[str]
) -> tuple[Box, float]:
    """Gives the box of the bars, and their zero."""
    left, top, right, bottom = box
    bars = (left, bottom - 14 - BARS_HEIGHT, right, bottom - 14)
    plot, zero = (left, top, right, bars[1] - 6), bars[1] + BARS_HEIGHT / 2
    level_axis.draw_axis(sheet, plot, volunteers=False)
    x = np.linspace(left, right, len(level_mg) + 1)
    for first, last in spans(np.isnan(level_mg)):
        sheet.boxes([(x[first], top, x[last], bars[3])], PAINTS["no_data"])
        if x[last] - x[first] > 60:
            sheet.text((x[first] + x[last]) / 2, top + 24, "Not assessed", 7.5, MUTED, ha="center", plate=True)
    curve(sheet, plot, level_mg, spread_mg)
    boxes: dict[str, list[Box]] = {name: [] for name in PAINTED}
    for n in range(len(level_mg)):
        here = {name: column[n] for name, column in shares.items()}
        for name, bar in stacked(here, (x[n] + 0.8, bars[1], x[n + 1] - 0.8, bars[3]), zero):
            boxes[name].append(bar)
    for name, paint in PAINTED.items():
        sheet.boxes(boxes[name], paint)
    sheet.lines([[(left, y), (right, y)] for y in (plot[3], zero)], MUTED, 0.6)
    for y, label in ((bars[1] + 3, "100%"), (zero, "0"), (bars[3] - 3, "100%")):
        sheet.text(left - 4, y, label, 7, MUTED, ha="right")
    for number, tick in enumerate(ticks):
        sheet.text(left + (right - left) * number / (len(ticks) - 1), bottom - 6, tick, 7.5, ha="center")
    return bars, zero
