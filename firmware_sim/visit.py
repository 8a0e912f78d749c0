"""The ratings that a clinician who is never wrong would give a synthetic patient."""

from datetime import timedelta
from itertools import groupby

import numpy as np

from firmware_sim.routine import Routine
from inference.observations import Rating


def rated_visit(routine: Routine, minutes: int = 30) -> list[Rating]:
    """Of the whole body, from a little before the first dyskinesia reaches grade 3."""
    first = int(np.argmax(routine.grade >= 3)) - minutes * 3 // 5
    ratings, start = [], routine.start + timedelta(minutes=first)
    for grade, run in groupby(routine.grade[first : first + minutes].tolist()):
        ratings.append(Rating(start, start := start + timedelta(minutes=len(list(run))), "body", grade))
    return ratings
