"""What the default model is made from: the fitting half's recordings, as they are and under simulated chorea."""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.signal import butter, sosfiltfilt

from benchmarks.parts import cohort, life, varied_chorea
from benchmarks.parts.varied_chorea import TEXTURES, Manner, Movement
from inference.epoch import Site
from inference.interpreting.model import Model
from inference.interpreting.track import Track

MINUTES = 8  # Of each piece: the decision's long span, and a little more

# How many times each real recording is used. The kinds that rest on few people are varied the most.
COPIES = {
    "life": 2,
    "hand work": 2,
    "mixed hand work": 2,
    "housework": 6,
    "household tasks": 10,
    "walking": 3,
    "older walking": 16,
    "trunk and leg": 3,
    "ball games": 1,
    "lying": 0,
}
SPEEDS = (0.75, 1.15)  # Older people are slower.
SIZES = (0.7, 1.5)
RIPPLES = (0.5, 1.2)  # Some people move more smoothly. Without this, evolution takes any smooth work for chorea.

# The three-axis RMS that we assume for each grade. No rated recording backs it: see docs/accuracy.md.
GRADE_MG = {1: (25, 60), 2: (65, 150), 3: (170, 350), 4: (450, 750)}
TURNING_DEG = 2  # The most that chorea which is not twisting turns the limb, for each grade
PIECES = {"mild": 80, "marked": 40, "twisting": 8, "over rest": 80}  # For each texture


class Piece(NamedTuple):
    """Some minutes of one band, and what is in them."""

    kind: str
    grade: int
    site: Site
    texture: str  # Of its chorea, if it has any
    track: Track


def material(model: Model, seed: int, part: int) -> list[Piece]:
    """Every piece of one part. Parts differ in all that is drawn at random, and share their people."""
    rng = np.random.default_rng([seed, part])
    return [*_ordinary(model, rng), *_with_chorea(model, rng)]


def people() -> set[str]:
    return {each.person for each in [*_lives(), *_cases()]}


@cache
def _lives() -> list[life.Life]:
    return cohort.split(life.recordings())[0]


@cache
def _cases() -> list[cohort.Case]:
    return cohort.split(cohort.real_cases())[0]


def _ordinary(model: Model, rng: Generator) -> Iterator[Piece]:
    """Each real recording, and then as other people might have made it. A short one is repeated."""
    recordings = [("life", "wrist", each.worn()) for each in _lives()]
    recordings += [(life.kind_of(case), case.bands[0][0], life.movement_of(case)) for case in _cases()]
    recordings += [("mixed hand work", "wrist", acc_mg) for acc_mg in _tasks_in_turn(rng)]
    for kind, site, acc_mg in recordings:
        for copy in range(COPIES[kind]):
            movement = acc_mg if copy == 0 else _as_by_another(acc_mg, rng)
            yield Piece(kind, 0, site, "", life.measured(life.going_on(movement, MINUTES), site, model))


def _tasks_in_turn(rng: Generator) -> Iterator[Movement]:
    """Each person's hand work in a random order. Medians over two tasks can be unlike either."""
    for tasks in life.hand_work_by_person(_cases()).values():
        yield np.concatenate([tasks[place] for place in rng.permutation(len(tasks))])


def _as_by_another(acc_mg: Movement, rng: Generator) -> Movement:
    """The same movement at another speed, size and smoothness."""
    rows = np.arange(len(acc_mg))
    places = np.arange(0, len(acc_mg) - 1, rng.uniform(*SPEEDS))
    paced_mg = np.column_stack([np.interp(places, rows, axis) for axis in acc_mg.T])
    posture_mg = varied_chorea.smoothed(paced_mg, varied_chorea.RATE_HZ)
    ripples_mg = sosfiltfilt(butter(2, 3, "highpass", fs=varied_chorea.RATE_HZ, output="sos"), paced_mg, axis=0)
    movement_mg = paced_mg - posture_mg + (rng.uniform(*RIPPLES) - 1) * ripples_mg
    return posture_mg + movement_mg * _log_uniform(SIZES, rng)


def _with_chorea(model: Model, rng: Generator) -> Iterator[Piece]:
    lives = [each.worn() for each in _lives()]
    rests = [life.movement_of(case) for case in _cases() if case.activity in cohort.REST]
    gestures = varied_chorea.gestures_in(lives)
    rows = MINUTES * life.MINUTE_ROWS
    for texture in TEXTURES:
        for kind, count in PIECES.items():
            for number in range(count):
                grade, manner = _manner(kind, texture, number, rng)
                if kind == "over rest":
                    background = life.going_on(rests[rng.integers(len(rests))], MINUTES)
                else:
                    whole = lives[rng.integers(len(lives))]
                    background = whole[rng.integers(len(whole) - rows) :]
                moved = varied_chorea.laid_over(background[:rows], manner, gestures, rng)
                yield Piece(_name(kind, texture, grade), grade, "wrist", texture, life.measured(moved, "wrist", model))


def _manner(kind: str, texture: str, number: int, rng: Generator) -> tuple[int, Manner]:
    """A grade, and chorea of that grade. Over rest it hardly pauses, and the grades take turns."""
    grade = {"mild": 2, "marked": 3, "twisting": 3 + number % 2, "over rest": 1 + number % 4}[kind]
    paused_share = rng.uniform(0, 0.4)
    waning = rng.uniform(0, 0.5)
    twist_deg = rng.uniform(0, 1) ** 2 * grade * TURNING_DEG
    if kind == "over rest":
        paused_share = rng.choice([0, 0, rng.uniform(0, 0.35)])
        waning = rng.uniform(0, 0.15)
    if kind == "twisting":
        twist_deg = rng.uniform(10, 35)
    return grade, Manner(texture, _log_uniform(GRADE_MG[grade], rng), paused_share, waning, twist_deg)


def _name(kind: str, texture: str, grade: int) -> str:
    if kind == "mild":
        return f"mild {texture}"
    if kind == "over rest":
        return f"grade {grade} over rest"
    return kind


def _log_uniform(limits: tuple[float, float], rng: Generator) -> float:
    return float(np.exp(rng.uniform(*np.log(limits))))
