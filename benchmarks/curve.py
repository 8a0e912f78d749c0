"""How well the movement curve shows small chorea, and how often a week is said to follow its doses.

python -m benchmarks.curve [--fitting]

Prints the tables in docs/accuracy.md, for the half of the people who had no part in choosing the measure.
"""

import sys
from dataclasses import replace

import numpy as np

from benchmarks.parts import chorea, cohort, weeks
from evolution.roc import auc
from inference.interpreting.movement import hardly_moving, level_mg
from inference.reporting.dose_pattern import dose_pattern

SMALL = 0.5  # In `chorea.RMS_MG`
WEEKS = 200


def contexts(cases):
    return np.concatenate([track.context for track in weeks.tracks_of(cases)])


def separation(higher, lower):
    return auc(np.concatenate([level_mg(higher), level_mg(lower)]), np.arange(len(higher) + len(lower)) < len(higher))


def curve_table(cases):
    seated = [c for c in cases if c.part == "wrist" and (c.source == "ha24" or c.activity in cohort.SEATED)]
    seated = [case for case in seated if case.source in ("ha24", "wisdm", "dsads")]
    print("| Chorea of 0.04 g, by generator: AUC |", " | ".join(f"`{name}`" for name in chorea.GENERATORS), "|")
    print("|---" * (len(chorea.GENERATORS) + 1) + "|")
    for name, own in (("104 Hz", [c for c in seated if c.source == "ha24"]), ("All three sets", seated)):
        rest = [case for case in own if case.activity in cohort.REST]
        laid = [contexts(cohort.simulated(rest, [SMALL], [each], every_roughness=True)) for each in chorea.GENERATORS]
        for against, real in (("rest", contexts(rest)), ("all seated activity", contexts(own))):
            print(f"| {name}, against {against} |", " | ".join(f"{separation(c, real):.2f}" for c in laid), "|")
    print(f"\n{len({case.person for case in seated})} people")
    for name, resting in (("Rest", True), ("Hand work", False)):
        real = contexts([case for case in seated if (case.activity in cohort.REST) == resting])
        low, high = np.percentile(level_mg(real), (25, 75))
        print(
            f"{name}: the middle half is {low:.1f} to {high:.1f} mg; {hardly_moving(real).mean():.0%} is hardly moving"
        )
    small = contexts([replace(case, generator="limb", grade=SMALL) for case in rest])
    print(f"Chorea of 0.04 g: {hardly_moving(small).mean():.0%} is hardly moving")
    real = contexts(seated)
    print(f"Level as a share of the median: {np.median(level_mg(real) / real['movement_mg']):.2f} real,", end=" ")
    print(f"{np.median(level_mg(small) / small['movement_mg']):.2f} simulated")


def pattern_table(cases):
    pool, rng = weeks.recorded(cases), np.random.default_rng(0)
    print(f"\n| Simulated weeks, {WEEKS} each | Said to follow the doses |\n|---|---|")
    for name, options in (
        ("No effect", {"effect": False}),
        ("Chorea of 0.05 g after each dose", {"effect": True}),
        ("No effect, but a meal after each dose", {"effect": False, "meals": True}),
    ):
        said = [dose_pattern(weeks.week(pool, rng, **options)).stands_out for _ in range(WEEKS)]
        print(f"| {name} | {said.count(True) / WEEKS:.1%} |")


if __name__ == "__main__":
    chosen = cohort.split(cohort.real_cases())["--fitting" not in sys.argv]
    curve_table(chosen)
    pattern_table(chosen)
