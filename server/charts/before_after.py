"""Two periods on one page: each difference with its interval, and the two typical days."""

import textwrap

from inference.reporting import wording
from inference.reporting.comparison import Comparison
from inference.reporting.patterns import typical_day
from inference.reporting.report import NO_THERMOMETER
from server.charts import level_axis, medication_notes, profiles
from server.charts.sheet import INK, MARGIN, MUTED, WARNING, WIDTH, Sheet, bands_in_brief, notes_for, top_of

COLUMNS = (MARGIN, 270, 410, 550, 670)
ROW = 15.5


def draw_comparison(comparison: Comparison, title: str) -> Sheet:
    notes = _notes(comparison)
    subtitle = f"Dyskinesia before and after: the mean day. Local times, in {comparison.after.zone.key}"
    sheet = Sheet(comparison.before, title, subtitle, notes)
    _periods(sheet, comparison)
    if comparison.refusal:
        for number, line in enumerate(textwrap.wrap(comparison.refusal, 100)):
            sheet.text(MARGIN, 160 + 17 * number, line, 11, WARNING, weight="bold")
        return sheet
    end = _differences(sheet, comparison)
    _typical_days(sheet, comparison, end + 16, top_of(notes) - 4)
    return sheet


def _notes(comparison: Comparison) -> list[tuple[str, str]]:
    before, after = comparison.reports
    lead = medication_notes.schedules(before, "Before: schedule") + medication_notes.schedules(after, "After: schedule")
    warnings = comparison.warnings
    if comparison.refusal:
        warnings = []  # It fills the sheet.
    notes = notes_for(before, lead, warnings)
    if after.may_mistake_a_band_put_down and not before.may_mistake_a_band_put_down:
        notes.append((NO_THERMOMETER, "plain"))
    return notes


def _periods(sheet: Sheet, comparison: Comparison) -> None:
    """The heads of the two periods' columns."""
    periods = zip(COLUMNS[1:3], ("Before", "After"), comparison.reports, comparison.worn, strict=True)
    for x, name, report, worn in periods:
        lines = (
            wording.dates_label(report),
            f"{len(comparison.days(report))} of {len(report.days)} days counted",
            f"Bands: {bands_in_brief(worn)}",
            f"Model {report.model.name:.24}",
        )
        sheet.text(x, 72, name, 10, weight="bold")
        for number, line in enumerate(lines):
            sheet.text(x, 85 + 9.5 * number, line, 7.3, MUTED)


def _differences(sheet: Sheet, comparison: Comparison) -> float:
    """Draw the table, and give where it ends."""
    sheet.text(COLUMNS[3], 72, "Change", 10, weight="bold")
    sheet.text(COLUMNS[4], 72, "95% interval", 10, weight="bold")
    sheet.text(COLUMNS[4], 85, "from how much the days differ", 7.3, MUTED)
    y = 122.0
    for each in comparison.differences:
        sheet.lines([[(MARGIN, y), (WIDTH - MARGIN, y)]])
        for x, words in zip(COLUMNS, (each.label, *each.means, each.verdict, each.range), strict=True):
            weight = "normal"
            if x == COLUMNS[3] and each.is_clear:
                weight = "bold"
            sheet.text(x, y + ROW / 2, words, 8.5, weight=weight)
        y += ROW
    return y


def _typical_days(sheet: Sheet, comparison: Comparison, top: float, bottom: float) -> None:
    left, _, right, base = plot = (MARGIN + 76, top + 12, WIDTH - MARGIN - 12, bottom - 26)
    sheet.text(MARGIN, top, "The typical day's movement, while awake and not walking", 9.5, weight="bold")
    level_axis.draw_axis(sheet, plot, volunteers=True)
    for x, name, report, style in zip(
        (620, 710), ("Before", "After"), comparison.reports, ((0, (1, 1.5)), "solid"), strict=True
    ):
        profiles.curve(sheet, plot, typical_day(comparison.days(report)).level_mg[1], None, linestyles=[style])
        sheet.lines([[(x, top), (x + 26, top)]], INK, 1.3, linestyles=[style])
        sheet.text(x + 31, top, name, 8)
    sheet.lines([[(left, base), (right, base)]], MUTED, 0.6)
    for number, tick in enumerate(ticks := profiles.hours_of_day()):
        sheet.text(left + (right - left) * number / (len(ticks) - 1), base + 8, tick, 7.5, ha="center")
    sheet.text(MARGIN, base + 20, level_axis.VOLUNTEERS_KEY, 7, MUTED)
