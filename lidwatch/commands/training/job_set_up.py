"""Opens labelled recordings for the commands that train and judge, and refuses early what cannot work."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryFile

import numpy as np

from evolution.classes import Classes, split_people
from evolution.engine import Budget
from evolution.inputs import budget_for, without_limit
from evolution.ircgp import Ircgp
from evolution.job_key import job_key
from evolution.runner import Runner
from evolution.segments import Segment, load_segments
from evolution.training import Study
from inference import toml_file
from inference.errors import InputError
from inference.recordings.sheets.label_file import Label, read_labels
from inference.recordings.typed_options import read_options
from lidwatch.commands.options import Reading
from lidwatch.commands.training.training_options import Search, Sides
from lidwatch.console import progress, say, warn


def classes_of(sides: Sides) -> Classes:
    return Classes(sides.label, sides.positive, sides.negative)


def budget_of(species: Ircgp, search: Search) -> Budget:
    return budget_for(species, search.population, search.generations, search.patience)


def segments_of(labels: Sequence[Label], reading: Reading) -> list[Segment]:
    options = read_options(**vars(reading))
    with progress("Reading", len(labels)) as advance:
        return load_segments(labels, options, advance, warn)


def study_of(path: Path, sides: Sides, reading: Reading, seed: int) -> Study:
    classes = classes_of(sides)
    labels = classes.chosen(read_labels(path, ["site", classes.column], warn))
    split_people([label.subject for label in labels], np.array([classes.of(label) for label in labels]), seed)
    study = Study.of(segments_of(labels, reading), classes, seed)
    for name, (segments, positive) in study.sets.items():
        people = len({segment.label.subject for segment in segments})
        say(
            f"{name.capitalize()}: {people} people, {positive.sum()} positive and {(~positive).sum()} negative segments"
        )
    return study


def writable(out: Path) -> Path:
    """Found out before the long work, and not after it."""
    if out.is_dir():
        raise InputError(f"{out} is a folder; give --out a file's name")
    out.parent.mkdir(parents=True, exist_ok=True)
    TemporaryFile(dir=out.parent).close()
    return out


def replaceable(out: Path, kind: str) -> Path:
    """A new file may take the place of one of its own kind, and of nothing else."""
    if writable(out).suffix.lower() != ".toml":
        raise InputError(f"--out is {out}; end it with .toml")
    if out.is_file() and out.stat().st_size and toml_file.read(out).get("format") != f"lidwatch-{kind}":
        raise InputError(f"{out} exists and is no {kind} file; give --out another name")
    return out


def as_begun(chosen: Sequence[Ircgp], study: Study, search: Search, out: Path) -> list[Ircgp]:
    """For a job with no --bandwidth. If it was interrupted while no limit was the default, it carries on with none."""
    if (folder := _runs_folder(out)).is_dir():
        unlimited = list(map(without_limit, chosen))
        keys = (job_key(study.task(species, budget_of(species, search)), search.seed) for species in unlimited)
        if any(any(folder.glob(f"{key}-*.json")) for key in keys):
            say(f"warning: the runs in {folder} have no limit of bandwidth; give --bandwidth 8 to start afresh")
            return unlimited
    return list(chosen)


def _runs_folder(out: Path) -> Path:
    return out.with_name(f"{out.name}.runs")


@contextmanager
def running(out: Path, runs: int, search: Search, *, tasks: float = 1) -> Iterator[Runner]:
    folder = _runs_folder(out)
    with progress("Evolving", runs * tasks) as advance:
        runner = Runner(runs, search.seed, folder, search.workers, search.scheduler, advance)
        try:
            yield runner
        except KeyboardInterrupt:
            say(f"Interrupted. Finished runs are kept in {folder}; the same command carries on from them.")
            raise
    runner.tidy()
