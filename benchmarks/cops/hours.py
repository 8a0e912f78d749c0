"""Measures and interprets one person's week, and sets each of the diary's answers beside its hour."""

from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from zipfile import ZipFile, ZipInfo
from zoneinfo import ZoneInfo

import numpy as np

from benchmarks.cops import archive
from benchmarks.cops.archive import WristHour
from benchmarks.cops.cache import Cache
from benchmarks.cops.diary import Answer, read_diary
from inference.epoch import EPOCH_S, Epoch, Site
from inference.errors import InputError
from inference.interpreting.day import interpret
from inference.interpreting.lanes import Lane
from inference.interpreting.model import Model
from inference.interpreting.track import Track
from inference.measuring.measure import measure_stream
from inference.zones import Zones

HOUR_EPOCHS = 3600 // EPOCH_S


@dataclass(frozen=True)
class Hour:
    person: str
    answer: Answer
    lane: Lane  # Both wrists, as the chart's timeline combines them


@dataclass
class Person:
    name: str
    hours: list[Hour] = field(default_factory=list)
    counts: Counter[str] = field(default_factory=Counter)


def person_in(path: Path, model: Model, cache: Cache, skip: Callable[[str], None]) -> Person:
    """Every recording is measured, named in the diary or not, since sleep and wear depend on the hours around."""
    person, epochs, read = Person(path.stem), defaultdict[Site, list[Epoch]](list), set()
    with archive.opened(path) as opened:
        answers, members = read_diary(archive.diary_text(opened), skip), archive.recordings(opened)
        for file, member in sorted(members.items()):
            try:
                epochs[file.site] += cache.epochs(member, partial(_measured, opened, member, file, model))
                read.add(file)
            except InputError as error:
                skip(f"{member.filename}: {error}")
    for start, site in sorted({file for answer in answers for file in answer.files} - set(members)):
        skip(f"day {(start - archive.DAY_0).days}, {start:%H:%M}, {site}: the diary names a file that is not there")

    tracks = {site: Track.of(own) for site, own in epochs.items() if own}
    dates = {file.start.date() for file in read}
    timelines = {date: interpret(date, Zones(ZoneInfo("UTC")), tracks, [], model).timeline for date in dates}
    for answer in answers:
        lane = Lane.empty(HOUR_EPOCHS)
        if read.intersection(answer.files):
            start = answer.files[0].start
            lane = timelines[start.date()][start.hour * HOUR_EPOCHS : (start.hour + 1) * HOUR_EPOCHS]
        person.hours.append(Hour(person.name, answer, lane))
    person.counts["files"] = len(read)
    for track in tracks.values():
        person.counts["epochs"] += int(np.isfinite(track.context["movement_mg"]).sum())
        person.counts["with_temperature"] += int(np.isfinite(track.context["temperature_c"]).sum())
    return person


def _measured(opened: ZipFile, member: ZipInfo, file: WristHour, model: Model) -> list[Epoch]:
    return list(measure_stream([archive.samples_of(opened, member, file.start)], file.site, model.classifiers))
