"""Simulated weeks at one wrist, stitched from the public recordings, with simulated chorea at chosen times.

Only the waking hours are made, since we have no real night.
"""

import zlib
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, time, timedelta
from typing import NamedTuple

import joblib
import numpy as np
from numpy.random import Generator

from benchmarks.parts import cohort, life, spells, varied_chorea
from benchmarks.parts.varied_chorea import Movement
from inference.doses import Dose
from inference.epoch import EPOCH_S
from inference.interpreting.day import DAY_EPOCHS
from inference.interpreting.model import load_model
from inference.interpreting.track import Track

MIDNIGHT = datetime(2026, 6, 1, tzinfo=UTC)
DOSE_MINUTES = (450, 720, 960, 1200)  # 07:30, 12:00, 16:00 and 20:00
NOON = time(12)
DOSE_SD_MINUTES = 10
WAKING_MINUTES = (390, 430)
BEDTIME_MINUTES = (1365, 1435)
PIECE_MINUTES = 20  # Life is cut into pieces of this length, so that each can have its own chorea.
GENERATORS_A_PIECE = 3  # Of life. A scripted recording has one.
TWISTING = "twisting"

Stretch = tuple[float, float]  # In minutes from midnight
Timing = Callable[[Sequence[float], Generator], list[Stretch]]  # From the minutes of a day's doses


class Bouts(NamedTuple):
    """How often a kind of activity is drawn, and how many minutes it then lasts."""

    chance: float
    shortest: int
    longest: int


# Our guess at a day at home: about an hour and a half of hand work, and under an hour each of walking and housework.
AT_HOME = {
    "life": Bouts(0.62, 10, PIECE_MINUTES),
    "hand work": Bouts(0.1, 3, 20),
    "eating": Bouts(0.04, 10, 30),
    "rest": Bouts(0.1, 5, 20),
    "walking": Bouts(0.08, 2, 15),
    "housework": Bouts(0.06, 3, 20),
}
WITH_SPORT = AT_HOME | {"life": Bouts(0.57, 10, PIECE_MINUTES), "ball games": Bouts(0.05, 10, 40)}


class Chorea(NamedTuple):
    """A kind of simulated chorea."""

    generator: str
    rms_mg: int


@dataclass(frozen=True)
class Piece:
    """A real recording's epochs, as they are and under some kinds of chorea."""

    kind: str  # A key of WITH_SPORT
    person: str
    plain: Track
    with_chorea: dict[Chorea, Track]


class Week(NamedTuple):
    """What a band and a phone would have sent, and the truth."""

    track: Track
    doses: list[Dose]
    chorea_minutes: float  # A day


def pieces(*, fitting: bool) -> list[Piece]:
    """The stock from which weeks are stitched, of one half of the people."""
    half = int(not fitting)
    lives = cohort.split(life.recordings())[half]
    gestures = varied_chorea.gestures_in([each.worn() for each in lives])
    real = []
    rows = PIECE_MINUTES * life.MINUTE_ROWS
    for recording in lives:
        worn_mg = recording.worn()
        for first in range(0, len(worn_mg) - rows + 1, rows):
            real.append(("life", recording.person, worn_mg[first : first + rows]))
    for case in cohort.split(cohort.real_cases())[half]:
        kind = _kind_of(case)
        if kind in WITH_SPORT:
            real.append((kind, case.person, life.movement_of(case)))
    jobs = (joblib.delayed(_piece)(number, *each, gestures) for number, each in enumerate(real))
    return [piece for piece in joblib.Parallel(-1)(jobs) if len(piece.plain)]


def _kind_of(case: cohort.Case) -> str:
    kind = life.kind_of(case)
    if kind == "hand work" and case.activity in cohort.EATING:
        return "eating"
    if kind == "hand work" and case.activity in cohort.REST:
        return "rest"
    if kind == "household tasks":
        return "housework"
    return kind


def _piece(number: int, kind: str, person: str, acc_mg: Movement, gestures: Movement) -> Piece:
    """The generators take turns, since laying every one over every piece would take an hour."""
    count = 1
    if kind == "life":
        count = GENERATORS_A_PIECE
    wanted = [Chorea(TWISTING, max(spells.SIZES_MG))]
    for turn in range(number * count, (number + 1) * count):
        generator = spells.GENERATORS[turn % len(spells.GENERATORS)]
        wanted += [Chorea(generator, rms_mg) for rms_mg in spells.SIZES_MG]
    rng = np.random.default_rng(zlib.crc32(f"{person} {number}".encode()))
    with_chorea = {chorea: _measured(spells.laid_over(acc_mg, *chorea, gestures, rng)) for chorea in wanted}
    return Piece(kind, person, _measured(acc_mg), with_chorea)


