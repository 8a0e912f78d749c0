"""What a synthetic patient does, minute by minute. This is the simulation's ground truth."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from inference.doses import Dose
from inference.epoch import Site

SIX_SITES: tuple[Site, ...] = ("head", "trunk", "left_wrist", "right_wrist", "left_leg", "right_leg")
DAY_MINUTES = 1440
USUAL_DOSES = ((7.5, 3), (12.0, 4), (16.0, 3), (20.0, 2))  # The hour, and the grade that it brings on


class Activity(IntEnum):
    REST = 0
    SLEEP = 1
    MEAL = 2
    WALK = 3
    TREMOR = 4
    HOUSEWORK = 5
    STILL = 6


@dataclass(frozen=True, eq=False)
class Routine:
    start: datetime
    activity: NDArray[np.int8]
    grade: NDArray[np.int8]
    off: dict[Site, NDArray[np.bool_]]
    doses: list[Dose]

    def __len__(self) -> int:
        return len(self.activity)

    def truth(self) -> list[str]:
        """What a perfect chart would show for each minute, in the summary's words."""
        states = {Activity.SLEEP: "asleep", Activity.WALK: "walking", Activity.TREMOR: "tremor"}
        states[Activity.HOUSEWORK] = "walking"  # Where the summary counts active time
        return [
            f"grade_{grade}" if grade >= 3 else states.get(activity, "below_3")
            for activity, grade in zip(self.activity.tolist(), self.grade.tolist(), strict=True)
        ]

    def truth_csv(self, first: int, last: int) -> str:
        lines = ["time,activity,grade,state,bands_off"]
        for minute, state in enumerate(self.truth()[first:last], first):
            off = " ".join(site for site, mask in self.off.items() if mask[minute])
            activity = Activity(self.activity[minute]).name.lower()
            when = self.start + timedelta(minutes=minute)
            lines.append(f"{when:%Y-%m-%dT%H:%M:%SZ},{activity},{self.grade[minute]},{state},{off}")
        return "\n".join(lines) + "\n"


def plan(seed: int, first: date, days: int = 1, *, doses: tuple[tuple[float, int], ...] = USUAL_DOSES) -> Routine:
    """Whole UTC days. A date's plan depends on the seed and that date alone."""
    length = days * DAY_MINUTES
    routine = Routine(
        start=datetime.combine(first, time(), UTC),
        activity=np.zeros(length, dtype=np.int8),
        grade=np.zeros(length, dtype=np.int8),
        off={site: np.zeros(length, dtype=bool) for site in SIX_SITES},
        doses=[],
    )
    for day in range(days):
        _plan_day(routine, day * DAY_MINUTES, doses, np.random.default_rng([seed, first.toordinal() + day]))
    return routine


def _plan_day(routine: Routine, midnight: int, doses: tuple[tuple[float, int], ...], rng: np.random.Generator) -> None:
    def near(hour: float, minutes: int = 12) -> int:
        return midnight + round(hour * 60) + int(rng.integers(-minutes, minutes + 1))

    def bout(start: int, shortest: int, longest: int) -> slice:
        return slice(start, start + int(rng.integers(shortest, longest + 1)))

    activity, grade = routine.activity, routine.grade
    activity[midnight : near(6.6, 20)] = Activity.SLEEP
    activity[near(22.8, 20) : midnight + DAY_MINUTES] = Activity.SLEEP
    for hour in (7.75, 12.3, 18.6):
        activity[bout(near(hour, 5), 20, 30)] = Activity.MEAL
    for number, (hour, peak) in enumerate(doses):
        taken = near(hour, 8)
        routine.doses.append(Dose(routine.start + timedelta(minutes=taken), "", "levodopa", 100))
        if number % 2 == 0:  # Tremor returns as the last dose wears off.
            activity[bout(taken - 20, 18, 28)] = Activity.TREMOR
        else:  # Or they sit and hardly move.
            waiting = activity[taken - 25 : taken + 12]
            waiting[waiting == Activity.REST] = Activity.STILL
        episode = bout(taken + int(rng.integers(30, 46)), 15 * peak, 25 * peak)
        for level in range(2, peak + 1):  # It builds up and fades by grades.
            edge = (level - 2) * (episode.stop - episode.start) // 7
            grade[episode.start + edge : episode.stop - edge] = level
    for hour, shortest, longest in ((10.4, 25, 40), (15.0, 8, 15), (19.4, 10, 20)):
        walk = bout(near(hour), shortest, longest)
        activity[walk], grade[walk] = Activity.WALK, 0
    routine.off["left_wrist"][bout(near(17.9), 110, 150)] = True  # Taken off to cook, and forgotten
    for hour, shortest, longest in ((9.9, 12, 16), (14.4, 15, 20)):
        chores = bout(near(hour, 2), shortest, longest)
        activity[chores][(activity[chores] == Activity.REST) & (grade[chores] < 3)] = Activity.HOUSEWORK
