"""What evolution achieves on people that it never saw. Prints the tables in docs/training.md and docs/tapping.md.

python -m benchmarks.evidence [movement | tapping]
"""

import sys
import time
from dataclasses import replace
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl
from scipy.signal import resample_poly

from benchmarks.parts import chorea, cohort
from evolution import roc
from evolution.classes import SETS, TWO_THIRDS_TRAINING, Classes, split_people
from evolution.engine import Budget
from evolution.inputs import species_for
from evolution.runner import Runner
from evolution.segments import load_segments
from evolution.tapping import study as tapping
from evolution.tapping.classifiers import scorer_from
from evolution.tapping.recording import scale_acceleration
from evolution.tapping.training import ensemble_of, evolve_candidates
from evolution.training import Study, classifier_of
from inference import load_classifier
from inference.recordings.sheets.label_file import read_labels
from inference.recordings.source import ReadOptions
from inference.reporting.csv_text import csv_text
from lidwatch.commands.simulate.simulated_files import write_tapping_cohort

SEEDS = (1, 2, 3)  # Each is another split of the people.
RUNS = 4
BUDGET = Budget(population=100, generations=25, patience=25)  # The same for every input, and for random search
ENCODINGS = ("directional_changes", "samples", "long_term_spectrum", "short_term_spectrum")
QUICK = [each for each in ENCODINGS if each != "samples"]  # On the larger task, samples alone would take hours.
KINDS = [name for name in chorea.GENERATORS if name != "pendulum"]  # No evolution sees that one.
STAIRS = Classes("activity", "stairs_up,stairs_down", "walking")


def segments_in(path, classes):
    return load_segments(classes.chosen(read_labels(path)), ReadOptions(), lambda done: None, lambda words: None)


def stairs_segments():
    return segments_in(cohort.data_folder() / "activities/waist-segments.csv", STAIRS)


def chorea_segments(folder):
    """Every WISDM activity, against simulated grades 3 and 4 over its rest. A minute of each."""
    real = [case for case in cohort.real_cases() if case.source == "wisdm"]
    rests = [case for case in real if case.activity in cohort.REST]
    simulated = cohort.simulated(rests, (3, 4), KINDS)
    rows = []
    for number, case in enumerate(real + simulated):
        path = case.bands[0][1].resolve()
        if case.generator:
            samples, path = cohort.samples_of(case, *case.bands[0])[:9000], folder / f"{number}.csv"
            columns = [(samples.time_us - samples.time_us[0]) / 1e6, *samples.acc_mg.T]
            pl.DataFrame(columns, schema=["time_s", "acc_x_mg", "acc_y_mg", "acc_z_mg"]).write_csv(path)
        rows.append(
            {"file": path, "subject": case.person, "site": "wrist", "grade": case.grade, "start_s": 30, "end_s": 90}
        )
    (folder / "labels.csv").write_text(csv_text(list(rows[0]), rows))
    return segments_in(folder / "labels.csv", Classes())


def spread(values):
    return f"{median(values):.2f} ({min(values):.2f}-{max(values):.2f})"


def evolved_auc(study, species, budget, seed):
    best = study.best_of(Runner(RUNS, seed).run(study.task(species, budget)))
    return study.test_auc(classifier_of(best))


def shuffled(study, seed):
    rng = np.random.default_rng(seed)
    return replace(
        study, sets={name: (segments, rng.permutation(sides)) for name, (segments, sides) in study.sets.items()}
    )


def compare(name, segments, classes, encodings=ENCODINGS):
    studies = {seed: Study.of(segments, classes, seed) for seed in SEEDS}
    print(f"\n{name}: {len(segments)} segments\n")
    print("| Input | Evolved | Random search | Windows | Time |\n|---|---|---|---|---|")
    first = None
    for encoding in encodings:
        species, began = species_for(encoding), time.perf_counter()
        evolved = [evolved_auc(study, species, BUDGET, seed) for seed, study in studies.items()]
        cost = studies[1].task(species, BUDGET).training[0].counts.sum(), time.perf_counter() - began
        drawn = [
            evolved_auc(study, species, replace(BUDGET, random_search=True), seed) for seed, study in studies.items()
        ]
        first = first or cost
        ratios = " | ".join(f"{mine / theirs:.2g}" for mine, theirs in zip(cost, first, strict=True))
        print(f"| `{encoding}` | {spread(evolved)} | {spread(drawn)} | {ratios} |", flush=True)
    control = [
        evolved_auc(shuffled(study, seed), species_for(ENCODINGS[0]), BUDGET, seed) for seed, study in studies.items()
    ]
    print(f"| Shuffled labels | {spread(control)} | | | |")
    equation_1 = [study.test_auc(load_classifier("eq1_8hz")) for study in studies.values()]
    print(f"| Equation 1, at 8 Hz | {spread(equation_1)} | | | |", flush=True)


def tapping_aucs(parts, seed):
    species = species_for("samples", "finger_separation", window=20)
    candidates = evolve_candidates(parts[0], parts[1], species, BUDGET, Runner(RUNS, seed))
    documents = [
        next(c.document for c in candidates if c.document["name"].startswith(k)) for k in ("expression", "network")
    ]
    series, positive = parts[2]
    return [roc.auc(scorer_from(d, "").scores(series), positive) for d in (*documents, ensemble_of(candidates, 3, {}))]


def tapping_table(folder):
    segments, labels = stairs_segments(), write_tapping_cohort(folder, seed=1, people=72)
    series = [
        scale_acceleration(
            resample_poly(np.linalg.norm(s.runs["accelerometer"][0].xyz.astype(float), axis=1), 3, 5, padtype="line")
        )
        for s in segments
    ]
    positive, people = np.array([STAIRS.of(s.label) for s in segments]), [s.label.subject for s in segments]
    rows = {"Simulated tapping": [], "Real stairs against real walking": [], "The same, with shuffled labels": []}
    for seed in SEEDS:
        hands = tapping.Cohort.read(labels, Classes("group", "patient", "control"), "dominant", seed, print)
        sets, mixed = (
            split_people(people, positive, seed, TWO_THIRDS_TRAINING),
            np.random.default_rng(seed).permutation(positive),
        )
        tasks = [[hands.only(name).part for name in SETS]]
        tasks += [
            [([series[i] for i in np.flatnonzero(sets == n)], sides[sets == n]) for n in range(3)]
            for sides in (positive, mixed)
        ]
        for found, parts in zip(rows.values(), tasks, strict=True):
            found.append(tapping_aucs(parts, seed))
    print("\n| Task | Best expression | Best network | Evolved ensemble |\n|---|---|---|---|")
    for name, found in rows.items():
        print(f"| {name} | {' | '.join(map(spread, zip(*found, strict=True)))} |")


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        if "tapping" not in sys.argv:
            compare("Real stairs against real walking", stairs_segments(), STAIRS)
            compare("Simulated chorea against real activity", chorea_segments(Path(scratch)), Classes(), QUICK)
        if "movement" not in sys.argv:
            tapping_table(Path(scratch))
