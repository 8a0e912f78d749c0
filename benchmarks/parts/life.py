"""The public recordings of unscripted life, and the kinds of scripted activity, as unbroken movement at 100 Hz."""

import csv
from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from pathlib import Path

import numpy as np

from benchmarks.parts import cohort
from benchmarks.parts.varied_chorea import RATE_HZ, Movement
from inference.epoch import Site
from inference.interpreting.model import Model
from inference.interpreting.track import Track
from inference.measuring.measure import measure_stream
from inference.measuring.samples import PERIOD_US, US, Samples, join
from inference.recordings.reader import Recording
from inference.recordings.source import ReadOptions

MINUTE_ROWS = 60 * RATE_HZ
NOON_US = 1_780_315_200 * US
TALKING_EDGE_S = 120  # The first and last two minutes may be off the wrist.
WHOLE_DAY_FROM_S = 112 * 60  # Before this, that recording has long gaps.


@dataclass(frozen=True)
class Life:
    """One recording of unscripted life, at the wrist."""

    person: str  # Its data set, a hyphen and a number
    path: Path
    worn_s: tuple[float, float]  # In Unix time

    @property
    def source(self) -> str:
        return self.person.partition("-")[0]

    def worn(self) -> Movement:
        """Its movement while it was worn."""
        start_us, acc_mg = at_100_hz(self.path, "wrist")
        first, last = ((int(seconds * US) - start_us) // PERIOD_US for seconds in self.worn_s)
        return acc_mg[max(first, 0) : last]


@cache
def recordings() -> list[Life]:
    folder = cohort.data_folder() / "life"
    found = []
    for row in csv.DictReader((folder / "exams-worn.csv").read_text().splitlines()):
        worn_from = datetime.fromisoformat(row["worn_from"]).timestamp()
        worn_until = datetime.fromisoformat(row["worn_until"]).timestamp()
        found.append(Life(f"exams-{row['subject'][1:]}", folder / row["file"], (worn_from, worn_until)))
    for path in sorted(folder.glob("talking/*.zip")):
        start_s, end_s = _span_s(path)
        found.append(Life(f"talking-{path.stem[1:]}", path, (start_s + TALKING_EDGE_S, end_s - TALKING_EDGE_S)))
    start_s, end_s = _span_s(folder / "activityindex.csv.gz")
    found.append(Life("activityindex-1", folder / "activityindex.csv.gz", (start_s + WHOLE_DAY_FROM_S, end_s)))
    return found


@cache
def at_100_hz(path: Path, site: Site) -> tuple[int, Movement]:
    """A recording's start, and its movement with straight lines across any gap."""
    start_us, acc_mg = cohort.at_100_hz(join(list(Recording(path, ReadOptions(), site))))
    return int(start_us), acc_mg.astype(np.float32)


def kind_of(case: cohort.Case) -> str:
    """The kind of a scripted recording, for false alarms."""
    if case.part != "wrist":
        return "trunk and leg"
    if case.source == "weda":
        return "older walking"
    if case.activity in cohort.GAIT:
        return "walking"
    if case.activity in cohort.BALL_GAMES:
        return "ball games"
    if case.source == "imwsha":
        return "household tasks"
    if case.source == "sphere" or case.activity == "folding_clothes":
        return "housework"
    if case.activity.startswith("lying"):
        return "lying"
    return "hand work"


def movement_of(case: cohort.Case) -> Movement:
    ((site, path),) = case.bands
    return at_100_hz(path, site)[1]


def hand_work_by_person(cases: list[cohort.Case]) -> dict[str, list[Movement]]:
    """Each person's seated tasks, without their rests."""
    tasks = defaultdict(list)
    for case in cases:
        if kind_of(case) == "hand work" and case.activity not in cohort.REST:
            tasks[case.person].append(movement_of(case))
    return tasks


def going_on(acc_mg: Movement, minutes: float) -> Movement:
    """A recording, repeated until it lasts at least this long."""
    return np.resize(acc_mg, (max(len(acc_mg), int(minutes * MINUTE_ROWS)), 3))


def measured(acc_mg: Movement, site: Site, model: Model) -> Track:
    """Movement that begins at noon, measured as a band's whole mg would be."""
    time_us = NOON_US + np.arange(len(acc_mg)) * PERIOD_US
    samples = Samples(time_us, np.rint(acc_mg).astype(np.float32))
    return Track.of(measure_stream([samples], site, model.own_classifiers))


def _span_s(path: Path) -> tuple[float, float]:
    start_us, acc_mg = at_100_hz(path, "wrist")
    return start_us / US, start_us / US + len(acc_mg) / RATE_HZ
