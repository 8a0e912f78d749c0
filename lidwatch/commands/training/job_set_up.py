"""Opens labelled recordings for the commands that train and judge, and refuses early what cannot work."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryFile

import numpy as np

from evolution.classes import Classes, split_people
from evolution.runner import Runner
from evolution.segments import Segment, load_segments
from evolution.training import Study
from inference import toml_file
from inference.errors import InputError
from inference.recordings.sheets.label_file import Label, read_labels
from inference.recordings.source import ReadOptions
from lidwatch.console import progress, say


def segments_of(labels: Sequence[Label], options: ReadOptions) -> list[Segment]:
    with progress("Reading", len(labels)) as advance:
        return load_segments(labels, options, advance, lambda words: say(f"warning: {words}"))


def study_of(path: Path, classes: Classes, options: ReadOptions, seed: int) -> Study:
    labels = classes.chosen(read_labels(path, ["site", classes.column]))
    split_people([label.subject for label in labels], np.array([classes.of(label) for label in labels]), seed)
    study = Study.of(segments_of(labels, options), classes, seed)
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


@contextmanager
def running(
    out: Path, runs: int, seed: int, workers: int | None, scheduler: str | None, *, tasks: int = 1
) -> Iterator[Runner]:
    folder = out.with_name(f"{out.name}.runs")
    with progress("Evolving", runs * tasks) as advance:
        runner = Runner(runs, seed, folder, workers, scheduler, advance)
        try:
            yield runner
        except KeyboardInterrupt:
            say(f"Interrupted. Finished runs are kept in {folder}; the same command carries on from them.")
            raise
    runner.tidy()
