"""Simulated weeks, made of the public recordings' epochs placed at random, with or without chorea after each dose."""

from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, timedelta
from multiprocessing import get_context
from zoneinfo import ZoneInfo

import numpy as np

from benchmarks.parts import chorea, cohort
from inference.doses import Dose
from inference.interpreting.day import DAY_EPOCHS
from inference.interpreting.model import load_model
from inference.interpreting.track import Track
from inference.measuring.measure import measure_stream
from inference.reporting.report import make_report

FIRST_DAY = date(2026, 6, 1)
DOSE_HOURS = (7.5, 12, 16, 20)
BOUT_MINUTES = (3, 40)
REST_SHARE = 0.4  # Of the bouts. The recordings themselves hold little rest.


@dataclass(frozen=True)
class Recorded:
    activity: str
    plain: Track
    with_chorea: Track


def track_of(case):
    ((site, path),) = case.bands
    track = Track.of(measure_stream([cohort.samples_of(case, site, path)], site, load_model().classifiers))
    return taken(track, np.flatnonzero(np.isfinite(track.context["size_mg"])))


def taken(track, rows, slots=None):
    scores = {name: column[rows] for name, column in track.scores.items()}
    return Track(track.slot[rows] if slots is None else slots, track.context[rows], scores)


def tracks_of(cases):
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        return list(pool.map(track_of, cases, chunksize=16))


def recorded(cases, grade=1):
    """Each wrist recording as it is, and under chorea of this grade. The generators take turns."""
    cases = [case for case in cases if case.part == "wrist"]
    names = list(chorea.GENERATORS)
    laid = [replace(c, generator=names[n % len(names)], grade=grade, roughness=0.55) for n, c in enumerate(cases)]
    pairs = zip(cases, tracks_of(cases), tracks_of(laid), strict=True)
    return [Recorded(case.activity, plain, over) for case, plain, over in pairs if len(plain) and len(over)]


def week(pool, rng, *, effect, meals=False, days=7):
    """Waking hours only. With `effect`, chorea begins 25-50 min after each dose and lasts 45-90 min."""
    resting, eating = ([each for each in pool if each.activity in kind] for kind in (cohort.REST, cohort.EATING))
    midnight = datetime.combine(FIRST_DAY, datetime.min.time(), UTC)
    parts, doses = [], []
    for day in range(days):
        taken_at = np.array([round((hour * 60 + rng.normal(0, 10)) * 2) for hour in DOSE_HOURS])
        doses += [Dose(midnight + timedelta(day, 30 * int(row)), "", "levodopa", 100) for row in taken_at]
        moving, at_table = np.zeros((2, DAY_EPOCHS), dtype=bool)
        for row in taken_at:
            moving[(onset := row + rng.integers(50, 101)) : onset + rng.integers(90, 181)] = effect
            at_table[row + 60 : row + 140] = meals
        edges = np.flatnonzero(np.diff(moving) | np.diff(at_table)) + 1
        row, bed = rng.integers(780, 870), rng.integers(2640, 2790)
        while row < bed:
            source = eating if at_table[row] else resting if rng.random() < REST_SHARE else pool
            each = source[rng.integers(len(source))]
            end = min(row + 2 * rng.integers(*BOUT_MINUTES), bed, *edges[edges > row][:1])
            track = each.with_chorea if moving[row] else each.plain
            slots = int(midnight.timestamp()) // 30 + day * DAY_EPOCHS + np.arange(row, end)
            parts.append(taken(track, np.arange(end - row) % len(track), slots))
            row = end
    scores = {name: np.concatenate([part.scores[name] for part in parts]) for name in parts[0].scores}
    whole = Track(*(np.concatenate([getattr(part, name) for part in parts]) for name in ("slot", "context")), scores)
    return make_report({"wrist": whole}, doses, load_model(), ZoneInfo("UTC"))
