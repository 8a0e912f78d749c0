"""How true the chart is, on people who had no part in making the model. Prints tables of docs/accuracy.md.

python -m benchmarks.accuracy [MODEL] [--fitting]

With --fitting it reports on the other half, and leaves out the patients. Use that while changing anything.
"""

import sys
from dataclasses import replace
from itertools import product

import numpy as np
import polars as pl

from benchmarks.parts import chorea, cohort
from benchmarks.parts.tables import print_table

activity, generator, truth, part, source, kind = map(
    pl.col, ("activity", "generator", "truth", "part", "source", "kind")
)
grade = pl.col("grade")
GRADED = kind.is_in(["grade_3", "grade_4"])
COLUMNS = {
    "Right grade": grade == truth,
    "Any grade": grade > 0,
    "Active": kind == "active",
    "Walking": kind == "walking",
    "Calm or asleep": kind.is_in(["below_3", "asleep"]) & (grade == 0),
    "Assessed": GRADED | (kind == "below_3"),
}
REAL, WRIST, SEVERE = generator == "", part == "wrist", truth >= 3
RATES_HZ = (50, 32, 25, 20)
MOVING_MG = 100


def real_rows():
    seated = (source == "ha24") | (source.is_in(["wisdm", "dsads"]) & activity.is_in(cohort.SEATED))
    yield "Seated and hand activity", WRIST & seated, "2%; 80% assessed"
    yield "... of which at 104 Hz", source == "ha24", ""
    yield "About a house", source == "sphere", "5%"
    yield "Folding clothes", activity == "folding_clothes", "5%"
    for name in ("wrist", "trunk", "leg"):
        yield f"Walking, stairs, jogging: {name}", activity.is_in(cohort.GAIT) & (part == name), "5%"
    yield "Household tasks", WRIST & (source == "imwsha") & (activity != "exercise"), "10%"
    yield "... with three bands", (part == "all") & (source == "imwsha") & (activity != "exercise"), ""
    yield "... of which ironing", (part == "all") & (activity == "ironing"), ""
    yield "Older people's walking", source == "weda", "10%"
    yield "Ball games", activity.is_in(cohort.BALL_GAMES), ""
    yield "Exercise", WRIST & (activity == "exercise"), ""
    yield "Stanford patients on a turning course, six bands", source == "stanford", ""
    for name in ("leg", "trunk"):
        yield f"Daphnet patients: {name}", (source == "daphnet") & (part == name), ""


def simulated_rows():
    over_rest = WRIST & activity.is_in(cohort.REST)
    steady = generator.is_in(chorea.STEADY)
    for name in chorea.GENERATORS:
        yield (
            f"`{name}`",
            over_rest & SEVERE & (generator == name),
            "85%; 75% right; " * (name in chorea.STEADY) + "2% calm",
        )
    for roughness in chorea.ROUGHNESS:
        rough = pl.col("roughness") == roughness
        yield f"All but `twisting`, roughness {roughness:g}", over_rest & SEVERE & steady & rough, "the same"
    yield "All, over eating", SEVERE & activity.is_in(cohort.EATING), "2% calm"
    housework = source.is_in(["sphere", "imwsha"]) | (activity == "folding_clothes")
    yield "All, over housework", WRIST & SEVERE & housework, "2% calm"
    yield "All, over walking", SEVERE & (activity == "walking"), ""
    yield "All but `twisting`, at the trunk and leg", part.is_in(["trunk", "leg"]) & SEVERE & steady, ""
    yield "All but `twisting`, while ironing, three bands", (part == "all") & SEVERE & (activity == "ironing"), ""
    yield "Grade 2", truth == 2, ""
    yield "Grade 1", truth == 1, ""
    yield "Tremor of 0.3 g", generator == "tremor", ""


