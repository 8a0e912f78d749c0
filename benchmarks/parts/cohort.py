"""The public recordings and what is simulated over them, each read, measured and interpreted as `analyse` does it."""

import csv
import os
import sys
import zlib
from collections import Counter, defaultdict
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from multiprocessing import get_context
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl
from scipy.signal import resample_poly

from benchmarks.parts import chorea
from inference.epoch import EPOCH_S, body_part
from inference.interpreting.day import masks_of
from inference.interpreting.model import load_model
from inference.interpreting.track import Track
from inference.measuring.measure import measure_stream
from inference.measuring.resample import resample
from inference.measuring.samples import PERIOD_US, US, Samples, join
from inference.recordings.reader import Recording
from inference.recordings.source import ReadOptions
from inference.reporting.report import make_report

GAIT = {"walking", "jogging", "stairs", "stairs_up", "stairs_down"}
BALL_GAMES = {"kicking_ball", "playing_catch", "dribbling"}
REST = {"sitting", "standing", "idle_hands"}
EATING = {"eating_soup", "eating_pasta", "eating_sandwich", "eating_chips", "eating"}
SEATED = REST | EATING | {"drinking", "typing", "writing", "brushing_teeth", "clapping"}  # And all of ha24


@dataclass(frozen=True)
class Case:
    bands: tuple  # (site, path) for each band that was worn together
    person: str  # Its data set, a hyphen and a number
    activity: str
    segments: tuple = ()  # (start_s, end_s, activity), where one recording holds several activities
    generator: str = ""  # What is laid over the recording, if anything. With several bands, over the wrist's.
    grade: int = 0
    roughness: float = 0
    devices: tuple = ()  # (rate_hz, filtered). The recording is brought to 100 Hz, and from there to each of these.

    @property
    def source(self):
        return self.person.partition("-")[0]

    @property
    def part(self):
        return body_part(self.bands[0][0]) if len(self.bands) == 1 else "all"


def data_folder():
    if not (folder := os.environ.get("LIDWATCH_DATA")):
        sys.exit("Set LIDWATCH_DATA to the folder of public recordings; docs/accuracy.md lists them.")
    return Path(folder)


def real_cases():
    """One band each."""
    folder, by_file = data_folder() / "activities", defaultdict(list)
    for name in ("daily-living.csv", "waist-segments.csv", "at-home.csv"):
        for row in csv.DictReader((folder / name).read_text().splitlines()):
            by_file[row["file"]].append(row)
    cases = []
    for file, rows in by_file.items():
        segments = tuple((float(r["start_s"]), float(r["end_s"]), r["activity"]) for r in rows if r.get("start_s"))
        bands = ((rows[0]["site"], folder / file),)
        cases.append(Case(bands, rows[0]["subject"], "" if segments else rows[0]["activity"], segments))
    return cases


def worn_together(cases):
    """Each person's bands as one case."""
    people = {case.person: case for case in cases}
    return [
        replace(one, bands=tuple(band for case in cases if case.person == person for band in case.bands))
        for person, one in people.items()
    ]


def patient_cases():
    """No rule was chosen on these."""
    folder = data_folder() / "parkinsons"
    cases = [Case((("wrist", folder / "wrist_100hz.csv.gz"),), "ppp-1", "unknown")]
    for path in sorted(folder.glob("daphnet_*")):
        site = "leg" if "ankle" in path.name else "trunk"
        cases.append(Case(((site, path),), f"daphnet-{path.name[9:11]}", "freezing"))
    for path in sorted(folder.glob("stanford/*_head.csv.gz")):
        walk = path.name.removesuffix("head.csv.gz")
        bands = tuple((p.name[len(walk) :].removesuffix(".csv.gz"), p) for p in sorted(path.parent.glob(f"{walk}*")))
        cases.append(Case(bands, f"stanford-{walk.split('_')[0][2:]}", "turning_course"))
    return cases


def split(cases):
    """Within each data set, alternate people are for fitting and for reporting."""
    fitting = set()
    for source in {case.source for case in cases}:
        people = {case.person for case in cases if case.source == source}
        fitting |= set(sorted(people, key=lambda name: int(name.split("-")[1]))[::2])
    return [c for c in cases if c.person in fitting], [c for c in cases if c.person not in fitting]


