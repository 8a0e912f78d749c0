"""Rated epochs as the rows from which thresholds are set. Each says what the model's decision made of it."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from inference.epoch import Site, body_part
from inference.fitting.rated import UNRATED, RatedDay
from inference.interpreting.day import Day, interpret
from inference.interpreting.grades import NO_EVENTS, Grading
from inference.interpreting.lanes import Rules
from inference.interpreting.model import Model
from inference.interpreting.rules import grading_behind

Rows = NDArray[np.void]
ROW = np.dtype(
    [
        ("day", "i4"),  # Its day's place among the days
        ("row", "i4"),  # Its place in that day
        ("grade", "i1"),  # As rated
        ("part", "U5"),  # Where the band was
        ("own", "?"),  # The rating was of that part, and not of the whole body.
        ("chorea", "?"),  # The decision passes it. No threshold could give any other row a grade.
        ("size_mg", "f8"),  # NaN if a rule set it aside
        ("detector", "f8"),
        ("grader", "f8"),
        ("reads_low", "?"),
    ]
)


def rows_from(grading: Grading, site: Site) -> Rows:
    """An unrated row for each epoch of one band."""
    severity = grading.severity
    rows = np.zeros(len(severity.size_mg), ROW)
    rows["row"] = np.arange(len(rows))
    rows["grade"] = UNRATED
    rows["part"] = body_part(site)
    rows["own"] = True
    rows["chorea"] = grading.moves_as_chorea()
    rows["size_mg"] = severity.size_mg
    rows["reads_low"] = severity.reads_low
    for name, scores in (("detector", severity.detector), ("grader", severity.grader)):
        rows[name] = np.where(scores > NO_EVENTS, scores, np.nan)
    return rows


def usable(rows: Rows) -> NDArray[np.bool_]:
    """The rows that bear on a threshold. Grade 3 or 4 that the decision refuses is lost, whatever the thresholds."""
    judged = np.isfinite(rows["size_mg"])
    lost = (rows["grade"] >= 3) & ~rows["chorea"]
    return np.asarray((rows["grade"] != UNRATED) & judged & ~lost)


def rows_of(days: Sequence[RatedDay], base: Model) -> Rows:
    """The usable rows of these days. A rating of the whole body goes to the band with the most chorea."""
    parts = [np.empty(0, ROW)]
    for number, rated in enumerate(days):
        day = rated.day
        if Rules.FIRST in day.timeline.judged_by:  # Its model may have been old, and its epochs new.
            day = interpret(day.date, day.zones, day.tracks, [], base)
        for part, grades in rated.grades.items():
            bands = [_rows_at(day, site, base) for site in rated.sites_for(part) if site in day.lanes]
            if not bands:
                continue
            rows = _most_chorea(bands)
            rows["day"] = number
            rows["grade"] = grades
            rows["own"] = part != "body"
            parts.append(rows[usable(rows)])
    return np.concatenate(parts)


def _rows_at(day: Day, site: Site, model: Model) -> Rows:
    track = day.tracks[site].spread(day.first_slot, day.first_slot + len(day))
    return rows_from(grading_behind(day.lanes[site], track, site, model), site)


def _most_chorea(bands: Sequence[Rows]) -> Rows:
    """For each epoch, the row of the band with the largest chorea, or else of the first that was judged."""
    table = np.stack(bands)
    chorea_mg = np.nan_to_num(table["size_mg"] * table["chorea"], nan=-1)
    return np.asarray(table[chorea_mg.argmax(axis=0), np.arange(table.shape[1])])
