"""The keys of the day's chart. Each has only what is on the chart, so that there is little to read."""

from collections.abc import Sequence

from inference.interpreting.day import findings_in, minutes_in
from inference.interpreting.lanes import Lane
from inference.observations import FEELING_WORDS
from inference.reporting import wording
from inference.reporting.report import Report
from server.charts.day.measured import HEIGHTS, IN_A_BANDS_ROW, kinds_in, paint_of
from server.charts.description import ChartRow, Dots, KeyEntry

MILD_GRADES = {"grade_2": 2, "grade_1": 1}
# Under a mild grade's mark, that of "mild or none" cannot be seen. So it shows only where there is no grade.
LABELS = wording.LABELS | {
    "grade_2": wording.GRADE_2,
    "grade_1": "Grade 1, estimated",
    "below_3": "None graded",
    "not_judged": "Not judged, could hide dyskinesia",
}
SYMBOL_LABELS: dict[str, str] = {"levodopa_due": "Due, not logged", "other_drug_due": "Due, not logged"}
ALWAYS_IN_KEY = ("grade_4", "grade_3")
ON_EVERY_SHEET = ("grade_4", "grade_3", "below_3", "active")


def of_kinds(lanes: Sequence[Lane], kinds: Sequence[str]) -> list[KeyEntry]:
    """The key to those of some kinds of time that are in any of the lanes."""
    present = _present_in(lanes)
    return [_entry(kind, LABELS[kind]) for kind in kinds if kind in present or kind in ALWAYS_IN_KEY]


def of_symbols(rows: Sequence[ChartRow]) -> list[KeyEntry]:
    """The key to those symbols that their row's name does not explain."""
    drawn = {mark.symbol for row in rows for mark in row.marks if isinstance(mark, Dots) and mark.points}
    labels = SYMBOL_LABELS | {str(feeling): words for feeling, words in FEELING_WORDS.items()}
    return [KeyEntry.of_symbol(symbol, label) for symbol, label in labels.items() if symbol in drawn]


def with_times(report: Report, timeline: Lane, bands: Sequence[Lane]) -> list[KeyEntry]:
    """The key to every kind of time, with how much there was. A sheet has no other table of that."""
    minutes = findings_in(timeline) | minutes_in(timeline)
    at_a_band = _present_in(bands)
    entries = []
    for kind in dict.fromkeys(["grade_4", "grade_3", "below_3", *IN_A_BANDS_ROW]):
        label = wording.LABELS.get(kind, LABELS[kind])
        if kind in at_a_band and not minutes[kind]:
            entries.append(_entry(kind, f"{label} (a band)"))
        elif kind in MILD_GRADES and minutes[kind]:
            grade = MILD_GRADES[kind]
            time = wording.mild_time(report, grade, timeline)
            entries.append(_entry(kind, f"of it, grade {grade}: {time}, estimated"))
        elif minutes[kind] or kind in ON_EVERY_SHEET:
            entries.append(_entry(kind, f"{label}: {wording.time_in(report, minutes, kind)}"))
    if kinds_in(timeline)["not_judged"].any():
        entries.append(_entry("not_judged", wording.NOT_JUDGED))
    return entries


def _present_in(lanes: Sequence[Lane]) -> set[str]:
    return {kind for lane in lanes for kind, mask in kinds_in(lane).items() if mask.any()}


def _entry(kind: str, label: str) -> KeyEntry:
    low, high = HEIGHTS[kind]
    return KeyEntry.of_paint(paint_of(kind), label, low, max(high, 0.2))
