"""Derives the default model from the people set apart for fitting, and prints its file.

python -m benchmarks.thresholds > model.toml
"""

from pathlib import Path
from statistics import geometric_mean
from tempfile import TemporaryDirectory

import polars as pl

from benchmarks import cohort

LOW_PERCENTILE = 5
MARGIN = 0.9  # Real chorea will vary more than two generators do.
MOST_FALSE = 0.02
HEADER = """# Written by benchmarks/thresholds.py. docs/accuracy.md gives the method and the results.
format = "lidwatch-model"
version = 1
name = "default"
calibrated = false
origin = "Simulated chorea over the real rest of {people} volunteers. No patient with dyskinesia was measured."
detector = "eq1"
grader = "eq2"
"""


def derive(epochs):
    """Each gate lets nearly all of grades 3 and 4 through. Size doubles by grade, so 4 begins halfway by ratio."""

    def gate(column):
        return MARGIN * epochs.filter(pl.col("truth") == 3)[column].quantile(LOW_PERCENTILE / 100)

    medians = [epochs.filter(pl.col("truth") == grade)["eq2"].median() for grade in (3, 4)]
    return {
        "detect": round(gate("eq1"), 1),
        "movement_mg": round(gate("movement_mg"), 0),
        "grade_3": round(gate("eq2"), 0),
        "grade_4": round(geometric_mean(medians), 0),
    }


def model_text(thresholds, people):
    return HEADER.format(people=people) + "".join(
        f"\n[thresholds.{part}]\n" + "".join(f"{key} = {value}\n" for key, value in values.items())
        for part, values in thresholds.items()
    )


def false_share(cases, text):
    with TemporaryDirectory() as folder:
        (path := Path(folder) / "model.toml").write_text(text)
        return (cohort.analyse_all(cases, str(path))["grade"] >= 3).mean()


def default_model():
    fitting, _ = cohort.split(cohort.real_cases())
    epochs = cohort.analyse_all(cohort.simulated(fitting, cohort.REST, (3, 4)))
    people = epochs["person"].n_unique()
    # Only two people wore the trunk and leg sensors, and none a head sensor, so those sites pool all.
    thresholds = {part: derive(epochs) for part in ("head", "trunk", "wrist", "leg")}
    thresholds["wrist"] = derive(epochs.filter(pl.col("part") == "wrist"))
    # Hands are busy while the rest of the body sits still, so the wrist's grade 3 must clear real hand work.
    hand_work = [case for case in fitting if case.activity in cohort.SEATED and "wrist" in case.site]
    while false_share(hand_work, model_text(thresholds, people)) > MOST_FALSE:
        thresholds["wrist"]["grade_3"] += 10
    return model_text(thresholds, people)


if __name__ == "__main__":
    print(default_model(), end="")