def _measured(acc_mg: Movement) -> Track:
    track = life.measured(acc_mg, "wrist", load_model())
    return track.take(np.flatnonzero(track.is_measured))


def never(doses: Sequence[float], rng: Generator) -> list[Stretch]:
    return []


class Patient:
    """One simulated patient. Each scripted activity is one volunteer's throughout, so that their habits recur."""

    def __init__(self, stock: Sequence[Piece], chorea: Chorea, rng: Generator) -> None:
        self._rng = rng
        by_kind = defaultdict(list)
        for piece in stock:
            by_kind[piece.kind].append(piece)
        self._plain = {kind: self._own(each) for kind, each in by_kind.items()}
        self._with_chorea = {kind: _under(chorea, each) for kind, each in by_kind.items()}

    def week(
        self, *, chorea: Timing = never, meals: Timing = never, habits: dict[str, Bouts] = AT_HOME, days: int = 7
    ) -> Week:
        """Days with four logged doses each, and with chorea and meals at the times given."""
        parts = []
        doses = []
        chorea_epochs = 0
        for day in range(days):
            taken = self._rng.normal(DOSE_MINUTES, DOSE_SD_MINUTES).round().tolist()
            doses += [Dose(MIDNIGHT + timedelta(days=day, minutes=minute), "", "levodopa", 100) for minute in taken]
            moving = _during(chorea(taken, self._rng))
            eating = _during(meals(taken, self._rng))
            for first, last, track in self._bouts(moving, eating, habits):
                parts.append(_placed(track, day * DAY_EPOCHS + first, last - first, self._rng))
                chorea_epochs += int(moving[first:last].sum())
        return Week(_joined(parts), doses, chorea_epochs * EPOCH_S / 60 / days)

    def _own(self, of_a_kind: Sequence[Piece]) -> list[Track]:
        """One person's recordings, or everyone's life, since nobody's own is long enough for a day."""
        person = of_a_kind[self._rng.integers(len(of_a_kind))].person
        return [piece.plain for piece in of_a_kind if piece.kind == "life" or piece.person == person]

    def _bouts(self, moving: np.ndarray, eating: np.ndarray, habits: dict[str, Bouts]) -> list[tuple[int, int, Track]]:
        """The first epoch of each bout of a day, the one after its last, and the recording that fills it."""
        edges = np.flatnonzero(np.diff(moving) | np.diff(eating)) + 1
        chances = [each.chance for each in habits.values()]
        first = 2 * int(self._rng.integers(*WAKING_MINUTES))
        bedtime = 2 * int(self._rng.integers(*BEDTIME_MINUTES))
        bouts = []
        while first < bedtime:
            kind = str(self._rng.choice(list(habits), p=chances))
            if eating[first]:
                kind = "eating"
            length = 2 * int(self._rng.integers(habits[kind].shortest, habits[kind].longest + 1))
            last = min(first + length, bedtime, *edges[edges > first][:1].tolist())
            tracks = self._plain[kind]
            if moving[first]:
                tracks = self._with_chorea[kind]
            bouts.append((first, last, tracks[self._rng.integers(len(tracks))]))
            first = last
        return bouts


def _under(chorea: Chorea, of_a_kind: Sequence[Piece]) -> list[Track]:
    """The pieces that have this chorea. If none has, those with any other of its size that does not twist."""
    tracks = [piece.with_chorea[chorea] for piece in of_a_kind if chorea in piece.with_chorea]
    if tracks:
        return tracks
    for piece in of_a_kind:
        for other, track in piece.with_chorea.items():
            if other.rms_mg == chorea.rms_mg and other.generator != TWISTING:
                tracks.append(track)
    return tracks


def _during(stretches: Sequence[Stretch]) -> np.ndarray:
    inside = np.zeros(DAY_EPOCHS, dtype=bool)
    for start, end in stretches:
        inside[round(2 * start) : round(2 * end)] = True
    return inside


def _placed(track: Track, first: int, length: int, rng: Generator) -> Track:
    """A recording's epochs from a random one on, repeated as needed, in the week's epochs from `first`."""
    rows = (rng.integers(len(track)) + np.arange(length)) % len(track)
    taken = track.take(rows)
    slots = int(MIDNIGHT.timestamp()) // EPOCH_S + first + np.arange(length)
    return Track(slots, taken.context, taken.scores)


def _joined(parts: Sequence[Track]) -> Track:
    slots = np.concatenate([part.slot for part in parts])
    context = np.concatenate([part.context for part in parts])
    scores = {name: np.concatenate([part.scores[name] for part in parts]) for name in parts[0].scores}
    return Track(slots, context, scores)
