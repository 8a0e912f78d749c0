"""A visit to the clinic: the day's chart closed in on the rated time, with the ratings over the curve."""

from collections.abc import Sequence

from inference.epoch import EPOCH_S
from inference.observations import Rating
from inference.reporting import wording
from inference.reporting.report import Report
from server.charts.paints import INK, PAINTS, Paint
from server.charts.sheet import Sheet
from server.charts.time_axis import LEFT, View, around
from server.charts.timeline import TOP, draw_timeline

STRIP = 11
FILLS = ("white", *(PAINTS[f"grade_{grade}"].fill for grade in (1, 2, 3, 4)))


def draw_visit(report: Report, title: str, ratings: Sequence[Rating]) -> Sheet:
    (day,) = report.days
    first, last = day.first_slot, day.first_slot + len(day)
    today = [r for r in ratings if r.end.timestamp() / EPOCH_S > first and r.start.timestamp() / EPOCH_S < last]
    slots = [int(time.timestamp()) // EPOCH_S for rating in today for time in (rating.start, rating.end)] or [
        first,
        last,
    ]
    view = around(report, View(max(min(slots) - 2, first), min(max(slots) + 2, last)))
    sheet = draw_timeline(report, title, view)
    for row, part in enumerate(dict.fromkeys(rating.part for rating in today)):
        top = TOP + row * STRIP
        for rating in (rating for rating in today if rating.part == part):
            left, right = view.x_at(rating.start), view.x_at(rating.end)
            sheet.boxes([(left, top, right, top + STRIP - 1)], Paint(FILLS[rating.grade], INK))
            words = f"Rated {rating.grade}" + ("" if part == "body" else f", {wording.site_label(part).lower()}")
            if right - left > 6:
                colour = "white" if rating.grade == 4 else INK
                shown = words if right - left > 4.2 * len(words) else str(rating.grade)
                sheet.text((left + right) / 2, top + STRIP / 2 - 0.5, shown, 7, colour, ha="center")
    if today:
        sheet.text(LEFT - 76, TOP + STRIP / 2, "Ratings", 8.5, weight="bold")
    return sheet
