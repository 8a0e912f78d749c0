"""A panel's days as strips of 24 hours by the local clock, the first at the top."""

import numpy as np
from numpy.typing import NDArray

from inference.concluding.glance import CELL_MINUTES, CELLS, Tone
from inference.reporting.months.panels import Panel
from inference.zones import Zones
from server.charts.description import (
    AXIS_ROW,
    Axis,
    Bars,
    Chart,
    ChartRow,
    Dots,
    Element,
    Floats,
    KeyEntry,
    Lines,
    Scale,
    Tick,
)

CELL_HOURS = CELL_MINUTES / 60
TICK_HOURS = 0.17  # The width of a dose's tick
DOT_SIZE = 0.6  # Of a dose's usual dot
STRIP_LINES = 0.9  # The height of a strip that has all the room it wants, in lines of text
FULL = (0.06, 0.94)  # Of a strip's height
SLIM = (0.3, 0.7)

# Time that could be dyskinesia fills its strip, and other time only the middle, so greyscale keeps them apart.
LOOKS = {
    Tone.UNMEASURED: ("unmeasured", (0, 1)),
    Tone.NOT_JUDGED: ("not_judged", SLIM),
    Tone.ASLEEP: ("sleep_strip", SLIM),
    Tone.LARGE_MOVEMENT: ("active_stripes", FULL),
    Tone.MILDER: ("milder", FULL),
    Tone.GRADE_3: ("grade_3", FULL),
    Tone.GRADE_4: ("grade_4", FULL),
}
DYSKINESIA_KEY = (
    KeyEntry.of_paint("grade_4", "Grade 4"),
    KeyEntry.of_paint("grade_3", "Grade 3"),
    KeyEntry.of_paint("milder", "Milder"),
    KeyEntry.of_paint("active_stripes", "Large movement, not judged"),
)
HOURS = Axis(0, 24, [[Tick(hour, f"{hour:02}:00") for hour in range(0, 25, step)] for step in (12, 6, 3)])
HOURS_CHART = Chart(HOURS, [AXIS_ROW])
HOUR_LINES = (6, 12, 18)


def key_of(*, is_thin: bool) -> list[KeyEntry]:
    dose = KeyEntry.of_symbol("levodopa", "Levodopa")
    if is_thin:
        dose = KeyEntry(Bars("dose", [(0.35, 0.65, *FULL)]), "Levodopa")
    return [
        *DYSKINESIA_KEY,
        dose,
        KeyEntry.of_paint("sleep_strip", "Probable sleep", *SLIM),
        KeyEntry.of_paint("not_judged", "Walking, or not judged", *SLIM),
        KeyEntry.of_paint("unmeasured", "Not measured"),
        KeyEntry.of_paint("no_spell", "None seen"),
    ]


def strips_of(panel: Panel, zones: Zones, *, is_thin: bool) -> Chart:
    """One row, whose values count the panel's days from its top."""
    runs = _runs(_tones(panel))
    marks: list[Element] = [Bars("no_spell", [(0, 24, 0, len(panel))])]
    marks.append(Lines("grid", [[(hour, 0), (hour, len(panel))] for hour in HOUR_LINES]))
    for tone, (paint, (top, bottom)) in LOOKS.items():
        own = runs[runs[:, 3] == tone]
        if len(own):
            marks.append(Bars(paint, own[:, [0, 1, 2, 2]] + (0, 0, top, bottom)))
    marks.append(_doses(panel, zones, is_thin=is_thin))
    row = ChartRow("", STRIP_LINES * len(panel), marks, Scale(foot=len(panel), top=0), grows=True)
    return Chart(Axis(HOURS.first, HOURS.last, ()), [row])


def _tones(panel: Panel) -> NDArray[np.uint8]:
    """A row of cells for each of the panel's dates."""
    tones = np.full((len(panel), CELLS), Tone.UNMEASURED, dtype=np.uint8)
    strips = b"".join(day.facts.glance.strip for day in panel.recorded)
    tones[panel.rows] = np.frombuffer(strips, np.uint8).reshape(-1, CELLS)
    may_miss = np.zeros(len(panel), dtype=bool)
    may_miss[panel.rows] = [day.may_miss for day in panel.recorded]
    tones[may_miss[:, None] & (tones == Tone.NO_SPELL)] = Tone.NOT_JUDGED
    return tones


def _runs(tones: NDArray[np.uint8]) -> Floats:
    """Each run of one tone within a day: its first hour, its last, its row and its tone."""
    begins_a_run = np.ones(tones.shape, dtype=bool)
    begins_a_run[:, 1:] = tones[:, 1:] != tones[:, :-1]
    firsts = np.flatnonzero(begins_a_run)
    lengths = np.diff(firsts, append=tones.size)
    rows, cells = np.divmod(firsts, CELLS)
    return np.column_stack([cells * CELL_HOURS, (cells + lengths) * CELL_HOURS, rows, tones.ravel()[firsts]])


def _doses(panel: Panel, zones: Zones, *, is_thin: bool) -> Bars | Dots:
    """A dot for each dose of levodopa, or a tick where a dot would cover several days."""
    points = []
    for row, day in zip(panel.rows, panel.recorded, strict=True):
        zone = zones.on(day.date)
        for dose in day.levodopa:
            local = dose.time.astimezone(zone)
            points.append((local.hour + local.minute / 60, row + 0.5))
    if not is_thin:
        return Dots("levodopa", points, DOT_SIZE)
    hours, middles = np.reshape(points, (-1, 2)).T
    return Bars("dose", np.column_stack([hours - TICK_HOURS / 2, hours + TICK_HOURS / 2, middles - 0.4, middles + 0.4]))
