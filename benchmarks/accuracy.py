"""How true the chart is, on people who had no part in fitting the model. Prints the table in docs/accuracy.md.

python -m benchmarks.accuracy [MODEL]
"""

import sys

import numpy as np
import polars as pl

from benchmarks import chorea, cohort

activity, generator, truth, part = (pl.col(name) for name in ("activity", "generator", "truth", "part"))
GRADED = pl.col("grade") >= 3
EQUATION_1_ALONE = pl.col("eq1").fill_null(0) > 3
ASSESSED = pl.col("state") == "assessed"
RIGHT = pl.col("grade") == truth


def rows():
    real, over_rest = generator == "", activity.is_in(cohort.REST)
    yield "Real seated and hand activity", real & activity.is_in(cohort.SEATED), "at most 2%; 85% assessed"
    for name in ("wrist", "trunk", "leg"):
        yield (
            f"Real walking, stairs, jogging: {name}",
            real & activity.is_in(cohort.GAIT) & (part == name),
            "at most 5%",
        )
    yield "Simulated tremor, 0.3 g", generator == "tremor", "at most 2%"
    yield "Simulated grade 1", truth == 1, "at most 2%"
    yield "Simulated grades 3 and 4 over real rest", over_rest & (truth >= 3), "at least 90%; 75% right"
    for name in chorea.GENERATORS:
        yield f"... of which `{name}`", over_rest & (generator == name) & (truth >= 3), ""
    for name in chorea.FITTED_ON:
        yield f"Simulated grade 2, `{name}`", (generator == name) & (truth == 2), ""
    for name in ("leg", "trunk"):
        yield f"Daphnet patients: {name}", (activity == "daphnet") & (part == name), ""
    yield "Real housework (folding clothes)", activity == "folding_clothes", ""
    yield "Real ball games", activity.is_in(cohort.HOUSEWORK - {"folding_clothes"}), ""
    yield "Simulated 3 and 4 over real eating", activity.is_in(cohort.EATING) & (truth >= 3), ""
    yield "Simulated 3 and 4 over real walking", (activity == "walking") & (truth >= 3), ""


def share(epochs, condition, *, interval=True):
    """A percentage of the epochs, with its 95% interval from resampling people."""
    people = epochs.group_by("person").agg(condition.sum().alias("hits"), pl.len()).sort("person")
    hits, totals = people["hits"].to_numpy(), people["len"].to_numpy()
    draws = np.random.default_rng(0).integers(len(hits), size=(5000, len(hits)))
    low, high = np.percentile(100 * hits[draws].sum(axis=1) / totals[draws].sum(axis=1), (2.5, 97.5))
    return f"{100 * hits.sum() / totals.sum():.1f}%" + (f" ({low:.0f}-{high:.0f})" if interval else "")


def main(model="default"):
    _, held_out = cohort.split(cohort.real_cases())
    cases = held_out + cohort.patient_cases() + cohort.simulated(held_out, cohort.REST, (1, 2, 3, 4))
    cases += cohort.simulated(held_out, cohort.REST, (0,), ["tremor"])
    cases += cohort.simulated(held_out, cohort.REST, (3, 4), ["pausing"])
    cases += cohort.simulated(held_out, {"eating_soup", "eating_sandwich", "walking"}, (3, 4))
    epochs = cohort.analyse_all(cases, model)
    print("| Epochs | Count, people | Equation 1 alone | Graded 3 or 4 | Right grade | Assessed | Target |")
    print("|---" * 7 + "|")
    for label, condition, target in rows():
        chosen = epochs.filter(condition)
        cells = [
            label,
            f"{len(chosen)}, {chosen['person'].n_unique()}",
            share(chosen, EQUATION_1_ALONE, interval=False),
        ]
        cells += [share(chosen, GRADED), share(chosen, RIGHT) if chosen["truth"].min() >= 3 else ""]
        print("| " + " | ".join([*cells, share(chosen, ASSESSED), target]) + " |")


if __name__ == "__main__":
    main(*sys.argv[1:])