def share(epochs, condition, *, interval=False):
    """A percentage of the epochs, with its 95% interval from resampling people."""
    people = epochs.group_by("person").agg(condition.sum().alias("hits"), pl.len()).sort("person")
    hits, totals = people["hits"].to_numpy(), people["len"].to_numpy()
    draws = np.random.default_rng(0).integers(len(hits), size=(5000, len(hits)))
    low, high = np.percentile(100 * hits[draws].sum(axis=1) / totals[draws].sum(axis=1), (2.5, 97.5))
    return f"{100 * hits.sum() / totals.sum():.1f}%" + (
        f" ({low:.0f}-{high:.0f})" if interval and len(hits) > 3 else ""
    )


def print_shares(title, epochs, rows, columns):
    def cells(label, chosen, target):
        shares = (
            "" if name == "Right grade" and chosen["truth"].min() < 2 else share(chosen, COLUMNS[name])
            for name in columns
        )
        return [
            label,
            f"{len(chosen)}, {chosen['person'].n_unique()}",
            share(chosen, GRADED, interval=True),
            *shares,
            target,
        ]

    found = [(label, epochs.filter(condition), target) for label, condition, target in rows]
    print_table(
        [title, "Epochs, people", "Graded 3 or 4", *columns, "Target"], [cells(*row) for row in found if len(row[1])]
    )


def states_and_grades(people, patients, model):
    wrists = [case for case in people if case.part == "wrist"]
    rest, three = (
        [c for c in people if c.activity in cohort.REST],
        cohort.worn_together([c for c in people if c.source == "imwsha"]),
    )
    busy = {"eating_soup", "eating_sandwich", "eating", "folding_clothes", "home_routine", "walking", ""}
    cases = people + three + patients + cohort.simulated(rest, (3, 4), every_roughness=True)
    cases += cohort.simulated([case for case in wrists if case.activity in busy], (3, 4))
    cases += cohort.simulated(three, (3, 4), chorea.STEADY)
    resting = [case for case in rest if case.part == "wrist"]
    cases += cohort.simulated(resting, (1, 2), chorea.STEADY) + cohort.simulated(resting, (0,), ["tremor"])
    epochs = cohort.analyse_all(cases, model)
    print_shares("Real", epochs.filter(REAL), real_rows(), list(COLUMNS)[1:])
    print_shares("Simulated", epochs.filter(~REAL), simulated_rows(), list(COLUMNS)[:-1])


def rates(people, patients, model):
    """The same movement from slower devices."""
    real = [case for case in people + patients if case.source in ("ha24", "ppp")]
    real += [replace(case, bands=(band,)) for case in patients if case.source == "stanford" for band in case.bands]
    rest = [case for case in people if case.activity in ("idle_hands", "sitting") and case.part == "wrist"]
    groups = {"Real": real, "Simulated grades 2 to 4": cohort.simulated(rest, (2, 3, 4))}
    rows, devices = [], ((100, True), *product(RATES_HZ, (True, False)))
    for name, cases in groups.items():
        epochs = cohort.analyse_all([replace(case, devices=devices) for case in cases], model)
        full, moving = epochs.filter(rate_hz=100), pl.col("size_mg") >= MOVING_MG
        for filtered in (True, False):
            cells = []
            for rate_hz in RATES_HZ:
                both = full.join(epochs.filter(rate_hz=rate_hz, filtered=filtered), on=("case", "epoch"), how="left")
                both = both.with_columns(
                    same=kind.eq_missing(pl.col("kind_right")) & grade.eq_missing(pl.col("grade_right"))
                )
                cells.append(f"{both['same'].mean():.1%}, {both.filter(moving)['same'].mean():.1%}")
            counts = f"{len(full)}, {len(full.filter(moving))}"
            rows.append([name + ", with no filter in the device" * (not filtered), counts, *cells])
    print_table(["As at 100 Hz: all, and those that move", "Epochs", *(f"{hz} Hz" for hz in RATES_HZ)], rows)


def main(model="default", *, fitting=False):
    people, patients = cohort.split(cohort.real_cases())[not fitting], [] if fitting else cohort.patient_cases()
    states_and_grades(people, patients, model)
    rates(people, patients, model)


if __name__ == "__main__":
    main(*(each for each in sys.argv[1:] if each != "--fitting"), fitting="--fitting" in sys.argv)
