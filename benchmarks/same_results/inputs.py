"""Makes the folder of inputs that both sides are given. `probe/cases.py` says how each is used.

public/       The public recordings
released/     The fixtures of tests/released
simulated/    What `lidwatch simulate` writes, and a patchwork of it
made-up/      A small recording in every format
dose-sheets/  Sheets of doses
damaged/      Damaged copies, under the path of the sound file
"""

import hashlib
import shutil
import subprocess
import sys
from functools import partial
from pathlib import Path
from random import Random

from benchmarks.same_results import cache, checkout, made_up
from benchmarks.same_results.damage import damaged_copies
from benchmarks.same_results.errors import CannotCompare
from benchmarks.same_results.patchwork import write_patchwork
from benchmarks.same_results.sides import Side

WHOLE_SETS = ("devices", "cases", "life", "parkinsons")
ACTIVITIES_FROM_EACH_STUDY = 5
LARGEST_DAMAGED_BYTES = 300_000
FIXTURES = "tests/released"
SIMULATIONS = {
    "wrist": ["--hours", "5.5", "--site", "right_wrist"],
    "six-bands": ["--hours", "0.5", "--start", "2026-06-01T12:30"],
    "night": ["--hours", "1.5", "--start", "2026-06-01T22:45", "--site", "left_wrist"],
    "cohort": ["--cohort", "6"],
}


def public_files(data: Path | None, *, everything: bool) -> dict[str, Path]:
    """The public files to compare, by their path below `data`. Of activities/, a seeded few unless `everything`."""
    if data is None:
        return {}
    for name in (*WHOLE_SETS, "activities"):
        if not (data / name).is_dir():
            raise CannotCompare(f"{data} has no folder {name}; correct LIDWATCH_DATA, or unset it")

    chosen = []
    for name in WHOLE_SETS:
        chosen += _files_in(data / name)
    for study in sorted((data / "activities").glob("*/")):
        files = _files_in(study)
        if not everything and len(files) > ACTIVITIES_FROM_EACH_STUDY:
            files = Random(study.name).sample(files, ACTIVITIES_FROM_EACH_STUDY)
        chosen += files
    return {path.relative_to(data).as_posix(): path for path in chosen}


def prepared(public: dict[str, Path], tree: Path, simulator: Side) -> Path:
    """The folder of inputs. It is kept for later runs, since it does not matter which version simulated them."""
    makers = ("benchmarks/same_results/*.py", "benchmarks/parts/device_files.py", f"{FIXTURES}/v*/*")
    depends_on = [cache.digest_of(tree, *makers)]
    for name, path in public.items():
        depends_on += [name, hashlib.sha256(path.read_bytes()).hexdigest()]
    return cache.entry("inputs", depends_on, partial(_write, public, tree, simulator))


def _files_in(folder: Path) -> list[Path]:
    paths = sorted(folder.rglob("*"))
    return [path for path in paths if path.is_file() and not path.name.startswith(("LICENSE", "README"))]


def _write(public: dict[str, Path], tree: Path, simulator: Side, folder: Path) -> None:
    for name, path in public.items():
        checkout.copy_file(path, folder / "public" / name)
    for release in (tree / FIXTURES).glob("v*/"):
        shutil.copytree(release, folder / "released" / release.name)
    made_up.write_recordings(folder / "made-up")
    made_up.write_dose_sheets(folder / "dose-sheets")
    for name, options in SIMULATIONS.items():
        _simulate(simulator, folder, ["--out", f"simulated/{name}", *options])
    write_patchwork(folder / "simulated/wrist/right_wrist.csv.gz", folder / "simulated/patchwork.csv.gz")
    _write_damaged(folder)


def _simulate(simulator: Side, folder: Path, options: list[str]) -> None:
    command = [sys.executable, "-P", "-m", "lidwatch", "simulate", *options]
    run = subprocess.run(command, cwd=folder, env=simulator.environment(), capture_output=True, text=True)
    if run.returncode != 0:
        raise CannotCompare(f"lidwatch simulate failed on {simulator.name}:\n{run.stderr[-3000:]}")


def _write_damaged(folder: Path) -> None:
    patterns = ("made-up/*", "dose-sheets/*", "public/devices/*/*", "released/*/model.toml", "simulated/*/labels.csv")
    for pattern in patterns:
        for sound in sorted(folder.glob(pattern)):
            if sound.stat().st_size > LARGEST_DAMAGED_BYTES and pattern.startswith("public"):
                continue
            name = sound.relative_to(folder)
            for damage, content in damaged_copies(sound.read_bytes(), seed=name.as_posix()).items():
                copy = folder / "damaged" / name.parent / f"{damage}-{name.name}"
                copy.parent.mkdir(parents=True, exist_ok=True)
                copy.write_bytes(content)
