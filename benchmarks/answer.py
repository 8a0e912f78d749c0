"""How often the answer about a simulated week is the true one.

python -m benchmarks.answer [--fitting]

Prints the tables in docs/accuracy.md, for the half of the people on whom nothing was tuned. With --fitting it reports
on the other half.
"""

import re
import sys
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple
from zoneinfo import ZoneInfo

import joblib
import numpy as np
from numpy.random import Generator

from benchmarks.parts import spells, stitched_weeks
from benchmarks.parts.stitched_weeks import Bouts, Chorea, Patient, Piece, Stretch, Timing, never
from benchmarks.parts.tables import print_table
from inference.concluding.conclusion import Conclusion, Kind
from inference.concluding.dose_times import minutes_apart
from inference.concluding.usual_doses import Timing as DoseTiming
from inference.interpreting.model import load_model
from inference.reporting import answer
from inference.reporting.report import make_report

WEEKS = 200
HEADINGS = {Kind.DYSKINESIA: "Dyskinesia", Kind.NONE_SEEN: "None seen", Kind.CANNOT_TELL: "Cannot tell"}


def at_the_peak(doses: Sequence[float], rng: Generator) -> list[Stretch]:
    """From 25-50 minutes after each dose, for 45-100 minutes."""
    onsets = [taken + rng.uniform(25, 50) for taken in doses]
    return [(onset, onset + rng.uniform(45, 100)) for onset in onsets]


def after_noon_dose(doses: Sequence[float], rng: Generator) -> list[Stretch]:
    return at_the_peak(doses[1:2], rng)


def at_start_and_end(doses: Sequence[float], rng: Generator) -> list[Stretch]:
    """For 18-27 minutes, from 5-20 minutes after each dose and again from 175-215."""
    onsets = [taken + rng.uniform(*after) for taken in doses for after in ((5, 20), (175, 215))]
    return [(onset, onset + rng.uniform(18, 27)) for onset in onsets]


def at_any_time(doses: Sequence[float], rng: Generator) -> list[Stretch]:
    """Twice a day, for 45-100 minutes."""
    return [(onset, onset + rng.uniform(45, 100)) for onset in rng.uniform(7 * 60, 21.5 * 60, 2)]


def meal_after_each(doses: Sequence[float], rng: Generator) -> list[Stretch]:
    return [(taken + 30, taken + 70) for taken in doses]


def is_dyskinesia(found: Conclusion) -> bool:
    return found.kind == Kind.DYSKINESIA


def names_noon_alone(found: Conclusion) -> bool:
    times = [dose.time for dose in found.followed_doses]
    return len(times) == 1 and minutes_apart(times[0], stitched_weeks.NOON) <= 15


def gives_one_time(found: Conclusion) -> bool:
    """Whether the sentence has no other dose's time either, even as one after which movement could not be judged."""
    return names_noon_alone(found) and len(set(re.findall(r"\d\d:\d\d", answer.sentence(found)))) == 1


def says_start_and_end(found: Conclusion) -> bool:
    """Of most of the doses."""
    return sum(dose.timing == DoseTiming.START_AND_END for dose in found.usual_doses) > len(found.usual_doses) / 2


def says_peak(found: Conclusion) -> bool:
    """Of any dose."""
    return any(dose.timing == DoseTiming.PEAK for dose in found.usual_doses)


def follows_no_dose(found: Conclusion) -> bool:
    return is_dyskinesia(found) and not found.followed_doses


def is_none_seen(found: Conclusion) -> bool:
    return found.kind == Kind.NONE_SEEN


class Check(NamedTuple):
    """Something that an answer may say, and how often it should."""

    words: str
    holds: Callable[[Conclusion], bool]
    target: str = ""


@dataclass(frozen=True)
class Case:
    """A kind of week."""

    name: str
    checks: Sequence[Check] = ()
    rms_mg: int = 230
    chorea: Timing = never
    twists: bool = False
    meals: Timing = never
    habits: dict[str, Bouts] = field(default_factory=lambda: stitched_weeks.AT_HOME)


