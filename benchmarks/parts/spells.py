"""Long spells on which the decision is tested: real life, work that goes on, and simulated chorea over real life."""

import zlib
from collections.abc import Iterator
from typing import NamedTuple

import joblib
import numpy as np
from numpy.random import Generator
from scipy.spatial.transform import Rotation

from benchmarks.parts import chorea, cohort, life, varied_chorea
from benchmarks.parts.varied_chorea import Movement
from inference.interpreting.lanes import Lane
from inference.interpreting.model import Model
from inference.interpreting.states import judge_alone
from inference.interpreting.track import Track

WORK_MINUTES = 10
CHOREA_MINUTES = 20
AROUND_MINUTES = 4  # Of real life alone, before and after the chorea
MOST_SPELLS = 3  # From one recording
PAUSED_SHARE = 0.25
WANING = 0.3
SIZES_MG = (100, 230)
GENERATORS = (*chorea.STEADY, "gestures")

LIFE = "Unscripted life"
HAND_WORK = "Hand work, one task after another"
ONE_TASK = "Hand work, one task repeated"
HOUSEWORK = "Housework"


class Spell(NamedTuple):
    """One wrist's epochs, of which some are counted."""

    kind: str  # One of the real kinds above, or a generator
    rms_mg: int  # 0 if it is real
    person: str
    track: Track
    counted: slice = slice(None)

    def lane(self, model: Model) -> Lane:
        """What the model finds in the epochs that count."""
        track = self.track.spread(self.track.slot[0], self.track.slot[-1] + 1)
        return judge_alone(track, "wrist", model)[self.counted]


def all_spells(model: Model, *, fitting: bool) -> list[Spell]:
    """Those of one half of the people."""
    half = int(not fitting)
    lives = cohort.split(life.recordings())[half]
    cases = cohort.split(cohort.real_cases())[half]
    spells = []
    for kind, person, acc_mg in _real(lives, cases):
        track = life.measured(acc_mg, "wrist", model)
        spells.append(Spell(kind, 0, person, track.take(np.flatnonzero(track.is_measured))))
    gestures = varied_chorea.gestures_in([each.worn() for each in lives])
    for simulated in joblib.Parallel(-1)(joblib.delayed(_with_chorea)(each, gestures, model) for each in lives):
        spells += simulated
    return spells


def _real(lives: list[life.Life], cases: list[cohort.Case]) -> Iterator[tuple[str, str, Movement]]:
    for each in lives:
        yield LIFE, each.person, each.worn()
    for person, tasks in life.hand_work_by_person(cases).items():
        yield HAND_WORK, person, np.concatenate(tasks)
        for task in tasks:
            yield ONE_TASK, person, life.going_on(task, WORK_MINUTES)
    for case in cases:
        if life.kind_of(case) in ("housework", "household tasks"):
            yield HOUSEWORK, case.person, life.going_on(life.movement_of(case), WORK_MINUTES)


def _with_chorea(recording: life.Life, gestures: Movement, model: Model) -> list[Spell]:
    worn_mg = recording.worn()
    around_rows = AROUND_MINUTES * life.MINUTE_ROWS
    rows = CHOREA_MINUTES * life.MINUTE_ROWS + 2 * around_rows
    during = slice(around_rows, rows - around_rows)
    counted = slice(2 * AROUND_MINUTES, 2 * (AROUND_MINUTES + CHOREA_MINUTES))
    rng = np.random.default_rng(zlib.crc32(recording.path.name.encode()))
    spells = []
    for number in range(min(len(worn_mg) // rows, MOST_SPELLS)):
        for generator in (*GENERATORS, "twisting"):
            for rms_mg in SIZES_MG:
                acc_mg = worn_mg[number * rows : (number + 1) * rows].copy()
                acc_mg[during] = laid_over(acc_mg[during], generator, rms_mg, gestures, rng)
                track = life.measured(acc_mg, "wrist", model)
                spells.append(Spell(generator, rms_mg, recording.person, track, counted))
    return spells


def laid_over(acc_mg: Movement, generator: str, rms_mg: float, gestures: Movement, rng: Generator) -> Movement:
    """Chorea that pauses and wanes, at one of the three roughnesses. Real gestures have their own."""
    rows = len(acc_mg)
    if generator == "gestures":
        added_mg = rms_mg * varied_chorea.unit(varied_chorea.joined_gestures(rows, gestures, rng))
    else:
        steady = chorea.GENERATORS["limb" if generator == "twisting" else generator]
        ripples = varied_chorea.unit(varied_chorea.band(rows, 4, 25, rng))
        added_mg = steady(acc_mg, rms_mg, rng) - acc_mg + rng.choice(chorea.ROUGHNESS) * rms_mg * ripples
    paused_share = 0 if generator == "pausing" else PAUSED_SHARE  # That one pauses by itself.
    moved_mg = acc_mg + added_mg * varied_chorea.envelope(rows, paused_share, WANING, rng)
    if generator == "twisting":
        angles = varied_chorea.band(rows, 0.02, 0.2, rng) * np.radians(rng.uniform(10, 35))
        return Rotation.from_rotvec(angles).apply(moved_mg)
    return moved_mg
