"""What people said, drawn beside what was measured: a clinician's notes, and the patient's word."""

from collections.abc import Callable, Sequence

from inference.epoch import EPOCH_S
from inference.observations import FEELING_WORDS, Answer, Feeling
from inference.reporting.report import Report
from server.charts.canvas import MARGIN, Box, Point
from server.charts.lettering import width_in_ems
from server.charts.paints import INK, MUTED, PAINTS
from server.charts.sheet import Sheet
from server.charts.time_axis import View

DIARY_KEY_WIDTH = 190
MARKERS: dict[Feeling, tuple[str, str]] = {
    "too_much_movement": ("^", "#2f8547"),
    "good": ("s", MUTED),
    "stiff_or_slow": ("v", PAINTS["still"].fill),
}


def draw_notes(sheet: Sheet, report: Report, view: View, plot: Box) -> None:
    """A label that would run into the one before is left out, since the foot of the sheet lists every note."""
    y, free_from = plot[3] - 5, 0.0
    for note in sorted(report.notes, key=lambda note: note.start + (note.end - note.start) / 2):
        left, right = view.x_at(note.start), view.x_at(note.end)
        if right > left:
            sheet.lines([[(left, y + 4), (left, y), (right, y), (right, y + 4)]], INK, 1)
            letters = max(int((right - left) / 4.2), 10)
            words = note.text if len(note.text) <= letters else note.text[: letters - 1] + "…"
            x, half = (left + right) / 2, 3.5 * width_in_ems(words) + 2
            if x - half >= free_from:
                sheet.text(x, y - 7, words, 7, ha="center", plate=True)
                free_from = x + half


def draw_diary(sheet: Sheet, report: Report, view: View, y: float) -> None:
    if report.diary:
        sheet.text(MARGIN, y, "Patient's word", 8.5, weight="bold")
        shown = [answer for answer in report.diary if view.first <= answer.time.timestamp() / EPOCH_S <= view.last]
        draw_answers(sheet, shown, lambda answer: (view.x_at(answer.time), y), 8)
        for answer in shown:
            if answer.time_in_doubt:
                sheet.text(view.x_at(answer.time) + 5, y, "?", 7.5)


def draw_answers(sheet: Sheet, answers: Sequence[Answer], place: Callable[[Answer], Point], size: float) -> None:
    for feeling, (marker, colour) in MARKERS.items():
        points = [place(answer) for answer in answers if answer.feeling == feeling]
        sheet.dots(points, colour, size * (0.75 if marker == "s" else 1), marker)


def draw_diary_key(sheet: Sheet, report: Report, right: float, y: float) -> None:
    for feeling, (marker, colour) in reversed(MARKERS.items()) if report.diary else ():
        right -= 4.3 * len(FEELING_WORDS[feeling]) + 16
        sheet.dots([(right + 4, y)], colour, 6, marker)
        sheet.text(right + 10, y, FEELING_WORDS[feeling], 7)
