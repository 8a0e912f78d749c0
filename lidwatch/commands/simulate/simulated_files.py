"""Writes the synthetic wearer to files that `analyse` and `replay` read."""

import gzip
import math
from collections.abc import Callable, Iterable, Sequence
from datetime import date, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl

from firmware_sim import cohort, fingers
from firmware_sim.block import MINUTE
from firmware_sim.routine import DAY_MINUTES, SIX_SITES, Routine, plan
from firmware_sim.wearer import Wearer
from inference.atomic_write import drafted, write_whole
from inference.epoch import Site, as_site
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
    """Write one patient's recordings, doses and ground truth, and return their paths."""
    chosen = chosen_sites(sites) or list(SIX_SITES)
    first_day, first, last = recorded_minutes(start, hours)
    routine = plan(seed, first_day, math.ceil(last / DAY_MINUTES))
    wearer = Wearer(routine, seed)

    folder.mkdir(parents=True, exist_ok=True)
    paths = [folder / f"{site}.csv.gz" for site in chosen]
    with progress("Simulating", len(chosen) * (last - first) * MINUTE) as advance:
        for site, path in zip(chosen, paths, strict=True):
            write_recording(path, wearer.movement(site, first, last), advance)
    paths += write_doses_and_truth(folder, routine, first, last)
    warn_of_earlier_files(folder, _ANY_THAT_WE_WRITE, [path.name for path in paths])
    return paths


def chosen_sites(typed: Sequence[str]) -> list[Site]:
    """The sites that were asked for, each once."""
    sites = list(dict.fromkeys(map(as_site, typed)))
    if not set(sites) <= set(SIX_SITES):
        raise InputError(f"the simulated patient's sites have sides; use {', '.join(SIX_SITES)}")
    return sites


def recorded_minutes(start: str, hours: float) -> tuple[date, int, int]:
    """The first day, and the minutes after its midnight at which the recording begins and ends."""
    begin = parse_time(start, ZoneInfo("UTC"), origin="--start")
    first = begin.hour * 60 + begin.minute
    return begin.date(), first, first + round(hours * 60)


def write_doses_and_truth(folder: Path, routine: Routine, first: int, last: int) -> list[Path]:
    """Write those of the minutes from `first` to before `last`, and return the two paths."""
    since = routine.start + timedelta(minutes=first)
    until = routine.start + timedelta(minutes=last)
    doses = [dose for dose in routine.doses if since <= dose.time < until]
    write_whole(folder / "doses.csv", doses_csv(doses))
    write_whole(folder / "truth.csv", routine.truth_csv(first, last))
    return [folder / "doses.csv", folder / "truth.csv"]


def write_cohort(folder: Path, *, seed: int, people: int) -> Path:
    """Write a rated session for each person, and return the path of their labels."""
    folder.mkdir(parents=True, exist_ok=True)
    rows = []
    written = ["labels.csv"]
    with progress("Simulating", people) as advance:
        for number in range(1, people + 1):
            subject = f"simulated-{number:02}"
            name = f"{subject}.csv.gz"
            own_seed = 1000 * seed + number
            routine, parts = cohort.session(own_seed)
            write_recording(folder / name, Wearer(routine, own_seed).movement("right_wrist"))
            written.append(name)
            for minute, activity, grade in parts:
                row = {"file": name, "subject": subject, "site": "right_wrist", "grade": grade}
                row |= {"start_s": 60 * minute, "end_s": 60 * (minute + cohort.PART_MINUTES)}
                row |= {"activity": activity, "simulated": "yes"}
                rows.append(row)
            advance(1)
    write_whole(folder / "labels.csv", csv_text(list(rows[0]), rows))
    warn_of_earlier_files(folder, _ANY_THAT_WE_WRITE, written)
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
    path: Path, blocks: Iterable[Samples], on_written: Callable[[int], None] = lambda rows: None, *, gyro: bool = True
) -> None:
    """Write samples as gzipped CSV, at a real band's resolution."""
    with drafted(path) as draft, gzip.GzipFile(draft, "wb", compresslevel=1, mtime=0) as file:
        file.write(native.header(gyro=gyro))
        for block in blocks:
            columns = [block.time_us / US, *np.rint(block.acc_mg).astype(np.int32).T]
            if gyro:
                assert block.gyro_dps is not None
                columns += list(block.gyro_dps.T)
            file.write(pl.DataFrame(columns).write_csv(include_header=False, float_precision=2).encode())
            on_written(len(block))
