"""What people said, drawn beside what was measured: a clinician's notes, and the patient's word."""

from collections.abc import Callable, Sequence

from inference.observations import FEELING_WORDS, Answer, Feeling
from inference.reporting.report import Report
from server.charts.canvas import Point
from server.charts.paints import MUTED, PAINTS
from server.charts.sheet import Sheet

DIARY_KEY_WIDTH = 190
MARKERS: dict[Feeling, tuple[str, str]] = {
    "too_much_movement": ("^", "#2f8547"),
    "good": ("s", MUTED),
    "stiff_or_slow": ("v", PAINTS["still"].fill),
}


def draw_answers(sheet: Sheet, answers: Sequence[Answer], place: Callable[[Answer], Point], size: float) -> None:
    for feeling, (marker, colour) in MARKERS.items():
        points = [place(answer) for answer in answers if answer.feeling == feeling]
        sheet.dots(points, colour, size * (0.75 if marker == "s" else 1), marker)


def draw_diary_key(sheet: Sheet, report: Report, right: float, y: float) -> None:
    for feeling, (marker, colour) in reversed(MARKERS.items()) if report.diary else ():
        right -= 4.3 * len(FEELING_WORDS[feeling]) + 16
        sheet.dots([(right + 4, y)], colour, 6, marker)
        sheet.text(right + 10, y, FEELING_WORDS[feeling], 7)
