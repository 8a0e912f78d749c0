"""What commands print, with their warnings, errors and exit status."""

import re
from collections.abc import Iterator
from pathlib import Path

from benchmarks.same_results.probe import cases, command

SMALL = "made-up/ax3.cwa"
COMMANDS = (
    "",
    "no-such-command",
    "analyse",
    "analyse no-such-file.csv",
    "analyse made-up",
    "analyse dose-sheets/doses-plain.csv",
    "analyse released/v1/server.sqlite.gz",
    "analyse released/v1/band.json",
    f"analyse {SMALL} {SMALL}",
    f"analyse {SMALL} made-up/elapsed.csv",
    f"analyse {SMALL} --site elbow",
    f"analyse {SMALL} --site head --site trunk",
    f"analyse {SMALL} --tz Mars/Olympus",
    f"analyse {SMALL} --units furlongs",
    f"analyse {SMALL} --utc-offset noon",
    f"analyse {SMALL} --rate 0",
    f"analyse {SMALL} --start never",
    f"analyse {SMALL} --format yaml",
    f"analyse {SMALL} --doses no-such-file.csv",
    f"analyse {SMALL} --doses {SMALL}",
    f"analyse {SMALL} --out {SMALL}",
    f"analyse {SMALL} --model no-such-model",
    f"analyse {SMALL} --model default-v1",
    f"analyse {SMALL} --model released/v1/model.toml",
    f"analyse {SMALL} --model released/v2/model.toml",
    f"analyse {SMALL} --model released/v1/classifier.toml",
    f"analyse {SMALL} --model released/v2/ensemble.toml",
    f"analyse {SMALL} --classifier eq3 --classifier eq4",
    "simulate --out refused --site wrist",
    "calibrate dose-sheets/doses-plain.csv --out refused.toml",
    "admin users --database sqlite:///no-such-file.db",
)


def results() -> Iterator[tuple[str, str]]:
    command.must_succeed("analyse", cases.TRUNK)
    for case in cases.combined_files() + cases.sound_files() + cases.dose_sheets() + cases.damaged_files():
        yield _said("analyse", *case.arguments)
    for line in COMMANDS:
        yield _said(*line.split())
    for model in cases.files("damaged/released/**/*"):
        yield _said("analyse", SMALL, "--model", model)
    yield from _damaged_labels()
    yield from _help()
    yield from command.with_its_files("patient", "simulate", "--out", "patient", "--hours", "0.1")


def _said(*arguments: str) -> tuple[str, str]:
    return " ".join(["lidwatch", *arguments]), str(command.lidwatch(*arguments))


def _damaged_labels() -> Iterator[tuple[str, str]]:
    """A sheet of labels names its recordings from its own folder, so both are put in a new one."""
    folder = Path("labelled")
    folder.mkdir()
    sheets = cases.files("damaged/simulated/cohort/*")
    for name in cases.files("simulated/cohort/*.gz") + sheets:
        path = Path(name)
        (folder / path.name).write_bytes(path.read_bytes())
    for name in sheets:
        sheet = folder / Path(name).name
        yield _said("calibrate", str(sheet), "--out", str(sheet.with_suffix(".toml")))


def _help(*words: str) -> Iterator[tuple[str, str]]:
    """The help of a command, and of every command below it."""
    name, text = _said(*words, "--help")
    yield name, text
    listing = text.partition("\nCommands:\n")[2]
    for below in re.findall(r"^  ([a-z][a-z-]*)", listing, re.MULTILINE):
        yield from _help(*words, below)
