"""The ratings that a clinician who is never wrong would give a synthetic patient."""

from datetime import timedelta
from itertools import groupby

from firmware_sim.routine import Activity, Routine
from inference.observations import Rating
from inference.spans import spans


def rated_visit(routine: Routine, minutes: int = 30) -> list[Rating]:
    """Of the whole body, from a little before dyskinesia reaches grade 3. Nobody has their meal in the clinic."""
    starts = [onset - minutes * 3 // 5 for onset, _ in spans(routine.grade >= 3)]
    first = next(start for start in starts if (routine.activity[start : start + minutes] != Activity.MEAL).all())
    ratings, start = [], routine.start + timedelta(minutes=first)
    for grade, run in groupby(routine.grade[first : first + minutes].tolist()):
        ratings.append(Rating(start, start := start + timedelta(minutes=len(list(run))), "body", grade))
    return ratings