def simulated(cases, grades, generators=chorea.GENERATORS, *, every_roughness=False):
    """Unless each is wanted at every roughness, they take them in turn."""
    return [
        replace(case, generator=name, grade=grade, roughness=roughness)
        for (number, case), (place, name), grade in product(enumerate(cases), enumerate(generators), grades)
        for turn, roughness in enumerate(chorea.ROUGHNESS)
        if every_roughness or turn == (number + place + grade) % len(chorea.ROUGHNESS)
    ]


def analyse_all(cases, model="default"):
    """A row for each measured epoch. `case` numbers the cases."""
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        parts = pool.map(partial(analyse, model=model), cases, chunksize=8)
        rows = [row | {"case": number} for number, part in enumerate(parts) for row in part]
    return pl.DataFrame(rows, infer_schema_length=None)


def samples_of(case, site, path):
    samples = join(list(Recording(path, ReadOptions(), site)))
    overlaid = case.generator and (len(case.bands) == 1 or body_part(site) == "wrist")
    if not (overlaid or case.devices):
        return samples
    start_us, acc_mg = at_100_hz(samples)
    if overlaid:
        rng = np.random.default_rng(zlib.crc32(f"{path.name} {case.generator} {case.grade} {case.roughness}".encode()))
        if case.generator == "tremor":
            acc_mg = chorea.tremor(acc_mg, 300, rng)
        else:
            acc_mg = chorea.simulate(case.generator, acc_mg, case.grade, case.roughness, rng)
    return Samples(start_us + np.arange(len(acc_mg)) * PERIOD_US, np.rint(acc_mg).astype(np.float32))


def as_recorded_by(device, samples):
    """From 100 Hz. A device with no filter takes the nearest sample, and so folds quick ripples into slow ones."""
    rate_hz, filtered = device
    nearest = np.rint(np.arange(0, len(samples) - 1, 100 / rate_hz)).astype(int)
    acc_mg = resample_poly(samples.acc_mg, rate_hz, 100, padtype="line") if filtered else samples.acc_mg[nearest]
    return Samples(samples.time_us[0] + np.arange(len(acc_mg)) * US // rate_hz, np.rint(acc_mg).astype(np.float32))


def at_100_hz(samples):
    """With straight lines across any gap."""
    runs, _ = resample(samples.time_us, samples.acc_mg)
    time_us = np.concatenate([run.start_us + PERIOD_US * np.arange(len(run.xyz)) for run in runs])
    grid_us = np.arange(time_us[0], time_us[-1] + 1, PERIOD_US)
    axes = np.concatenate([run.xyz for run in runs]).T
    return time_us[0], np.column_stack([np.interp(grid_us, time_us, axis) for axis in axes])


def analyse(case, model="default"):
    model, bands = load_model(model), {site: samples_of(case, site, path) for site, path in case.bands}
    if not case.devices:
        return _rows(case, bands, model)
    return [
        row | {"rate_hz": device[0], "filtered": device[1]}
        for device in case.devices
        for row in _rows(case, {site: as_recorded_by(device, samples) for site, samples in bands.items()}, model)
    ]


def _rows(case, bands, model):
    tracks = {site: Track.of(measure_stream([samples], site, model.classifiers)) for site, samples in bands.items()}
    day = make_report(tracks, [], model, ZoneInfo("UTC")).days[0]
    kinds, track = masks_of(day.timeline), day.tracks[case.bands[0][0]]
    about = {key: getattr(case, key) for key in ("person", "source", "part", "generator", "roughness")}
    return [
        about
        | {"truth": case.grade, "epoch": at, "kind": next(kind for kind, mask in kinds.items() if mask[at])}
        | {"grade": int(day.timeline.grade[at])}
        | {"activity": case.activity or _mostly(case.segments, EPOCH_S * at)}
        | {name: float(track.context[name][row]) for name in ("size_mg", "floor_mg")}
        | {name: float(scores[row]) for name, scores in track.scores.items()}
        for row, at in enumerate((track.slot - day.first_slot).tolist())
        if not kinds["no_data"][at]
    ]


def _mostly(segments, start_s):
    """An epoch takes the activity that fills half of it. Stairs and the level count as one."""
    seconds = Counter()
    for start, end, activity in segments:
        seconds["walking" if activity in GAIT else activity] += max(
            min(end, start_s + EPOCH_S) - max(start, start_s), 0
        )
    activity, most = seconds.most_common(1)[0]
    return activity if most >= EPOCH_S / 2 else "mixed"
