"""Two periods on one page: each difference with its interval, and the two typical days."""

from inference.reporting import what_changed, wording
from inference.reporting.comparison import PERIODS, Comparison
from inference.reporting.patterns import typical_day
from server.charts import level_axis, profiles, record_words
from server.charts.canvas import MARGIN, WIDTH
from server.charts.foot import Foot, foot_of
from server.charts.head import HEADLINE_TOP, bands_in_brief
from server.charts.paints import INK, MUTED
from server.charts.sheet import Sheet

COLUMNS = (MARGIN, 230, 410, 590, 690)
TABLE_TOP = HEADLINE_TOP + 42
ROW = 13.5
HIGHEST_FOOT = 420
LINE_STYLES = ((0, (1, 1.5)), "solid")  # Before, and after
LEAST_CURVE_HEIGHT = 85  # With many doses and notes, the tables leave no room for the typical days.
VOLUNTEERS_HEIGHT = 120  # With less, the names of the volunteers' bands would overlap.


def draw_comparison(comparison: Comparison, title: str) -> Sheet:
    foot = _foot(comparison)
    subtitle = f"Dyskinesia before and after: the mean day. Local times, in {comparison.after.zone.key}"
    sheet = Sheet(comparison.before, title, subtitle, foot)
    sheet.answer(what_changed.sentences(comparison))
    _periods(sheet, comparison)
    if comparison.refusal:
        return sheet
    bottom = foot.top - 4
    end = _differences(sheet, comparison, bottom)
    if bottom - end >= LEAST_CURVE_HEIGHT:
        _typical_days(sheet, comparison, end + 12, bottom)
    return sheet


def _foot(comparison: Comparison) -> Foot:
    record = []
    for name, report in zip(PERIODS, comparison.reports, strict=True):
        for listing in record_words.of_several_days(report):
            record.append(listing._replace(heading=f"{name}. {listing.heading}"))
    return foot_of(comparison.reports, record, HIGHEST_FOOT, comparison.cautions)


def _periods(sheet: Sheet, comparison: Comparison) -> None:
    """The heads of the two periods' columns."""
    periods = zip(COLUMNS[1:3], PERIODS, comparison.reports, comparison.worn, strict=True)
    for x, name, report, worn in periods:
        lines = (
            wording.dates_label(report),
            f"{len(report.counted_days)} of {len(report.days)} days counted. Bands: {bands_in_brief(worn)}",
            f"Model {report.model.name:.24}",
        )
        sheet.text(x, HEADLINE_TOP + 4, name, 10, weight="bold")
        for number, line in enumerate(lines):
            sheet.text(x, HEADLINE_TOP + 16 + 9 * number, line, 7.3, MUTED)


def _differences(sheet: Sheet, comparison: Comparison, lowest: float) -> float:
    """Draw the table, with the doses first, and give where it ends."""
    sheet.text(COLUMNS[3], HEADLINE_TOP + 4, "Change", 10, weight="bold")
    sheet.text(COLUMNS[4], HEADLINE_TOP + 4, "95% interval", 10, weight="bold")
    sheet.text(COLUMNS[4], HEADLINE_TOP + 16, "from how much the days differ", 7.3, MUTED)
    rows = []
    for dose in what_changed.dose_changes(comparison):
        rows.append(((f"After the {dose.time} dose", dose.before, dose.after, dose.verdict, ""), dose.is_clear))
    for each in comparison.differences:
        before, after = each.means
        rows.append(((each.label, before, after, each.verdict, each.range), each.is_clear))

    height = min(ROW, (lowest - TABLE_TOP) / len(rows))
    y = float(TABLE_TOP)
    for cells, is_clear in rows:
        sheet.lines([[(MARGIN, y), (WIDTH - MARGIN, y)]])
        for x, words in zip(COLUMNS, cells, strict=True):
            weight = "normal"
            if x == COLUMNS[3] and is_clear:
                weight = "bold"
            sheet.text(x, y + height / 2, words, min(7.8, 0.8 * height), weight=weight)
        y += height
    return y


def _typical_days(sheet: Sheet, comparison: Comparison, top: float, bottom: float) -> None:
    plot = (MARGIN + 76, top + 12, WIDTH - MARGIN - 12, bottom - 26)
    left, _, right, base = plot
    sheet.text(MARGIN, top, "The typical day's movement, while awake and not walking", 9.5, weight="bold")
    has_room = bottom - top >= VOLUNTEERS_HEIGHT
    level_axis.draw_axis(sheet, plot, volunteers=has_room)
    for x, name, report, style in zip((620, 710), PERIODS, comparison.reports, LINE_STYLES, strict=True):
        median_mg = typical_day(report.counted_days).level_mg[1]
        profiles.curve(sheet, plot, median_mg, None, linestyles=[style])
        sheet.lines([[(x, top), (x + 26, top)]], INK, 1.3, linestyles=[style])
        sheet.text(x + 31, top, name, 8)
    sheet.lines([[(left, base), (right, base)]], MUTED, 0.6)
    ticks = profiles.hours_of_day()
    for number, tick in enumerate(ticks):
        sheet.text(left + (right - left) * number / (len(ticks) - 1), base + 8, tick, 7.5, ha="center")
    key = "In thousandths of g, on a log scale."
    if has_room:
        key = level_axis.VOLUNTEERS_KEY
    sheet.text(MARGIN, base + 20, key, 7, MUTED)
