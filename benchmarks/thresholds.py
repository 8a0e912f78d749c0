"""Derives the default model from the people set apart for fitting, and prints its file.

python -m benchmarks.thresholds > model.toml
"""

from statistics import geometric_mean

import polars as pl

from benchmarks.parts import cohort

LOW_PERCENTILE = 5
SIZE_MARGIN = 0.9  # Real chorea will vary more than our generators do.
SCORE_MARGIN = 0.6  # A score also depends on how the movement lies to gravity.
HEADER = """# Written by benchmarks/thresholds.py. docs/accuracy.md gives the method and the results.
format = "lidwatch-model"
version = 2
name = "default"
calibrated = false
origin = "Simulated chorea over the real rest of {people} volunteers. No patient with dyskinesia was measured."
detector = "eq1_8hz"
grader = "eq2_8hz"
rates_hz = [20, 25, 100]  # The rest was recorded at about these, and the chorea simulated at 100.
"""


def derive(epochs):
    """Each gate lets nearly all of its grade through. By size, 4 begins halfway between the two."""
    of_grade = {grade: epochs.filter(pl.col("truth") == grade) for grade in (3, 4)}

    def low(column, grade=3):
        return of_grade[grade][column].quantile(LOW_PERCENTILE / 100)

    top_of_3 = of_grade[3]["size_mg"].quantile(1 - LOW_PERCENTILE / 100)
    return {
        "detect": round(SCORE_MARGIN * low("eq1_8hz"), 1),
        "movement_mg": round(SIZE_MARGIN * low("size_mg"), 0),
        "movement_4_mg": round(geometric_mean([top_of_3, low("size_mg", 4)]), 0),
        "grade_3": round(SCORE_MARGIN * low("eq2_8hz"), 0),
        "grade_4": round(SCORE_MARGIN * low("eq2_8hz", 4), 0),
    }


def default_model():
    fitting, _ = cohort.split(cohort.real_cases())
    epochs = cohort.analyse_all(cohort.simulated([case for case in fitting if case.activity in cohort.REST], (3, 4)))
    # We assume the same movement at every site, so all share one set.
    lines = "".join(f"{key} = {value}\n" for key, value in derive(epochs).items())
    tables = "".join(f"\n[thresholds.{part}]\n{lines}" for part in ("head", "trunk", "wrist", "leg"))
    return HEADER.format(people=epochs["person"].n_unique()) + tables


if __name__ == "__main__":
    print(default_model(), end="")