NOON_ALONE = Check("That dose, and no other, is named", names_noon_alone)
ONE_TIME = Check("No other is even named as unjudged", gives_one_time)
SO_DESCRIBED = Check("So described", says_start_and_end)
CALLED_PEAK = Check("Any dose is called peak", says_peak)
DYSKINESIA = Check("Dyskinesia is the answer", is_dyskinesia)
NONE_SEEN = Check("None seen is the answer", is_none_seen)
CASES = (
    Case("230 mg after one dose of four", [NOON_ALONE._replace(target="90%"), ONE_TIME], chorea=after_noon_dose),
    Case("100 mg after each dose", [DYSKINESIA._replace(target="80%")], 100, at_the_peak),
    Case(
        "230 mg at the start and end of each dose",
        [SO_DESCRIBED._replace(target="80%"), CALLED_PEAK._replace(target="At most 2%")],
        chorea=at_start_and_end,
    ),
    Case("Twisting, 230 mg after each dose", [NONE_SEEN._replace(target="Never")], chorea=at_the_peak, twists=True),
    Case("None", [DYSKINESIA._replace(target="At most 5%")]),
    Case("None, with a meal after each dose", [DYSKINESIA._replace(target="At most 10%")], meals=meal_after_each),
    Case("100 mg after one dose of four", [NOON_ALONE], 100, after_noon_dose),
    Case("100 mg at the start and end of each dose", [SO_DESCRIBED, CALLED_PEAK], 100, at_start_and_end),
    Case("230 mg twice a day, at any time", [Check("Said to follow no dose", follows_no_dose)], chorea=at_any_time),
    Case("Twisting, 230 mg after one dose", [NONE_SEEN], chorea=after_noon_dose, twists=True),
    Case("None, with over an hour of ball games a day", [DYSKINESIA], habits=stitched_weeks.WITH_SPORT),
)


class Result(NamedTuple):
    """What is kept of one week's answer."""

    kind: Kind
    held: list[bool]  # For each of the case's checks
    true_minutes: float
    said_minutes: float
    graded_minutes: float
    still_minutes: float
    sentence: str


def results_of(case: Case, stock: Sequence[Piece], weeks: int = WEEKS) -> list[Result]:
    """The generators of chorea take turns, a week each."""
    rng = np.random.default_rng(CASES.index(case))
    results = []
    for number in range(weeks):
        generator = spells.GENERATORS[number % len(spells.GENERATORS)]
        if case.twists:
            generator = stitched_weeks.TWISTING
        patient = Patient(stock, Chorea(generator, case.rms_mg), rng)
        week = patient.week(chorea=case.chorea, meals=case.meals, habits=case.habits)
        found = make_report({"wrist": week.track}, week.doses, load_model(), ZoneInfo("UTC")).conclusion
        results.append(
            Result(
                kind=found.kind,
                held=[check.holds(found) for check in case.checks],
                true_minutes=week.chorea_minutes,
                said_minutes=found.amounts.dyskinesia,
                graded_minutes=found.amounts.graded,
                still_minutes=found.amounts.still,
                sentence=answer.sentence(found),
            )
        )
    return results


def print_results(by_case: Sequence[list[Result]]) -> None:
    rows = []
    for case, results in zip(CASES, by_case, strict=True):
        kinds = Counter(result.kind for result in results)
        shares = [f"{kinds[kind] / len(results):.1%}" for kind in Kind]
        minutes = ""
        said = [result for result in results if result.kind == Kind.DYSKINESIA and result.true_minutes]
        if len(said) > len(results) / 2:
            true_minutes = np.mean([result.true_minutes for result in said])
            minutes = f"{np.mean([result.said_minutes for result in said]):.0f} of {true_minutes:.0f}"
        first_cells = [case.name, *shares, minutes]
        for number, check in enumerate(case.checks):
            share = np.mean([result.held[number] for result in results])
            rows.append([*first_cells, f"{check.words}: {share:.1%}", check.target])
            first_cells = [""] * len(first_cells)
    print_table(["Simulated week", *HEADINGS.values(), "Minutes a day, of the true", "Check", "Target"], rows)

    (without,) = (results for case, results in zip(CASES, by_case, strict=True) if case.name == "None")
    graded = np.percentile([result.graded_minutes for result in without], (50, 95))
    still = np.percentile([result.still_minutes for result in without], (5, 50, 95))
    print(f"\nWith none, minutes a day that are graded: median {graded[0]:.0f}, 95th percentile {graded[1]:.0f}")
    print(f"Hardly moving: median {still[1]:.0f}, and {still[0]:.0f} to {still[2]:.0f} in nine weeks of ten")


def main(*, fitting: bool) -> None:
    stock = stitched_weeks.pieces(fitting=fitting)
    print(f"{len(stock)} recordings of {len({piece.person for piece in stock})} people; {WEEKS} weeks for each case")
    print_results(joblib.Parallel(-1)(joblib.delayed(results_of)(case, stock) for case in CASES))


if __name__ == "__main__":
    main(fitting="--fitting" in sys.argv)
