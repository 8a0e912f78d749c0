"""What a synthetic patient does, minute by minute. This is the simulation's ground truth."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from inference.doses import Dose
from inference.epoch import Site
from inference.spans import Mask

SIX_SITES: tuple[Site, ...] = ("head", "trunk", "left_wrist", "right_wrist", "left_leg", "right_leg")
DAY_MINUTES = 1440
USUAL_DOSES = ((7.5, 3), (12.0, 4), (16.0, 3), (20.0, 2))  # The hour, and the grade that it brings on
MEAL_HOURS = (7.75, 12.3, 18.6)
WALKS = ((10.4, 25, 40), (15.0, 8, 15), (19.4, 10, 20))  # The hour, and the least and the most minutes
CHORES = ((9.9, 12, 16), (14.4, 15, 20))
CHORE_BREAK_SHARE = 0.12  # Of its minutes. A quarter of real half hours about a house is not active.
BURST_GAP_MINUTES = 18  # The mean. It makes about a tenth of ordinary time active, as in real life.
BURST_MINUTES = 1.7  # The mean. Most real bursts are over in a minute, and a few last for five.
BUILD_MINUTES = 4  # At grade 1, before an episode
FADE_MINUTES = 8  # And after it
DIPHASIC_ONSETS = ((10, 18), (185, 195))  # The earliest and latest minute after a dose, at its start and at its end
DIPHASIC_MINUTES = (20, 28)


class Activity(IntEnum):
    """What the patient is doing in a minute, apart from any dyskinesia."""

    REST = 0
    SLEEP = 1
    MEAL = 2
    WALK = 3
    TREMOR = 4
    HOUSEWORK = 5
    STILL = 6
    BURST = 7  # A minute or a few of large movement in the midst of rest, such as putting on a coat


_SHOWN_AS = {
    Activity.SLEEP: "asleep",
    Activity.WALK: "walking",
    Activity.TREMOR: "tremor",
    Activity.HOUSEWORK: "walking",  # Where the summary counts active time
    Activity.BURST: "walking",
}


@dataclass(frozen=True, eq=False)
class Routine:
    """Each minute's activity and grade of dyskinesia, the minutes in which each band is off, and the doses."""

    start: datetime
    activity: NDArray[np.int8]
    grade: NDArray[np.int8]
    off: dict[Site, Mask]
    doses: list[Dose]

    def __len__(self) -> int:
        return len(self.activity)

    def during(self, *activities: Activity) -> Mask:
        """The minutes that are spent in any of these."""
        return np.isin(self.activity, activities)

    def truth(self) -> list[str]:
        """What a perfect chart would show for each minute, in the summary's words."""
        states = []
        for activity, grade in zip(self.activity.tolist(), self.grade.tolist(), strict=True):
            if grade >= 3:
                states.append(f"grade_{grade}")
            else:
                states.append(_SHOWN_AS.get(activity, "below_3"))
        return states

    def truth_csv(self, first: int, last: int) -> str:
        """The truth as a table, for the minutes from `first` to before `last`."""
        lines = ["time,activity,grade,state,bands_off"]
        for minute, state in enumerate(self.truth()[first:last], first):
            off = " ".join(site for site, mask in self.off.items() if mask[minute])
            activity = Activity(self.activity[minute]).name.lower()
            when = self.start + timedelta(minutes=minute)
            lines.append(f"{when:%Y-%m-%dT%H:%M:%SZ},{activity},{self.grade[minute]},{state},{off}")
        return "\n".join(lines) + "\n"


def plan(
    seed: int,
    first: date,
    days: int = 1,
    *,
    doses: tuple[tuple[float, int], ...] = USUAL_DOSES,
    diphasic: bool = False,
) -> Routine:
    """A routine of whole UTC days. A date's plan depends on the seed and that date alone.

    Dyskinesia comes at each dose's peak, or with `diphasic` at its start and end.
    """
    length = days * DAY_MINUTES
    routine = Routine(
        start=datetime.combine(first, time(), UTC),
        activity=np.zeros(length, dtype=np.int8),
        grade=np.zeros(length, dtype=np.int8),
        off={site: np.zeros(length, dtype=bool) for site in SIX_SITES},
        doses=[],
    )
    for number in range(days):
        rng = np.random.default_rng([seed, first.toordinal() + number])
        day = _DayPlanner(routine, number * DAY_MINUTES, rng)
        day.sleep()
        day.eat()
        day.take_doses(doses, diphasic=diphasic)
        day.walk()
        day.forget_a_band()
        day.do_housework()
        day.break_up_rest()
    return routine


