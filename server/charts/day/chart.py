"""Describes the day's chart. Doses and dyskinesia come first, and what else was measured comes under them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from inference.interpreting.day import DAY_EPOCHS
from inference.interpreting.lanes import EPOCH_MINUTES
from inference.observations import Rating
from inference.reporting import wording
from inference.reporting.report import Report
from server.charts import level_scale
from server.charts.day import keys, measured, recorded, view
from server.charts.day.headline import headline_of
from server.charts.day.view import HOUR_EPOCHS, View, lane_in, slot_of
from server.charts.description import AXIS_ROW, Chart, ChartRow, Headline, KeyEntry, Lines

RATING_MARGIN_EPOCHS = 2


@dataclass(frozen=True)
class DayChart:
    """A day's chart, with all that goes with it."""

    view: View
    counted: View  # What the figures cover. Hours to come are no part of it, nor is the padding of a short chart.
    headline: list[Headline]
    main: Chart
    bands: Chart | None  # Each band's own row, if there are several
    remarks: list[str]  # On its clock, and on how far its curve can be trusted


def whole_day(report: Report) -> DayChart:
    """All the hours of a report of one day."""
    day = view.whole(report)
    to_come = view.to_come(report)
    if len(to_come):
        return _describe(report, day, View(day.first, to_come.first), scope=" so far")
    return _describe(report, day, day, scope="")


def as_recorded(report: Report) -> DayChart:
    """The whole day, or a closer view of a recording that is short or crosses midnight."""
    shown = view.for_a_sheet(report)
    if shown == view.whole(report):
        return whole_day(report)
    return _describe(report, shown, view.recorded_part(report), scope=" recorded")


def rated_visit(report: Report, ratings: Sequence[Rating]) -> DayChart:
    """A report of one day, closed in on the time that was rated, with the ratings over our own grades."""
    day = view.whole(report)
    today = [each for each in ratings if slot_of(each.end) > day.first and slot_of(each.start) < day.last]
    if not today:
        return whole_day(report)
    first = int(min(slot_of(each.start) for each in today)) - RATING_MARGIN_EPOCHS
    last = int(max(slot_of(each.end) for each in today)) + RATING_MARGIN_EPOCHS
    shown = view.rounded(report, View(max(first, day.first), min(last, day.last)))
    return _describe(report, shown, shown, scope=" shown", ratings=today)


def _describe(report: Report, shown: View, counted: View, *, scope: str, ratings: Sequence[Rating] = ()) -> DayChart:
    axis = view.axis_of(report, shown)
    timeline = lane_in(report, shown)
    is_counted = shown.within(counted)
    kinds = measured.shown_kinds(timeline, is_counted)
    doses = recorded.doses_in(report, shown)
    dose_slots = [slot_of(dose.time) for dose in doses.levodopa]

    related_to_doses = [
        *recorded.rating_rows(ratings),
        measured.dyskinesia_row(shown, kinds, is_counted),
        *measured.thin_rows(shown, {"Active": ("active", kinds["active"])}),
        measured.movement_row(report, shown, axis, timeline, kinds),
    ]
    other_time = {
        "Walking": ("walking", kinds["walking"]),
        "Hardly moving": ("still", timeline.still),
        "Tremor": ("tremor", timeline.tremor),
    }
    rows = [
        *recorded.dose_rows(report, shown, doses),
        *(_with_dose_lines(row, dose_slots) for row in related_to_doses),
        AXIS_ROW,
        *measured.thin_rows(shown, other_time),
        *recorded.diary_rows(report, shown),
        *recorded.note_rows(report, shown),
    ]

    counted_timeline = lane_in(report, counted)
    key = keys.of_kinds([counted_timeline], measured.IN_DYSKINESIA_ROW)
    key += [*keys.of_symbols(rows), level_scale.VOLUNTEERS_KEY]
    zoom_span = None
    if len(shown) > 2 * HOUR_EPOCHS:
        zoom_span = HOUR_EPOCHS
    main = Chart(axis, rows, key, zoom_span)

    bands = None
    if len(report.sites) > 1:
        band_rows = [_with_dose_lines(row, dose_slots) for row in measured.band_rows(report, shown, is_counted)]
        bands = replace(main, rows=[*band_rows, AXIS_ROW], key=_bands_key(report, counted, besides=key))
    return DayChart(shown, counted, headline_of(report, counted_timeline, scope=scope), main, bands, _remarks(report))


def _with_dose_lines(row: ChartRow, dose_slots: Sequence[float]) -> ChartRow:
    lines = Lines("dose", [[(slot, row.scale.foot), (slot, row.scale.top)] for slot in dose_slots])
    return replace(row, marks=[*row.marks, lines])


def _bands_key(report: Report, counted: View, *, besides: Sequence[KeyEntry]) -> list[KeyEntry]:
    lanes = [lane_in(report, counted, site) for site in report.sites]
    return [entry for entry in keys.of_kinds(lanes, measured.IN_A_BANDS_ROW) if entry not in besides]


def _remarks(report: Report) -> list[str]:
    remarks = []
    for day in report.days:
        if len(day) != DAY_EPOCHS:
            length = wording.duration(len(day) * EPOCH_MINUTES)
            remarks.append(f"The clock or the time zone changed, so {wording.short_date(day.date)} has {length}.")
    if report.has_old_epochs:
        remarks.append("A dashed curve is approximate.")
    clipped_minutes = sum(day.clipped_minutes for day in report.days)
    if clipped_minutes:
        remarks.append(f"Sensor at its limit for {wording.duration(clipped_minutes)}: may read low.")
    return remarks
