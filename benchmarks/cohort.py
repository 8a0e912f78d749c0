"""The public recordings and what is simulated over them, each run through the real `analyse` path."""

import csv
import os
import sys
import zlib
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl

from benchmarks import chorea
from inference.epoch import body_part
from inference.interpreting.model import load_model
from inference.reporting.summary import epoch_rows
from lidwatch.commands.analyse.analysis import analyse_inputs
from lidwatch.commands.input_recordings import Inputs, read_options

GAIT = {"walking", "jogging", "stairs", "stairs_up", "stairs_down"}
HOUSEWORK = {"folding_clothes", "kicking_ball", "playing_catch", "dribbling"}
REST = {"sitting", "standing"}
EATING = {"eating_soup", "eating_pasta", "eating_sandwich", "eating_chips"}
SEATED = REST | EATING | {"drinking", "typing", "writing", "brushing_teeth", "clapping"}


@dataclass(frozen=True)
class Case:
    path: Path
    person: str
    site: str
    activity: str
    generator: str = ""  # What is laid over the recording, if anything
    grade: int = 0
    segments: tuple = ()  # (start_s, end_s, activity), where one file holds several activities


def data_folder():
    if not (folder := os.environ.get("LIDWATCH_DATA")):
        sys.exit("Set LIDWATCH_DATA to the folder of public recordings; docs/accuracy.md lists them.")
    return Path(folder)


def real_cases():
    folder = data_folder() / "activities"
    cases = [
        Case(folder / row["file"], row["subject"], row["site"], row["activity"])
        for row in csv.DictReader((folder / "daily-living.csv").read_text().splitlines())
    ]
    waist = list(csv.DictReader((folder / "waist-segments.csv").read_text().splitlines()))
    for file, person in sorted({(row["file"], row["subject"]) for row in waist}):
        segments = tuple((float(r["start_s"]), float(r["end_s"]), r["activity"]) for r in waist if r["file"] == file)
        cases.append(Case(folder / file, person, "trunk", "", segments=segments))
    return cases


def patient_cases():
    return [
        Case(path, path.name.split("_")[1], "leg" if "ankle" in path.name else "trunk", "daphnet")
        for path in sorted(data_folder().glob("parkinsons/daphnet_*"))
    ]


def split(cases):
    """Within each data set, alternate people are for fitting and for reporting."""
    people = sorted({case.person for case in cases}, key=lambda name: (name.split("-")[0], int(name.split("-")[1])))
    fitting = set(people[::2])
    return [c for c in cases if c.person in fitting], [c for c in cases if c.person not in fitting]


def simulated(cases, activities, grades, generators=chorea.FITTED_ON):
    chosen = [case for case in cases if case.activity in activities]
    return [replace(case, generator=name, grade=grade) for case in chosen for name in generators for grade in grades]


def analyse_all(cases, model="default"):
    """A row for each epoch."""
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        rows = [row for part in pool.map(partial(_analyse, model=model), cases, chunksize=8) for row in part]
    return pl.DataFrame(rows, infer_schema_length=None)


def write_case(case, path):
    table = pl.read_csv(case.path, infer_schema_length=None)
    rng = np.random.default_rng(zlib.crc32(f"{case.path.name} {case.generator} {case.grade}".encode()))
    time_s, acc_mg = table[:, 0].to_numpy(), table[:, 1:4].to_numpy().astype(float)
    if case.generator == "tremor":
        acc_mg = chorea.tremor(time_s, acc_mg, 300, rng)
    else:
        acc_mg = chorea.GENERATORS[case.generator](time_s, acc_mg, chorea.RMS_MG[case.grade], rng)
    pl.DataFrame([time_s, *acc_mg.T], schema=table.columns[:4]).write_csv(path, float_precision=3)
    return path


def _analyse(case, model):
    options = read_options()
    with TemporaryDirectory() as folder:
        path = write_case(case, Path(folder) / "case.csv") if case.generator else case.path
        report = analyse_inputs(Inputs.open([path], [case.site], options), load_model(model))
    track = report.days[0].tracks[case.site]
    about = {"person": case.person, "part": body_part(case.site), "generator": case.generator, "truth": case.grade}
    return [
        about
        | epoch["scores"]
        | {"state": epoch["state"], "grade": epoch["grade"] or 0, "movement_mg": float(context["movement_mg"])}
        | {"activity": case.activity or _mostly(case.segments, 30 * int(slot - report.days[0].first_slot))}
        for epoch, slot, context in zip(epoch_rows(report), track.slot, track.context, strict=True)
        if epoch["state"] != "no_data"
    ]


def _mostly(segments, start_s):
    """The waist recordings change activity every 20 s or so. An epoch takes the kind that fills half of it."""
    for name, gait in (("walking", True), ("postures", False)):
        overlaps = (min(end, start_s + 30) - max(start, start_s) for start, end, a in segments if (a in GAIT) == gait)
        if sum(max(overlap, 0) for overlap in overlaps) >= 15:
            return name
    return "unlabelled"
