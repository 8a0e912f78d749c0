"""The day's chart as a sheet. Paper cannot be unfolded, so it has every band's row and the whole key."""

from dataclasses import replace

from inference.reporting import answer, wording
from inference.reporting.report import Report
from server.charts import level_scale, paper, record_words
from server.charts.canvas import MARGIN, WIDTH
from server.charts.day import keys
from server.charts.day.chart import DayChart, as_recorded
from server.charts.day.view import lane_in
from server.charts.description import AXIS_ROW, Chart, ChartRow, KeyEntry
from server.charts.foot import foot_of
from server.charts.paints import MUTED, WARNING
from server.charts.sheet import Sheet

LEAST_CURVE_LINES = 6

# All in points
TOP = 144
LEFT = MARGIN + 76
RIGHT = WIDTH - MARGIN
LEAST_LINE = 8.5  # The foot may not squeeze the chart's lines of text any thinner.
GAP = 4
REMARK_SIZE = 7
REMARK_LINE = 10


def draw_day(report: Report, title: str) -> Sheet:
    """The sheet of a day, or of a night that crosses midnight."""
    day = as_recorded(report)
    chart = _for_paper(day)
    key = paper.key_lines(_key(report, day), RIGHT - MARGIN)
    remarks = [(level_scale.EXPLAINED, MUTED)]
    if day.remarks:
        remarks.append((" ".join(day.remarks), WARNING))
    key_height = paper.KEY_LINE * len(key)
    below_chart = GAP + key_height + REMARK_LINE * len(remarks) + GAP
    least_height = LEAST_LINE * sum(row.height for row in chart.rows)
    foot = foot_of([report], record_words.of_one_day(report), TOP + least_height + below_chart)

    sheet = Sheet(report, title, _subtitle(report), foot)
    sheet.answer(answer.sentences(report.conclusion, elapsed=report.elapsed))
    sheet.headline(day.headline)
    bottom = foot.top - below_chart
    paper.draw(sheet, chart, (LEFT, TOP, RIGHT, bottom), names_at=MARGIN)
    paper.draw_key(sheet, key, MARGIN, bottom + GAP)
    for number, (words, colour) in enumerate(remarks):
        sheet.text(MARGIN, bottom + GAP + key_height + REMARK_LINE * (number + 0.5), words, REMARK_SIZE, colour)
    return sheet


def _for_paper(day: DayChart) -> Chart:
    """One chart with the bands' rows too. The curve starts low, and takes whatever room is left."""
    rows = []
    for row in day.main.rows:
        if row.grows:
            rows.append(replace(row, height=LEAST_CURVE_LINES))
        else:
            rows.append(row)
    if day.bands:
        rows.append(ChartRow("", 0.6, []))
        rows += [row for row in day.bands.rows if row is not AXIS_ROW]
    return replace(day.main, rows=rows)


def _key(report: Report, day: DayChart) -> list[KeyEntry]:
    bands = [lane_in(report, day.counted, site) for site in report.sites]
    return [*keys.with_times(report, lane_in(report, day.counted), bands), *keys.of_symbols(day.main.rows)]


def _subtitle(report: Report) -> str:
    words = wording.period_label(report)
    if len(report.sites) == 1:
        words += f". Band: {wording.site_list(report.sites)}"
    return words
