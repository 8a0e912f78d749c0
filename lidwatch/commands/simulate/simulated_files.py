"""Writes the synthetic wearer to files that `analyse` and `replay` read."""

import gzip
import math
from collections.abc import Callable, Iterable, Sequence
from datetime import timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl

from firmware_sim import cohort, fingers
from firmware_sim.block import MINUTE
from firmware_sim.routine import DAY_MINUTES, SIX_SITES, plan
from firmware_sim.wearer import Wearer
from inference.atomic_write import drafted, write_whole
from inference.epoch import as_site
from inference.errors import InputError
from inference.measuring.samples import US, Samples
from inference.recordings.formats import native
from inference.recordings.sheets.dose_file import doses_csv
from inference.recordings.times.written import parse_time
from inference.reporting.csv_text import csv_text
from lidwatch.console import progress
from lidwatch.earlier_files import warn_of_earlier_files

_ANY_THAT_WE_WRITE = rf"({'|'.join(SIX_SITES)})\.csv\.gz|simulated-\d+[-a-z]*\.csv(\.gz)?|(doses|truth|labels)\.csv"


def write_patient(folder: Path, *, seed: int, start: str, hours: float, sites: Sequence[str]) -> list[Path]:
    chosen = list(dict.fromkeys(map(as_site, sites))) or list(SIX_SITES)
    if not set(chosen) <= set(SIX_SITES):
        raise InputError(f"the simulated patient's sites have sides; use {', '.join(SIX_SITES)}")
    begin = parse_time(start, ZoneInfo("UTC"), origin="--start")
    first = begin.hour * 60 + begin.minute
    last = first + round(hours * 60)
    routine = plan(seed, begin.date(), math.ceil(last / DAY_MINUTES))
    wearer = Wearer(routine, seed)

    folder.mkdir(parents=True, exist_ok=True)
    paths = [folder / f"{site}.csv.gz" for site in chosen]
    with progress("Simulating", len(chosen) * (last - first) * MINUTE) as advance:
        for site, path in zip(chosen, paths, strict=True):
            write_recording(path, wearer.movement(site, first, last), advance)
    since = routine.start + timedelta(minutes=first)
    until = routine.start + timedelta(minutes=last)
    write_whole(folder / "doses.csv", doses_csv(dose for dose in routine.doses if since <= dose.time < until))
    write_whole(folder / "truth.csv", routine.truth_csv(first, last))
    paths += [folder / "doses.csv", folder / "truth.csv"]
    warn_of_earlier_files(folder, _ANY_THAT_WE_WRITE, [path.name for path in paths])
    return paths


def write_cohort(folder: Path, *, seed: int, people: int) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    rows = []
    with progress("Simulating", people) as advance:
        for number in range(1, people + 1):
            subject = f"simulated-{number:02}"
            own_seed = 1000 * seed + number
            routine, parts = cohort.session(own_seed)
            write_recording(folder / f"{subject}.csv.gz", Wearer(routine, own_seed).movement("right_wrist"))
            rows += [
                {"file": f"{subject}.csv.gz", "subject": subject, "site": "right_wrist", "grade": grade}
                | {
                    "start_s": 60 * minute,
                    "end_s": 60 * (minute + cohort.PART_MINUTES),
                    "activity": activity,
                    "simulated": "yes",
                }
                for minute, activity, grade in parts
            ]
            advance(1)
    write_whole(folder / "labels.csv", csv_text(list(rows[0]), rows))
    warn_of_earlier_files(folder, _ANY_THAT_WE_WRITE, ["labels.csv", *(str(row["file"]) for row in rows)])
    return folder / "labels.csv"


def write_tapping_cohort(folder: Path, *, seed: int, people: int) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    rows = []
    written = ["labels.csv"]
    for number in range(1, people + 1):
        subject = f"simulated-{number:02}"
        rng = np.random.default_rng([seed, number])
        severity = rng.uniform(0.2, 1) * (number % 2)
        group = "control"
        if severity:
            group = "patient"
        for task, share in (("dominant", 1), ("non-dominant", 0.6), ("rest", 1)):
            table = fingers.hand(severity * share, rng, resting=task == "rest")
            with drafted(folder / f"{subject}-{task}.csv") as draft:
                np.savetxt(draft, table, "%.4f", ",", header=",".join(fingers.COLUMNS), comments="")
            written.append(f"{subject}-{task}.csv")
            if task != "rest":
                row = {"file": f"{subject}-{task}.csv", "subject": subject, "hand": task, "simulated": "yes"}
                rows.append(row | {"group": group})
    write_whole(folder / "labels.csv", csv_text(list(rows[0]), rows))
    warn_of_earlier_files(folder, _ANY_THAT_WE_WRITE, written)
    return folder / "labels.csv"


def write_recording(
    path: Path, blocks: Iterable[Samples], on_written: Callable[[int], None] = lambda rows: None
) -> None:
    """Write samples as gzipped CSV, at a real band's resolution."""
    with drafted(path) as draft, gzip.GzipFile(draft, "wb", compresslevel=1, mtime=0) as file:
        file.write(native.header(gyro=True))
        for block in blocks:
            assert block.gyro_dps is not None
            columns = [block.time_us / US, *np.rint(block.acc_mg).astype(np.int32).T, *block.gyro_dps.T]
            file.write(pl.DataFrame(columns).write_csv(include_header=False, float_precision=2).encode())
            on_written(len(block))