class _DayPlanner:
    """Writes one day into a routine. Each step may overwrite the minutes of the steps before it."""

    def __init__(self, routine: Routine, midnight: int, rng: np.random.Generator) -> None:
        self._routine = routine
        self._midnight = midnight
        self._rng = rng

    def sleep(self) -> None:
        waking = self._near(6.6, within=20)
        bedtime = self._near(22.8, within=20)
        self._routine.activity[self._midnight : waking] = Activity.SLEEP
        self._routine.activity[bedtime : self._midnight + DAY_MINUTES] = Activity.SLEEP

    def eat(self) -> None:
        for hour in MEAL_HOURS:
            meal = self._bout(self._near(hour, within=5), 20, 30)
            self._routine.activity[meal] = Activity.MEAL

    def take_doses(self, doses: tuple[tuple[float, int], ...], *, diphasic: bool) -> None:
        """As the last dose wears off, the patient trembles or hardly moves. Dyskinesia follows the new one."""
        for number, (hour, peak_grade) in enumerate(doses):
            taken = self._near(hour, within=8)
            taken_at = self._routine.start + timedelta(minutes=taken)
            self._routine.doses.append(Dose(taken_at, "", "levodopa", 100))
            if number % 2 == 0:
                self._routine.activity[self._bout(taken - 20, 18, 28)] = Activity.TREMOR
            else:
                waiting = self._routine.activity[taken - 25 : taken + 12]
                waiting[waiting == Activity.REST] = Activity.STILL
            if diphasic:
                for earliest, latest in DIPHASIC_ONSETS:
                    onset = taken + self._between(earliest, latest)
                    self._add_episode(self._bout(onset, *DIPHASIC_MINUTES), peak_grade)
            else:
                onset = taken + self._between(30, 45)
                self._add_episode(self._bout(onset, 15 * peak_grade, 25 * peak_grade), peak_grade)

    def walk(self) -> None:
        for hour, shortest, longest in WALKS:
            walk = self._bout(self._near(hour, within=12), shortest, longest)
            self._routine.activity[walk] = Activity.WALK
            self._routine.grade[walk] = 0

    def forget_a_band(self) -> None:
        """It is taken off to cook, and left off."""
        forgotten = self._bout(self._near(17.9, within=12), 110, 150)
        self._routine.off["left_wrist"][forgotten] = True

    def do_housework(self) -> None:
        for hour, shortest, longest in CHORES:
            chores = self._bout(self._near(hour, within=2), shortest, longest)
            activity = self._routine.activity[chores]
            free = (activity == Activity.REST) & (self._routine.grade[chores] < 3)
            working = self._rng.random(len(activity)) >= CHORE_BREAK_SHARE
            activity[free & working] = Activity.HOUSEWORK

    def break_up_rest(self) -> None:
        """Scatter bursts over the rest that is free of dyskinesia. In dyskinesia, a burst would have no one truth."""
        today = slice(self._midnight, self._midnight + DAY_MINUTES)
        activity = self._routine.activity[today]
        free = (activity == Activity.REST) & (self._routine.grade[today] == 0)
        bursting = np.zeros(DAY_MINUTES, dtype=bool)
        end = 0
        while end < DAY_MINUTES:
            start = end + self._rng.geometric(1 / BURST_GAP_MINUTES)
            end = start + self._rng.geometric(1 / BURST_MINUTES)
            bursting[start:end] = True
        activity[free & bursting] = Activity.BURST

    def _add_episode(self, episode: slice, peak_grade: int) -> None:
        """Dyskinesia that builds up and fades a grade at a time. It is at grade 2 or more in these minutes."""
        minutes = episode.stop - episode.start
        with_edges = self._routine.grade[max(episode.start - BUILD_MINUTES, 0) : episode.stop + FADE_MINUTES]
        with_edges[with_edges == 0] = min(peak_grade, 1)
        for grade in range(2, peak_grade + 1):
            edge = (grade - 2) * minutes // 7
            self._routine.grade[episode.start + edge : episode.stop - edge] = grade

    def _near(self, hour: float, *, within: int) -> int:
        """A minute of the routine, within so many minutes of this hour of the day."""
        return self._midnight + round(hour * 60) + self._between(-within, within)

    def _bout(self, start: int, shortest: int, longest: int) -> slice:
        return slice(start, start + self._between(shortest, longest))

    def _between(self, least: int, most: int) -> int:
        return int(self._rng.integers(least, most + 1))
