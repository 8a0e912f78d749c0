"""What half an hour of ratings gives a simulated patient whose dyskinesia is a third of the assumed size, and its cost.

python -m benchmarks.fitting

Prints the table in docs/accuracy.md. The real recordings are of the half of the people who chose no rule.
"""

from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl

from benchmarks.parts import cohort
from firmware_sim.routine import Activity, plan
from firmware_sim.visit import rated_visit
from firmware_sim.wearer import Wearer
from inference import toml_file
from inference.fitting.fit import fit
from inference.fitting.rated import RatedDay
from inference.interpreting.model import load_model
from inference.interpreting.track import Track
from inference.measuring.measure import measure_stream
from inference.reporting.report import make_report

PATIENTS, FIRST_DAY = range(21, 29), date(2026, 6, 1)


def one_patient(seed):
    """The fitted model, or None, and for the two later days: the share found by each model, and of calm graded."""
    routine, default = plan(seed, FIRST_DAY, 3), load_model()
    movement = Wearer(routine, seed, chorea_scale=1 / 3).movement("right_wrist")
    tracks = {"right_wrist": Track.of(measure_stream(movement, "right_wrist", default.classifiers))}
    (first, *_) = (before := make_report(tracks, [], default, ZoneInfo("UTC"))).days
    model = fit([RatedDay.of("", first, rated_visit(routine))], default, "fitted", FIRST_DAY, by_person=False).model
    after = make_report(tracks, [], model or default, ZoneInfo("UTC"))
    then, now = (np.concatenate([day.timeline.grade for day in report.days[1:]]) for report in (before, after))
    grade, activity = (np.repeat(column[1440:], 2) for column in (routine.grade, routine.activity))
    calm = (grade == 0) & (activity != Activity.SLEEP)
    return model, [(then[grade == 3] >= 3).mean(), (now[grade == 3] >= 3).mean(), (now[calm] > 0).mean()]


def seated(model):
    cases = [case for case in cohort.split(cohort.real_cases())[1] if case.part == "wrist"]
    cases = [c for c in cases if c.source == "ha24" or (c.source in ("wisdm", "dsads") and c.activity in cohort.SEATED)]
    with TemporaryDirectory() as folder:
        toml_file.write(path := Path(folder) / "model.toml", model.document())
        rows = cohort.analyse_all(cases, str(path))
    shares = pl.col("kind").is_in(["grade_3", "grade_4"]), pl.col("grade").is_in([1, 2]), pl.col("kind") == "active"
    return [rows.select(share.mean()).item() for share in shares]


if __name__ == "__main__":
    models, figures = zip(*map(one_patient, PATIENTS), strict=True)
    fitted = sorted(filter(None, models), key=lambda model: model.thresholds["wrist"].movement_mg)
    print(f"{len(fitted)} of {len(models)} fits were accepted")
    names = ("Found by the default", "Found once fitted, or by the default if the fit was refused", "Calm graded")
    for name, column in zip(names, np.transpose(figures), strict=True):
        print(f"{name}: {column.mean():.1%}; by patient, {', '.join(f'{each:.0%}' for each in column)}")
    for model in (load_model(), fitted[len(fitted) // 2]):
        severe, mild, active = seated(model)
        print(f"{model.name}, {model.thresholds['wrist']}")
        print(f"  real seated activity: {severe:.1%} graded 3 or 4, {mild:.1%} graded 1 or 2, {active:.1%} active")
