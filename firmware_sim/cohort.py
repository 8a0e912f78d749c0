"""A simulated person's session in a clinic, with a label for each part of it."""

from datetime import UTC, datetime

import numpy as np

from firmware_sim.routine import SIX_SITES, Activity, Routine

START = datetime(2026, 6, 1, 10, tzinfo=UTC)
PART_MINUTES = 2
PARTS = (
    *((Activity.REST, grade) for grade in range(5)),
    *((Activity.MEAL, grade) for grade in (0, 3, 4)),
    (Activity.WALK, 0),
    (Activity.TREMOR, 0),
)


def session(seed: int) -> tuple[Routine, list[tuple[int, str, int]]]:
    """The routine, and each part's first minute, activity and grade."""
    parts = [PARTS[place] for place in np.random.default_rng(seed).permutation(len(PARTS))]
    activity, grade = np.repeat(np.array(parts, dtype=np.int8), PART_MINUTES, axis=0).T
    routine = Routine(START, activity, grade, {site: np.zeros(len(grade), dtype=bool) for site in SIX_SITES}, [])
    return routine, [(PART_MINUTES * number, doing.name.lower(), level) for number, (doing, level) in enumerate(parts)]
