"""The process that reads and measures one uploaded file, and the forms in which it answers the server.

It is given the path of the file, and of one for the epochs. Its job is a line of JSON on standard input. It answers
in lines of JSON: `done`, from time to time, and then one of `about`, `error` and `disk_full`.
"""

import gzip
import hashlib
import json
import os
import shutil
import struct
import sys
import tempfile
import threading
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path, PurePosixPath
from typing import IO, Any, Literal
from zoneinfo import ZoneInfo

from pydantic import BaseModel, Field

from inference.epoch import Epoch, Site
from inference.errors import InputError, LidwatchError
from inference.measuring.classifier import Classifier
from inference.measuring.measure import measure_stream
from inference.notices import Notice
from inference.printable import excerpt
from inference.recordings.between.kept_time import asked_slots, choose_kept_time
from inference.recordings.flag_names import renamed
from inference.recordings.reader import Recording
from inference.recordings.typed_options import read_options
from inference.zones import Zones
from server.storage.disk_space import is_lack_of_space

PIECE_EPOCHS = 1000  # No process holds more at once.
MOST_NOTICES = 50
LONGEST_NOTICE = 500
FIELDS = {
    "--rate": "Rate",
    "--units": "Unit",
    "--start": "Start",
    "--date-order": "Dates",
    "--utc-offset": "Offset",
    "--from": "Keep from",
    "--to": "Keep to",
}
_ON_THE_PAGE = {flag: f"“{name}”" for flag, name in FIELDS.items()} | {"--site": "“Worn at”", "--tz": "a time zone"}
_PIECE_LENGTH = struct.Struct("<I")


class Choices(BaseModel):
    """What a file may leave unsaid."""

    name: str = Field(min_length=1, max_length=255)
    site: Site | None = None
    start: str | None = Field(default=None, max_length=40)
    rate: float | None = None
    units: Literal["g", "mg", "m/s2"] | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    utc_offset: str | None = Field(default=None, max_length=12)
    since: str | None = Field(default=None, max_length=40)
    until: str | None = Field(default=None, max_length=40)


class About(BaseModel):
    """What was found in a file. In version 1, its epochs were always stored as one piece."""

    version: Literal[1, 2] = 2
    choices: Choices
    sha256: str
    device: str | None
    wearer: str | None = None
    site: Site | None = None  # That it was read as, if anything says
    site_evidence: str = ""  # What the file or its name says of that
    has_other_sensors: bool = False  # Then it must be read again for another site.
    notices: list[Notice] = []  # Shown once, and not stored. Earlier releases stored them as `quality`.
    first_slot: int
    last_slot: int
    measured: int  # Epochs with enough samples


def pieces_in(file: IO[bytes]) -> Iterator[bytes]:
    """The pieces that the process wrote. Each is gzipped lines of JSON, with an epoch to a line."""
    file.seek(0)
    for header in iter(lambda: file.read(_PIECE_LENGTH.size), b""):
        (length,) = _PIECE_LENGTH.unpack(header)
        yield file.read(length)


def _write_piece(file: IO[bytes], epochs: Sequence[Epoch]) -> None:
    lines = "".join(f"{epoch.model_dump_json()}\n" for epoch in epochs)
    piece = gzip.compress(lines.encode(), compresslevel=1)
    file.write(_PIECE_LENGTH.pack(len(piece)) + piece)


def _tell(**word: Any) -> None:
    print(json.dumps(word), flush=True)


def _opened(path: Path, choices: Choices, zone: str) -> Recording:
    """The recording, which tells the server of its progress as it is read."""
    size = max(path.stat().st_size, 1)
    done = 0

    def advance(more: int) -> None:
        nonlocal done
        done += more
        _tell(done=min(done / size, 1))

    options = read_options(zone, **choices.model_dump(exclude={"name", "site"}))
    recording = Recording(path, options)
    recording.named_path = PurePosixPath(choices.name)
    recording.on_progress = advance
    return recording


def _kept_epochs(recording: Recording, site: Site, classifiers: Sequence[Classifier], zones: Zones) -> Iterator[Epoch]:
    """The epochs between the dates that were given. When they end, the recording is told what was left out."""
    between = recording.source.options.between
    asked = asked_slots(between, zones)
    recorded = set()
    for epoch in measure_stream(recording, site, classifiers):
        if recording.source.undated:
            raise InputError("it has no date; say when it began with --start")
        recorded.add(epoch.slot)
        if epoch.slot in asked:
            yield epoch
    kept = choose_kept_time(between, zones, recorded | recording.source.far_slots)
    recording.source.tell(*kept.notices())


def _measure(path: Path, out: IO[bytes], job: dict[str, Any]) -> About:
    choices = Choices(**job["choices"])
    recording = _opened(path, choices, job["zone"])
    classifiers = [Classifier(document, "the patient's model") for document in job["classifiers"]]
    site = recording.find_site(choices.site, hold=True)
    epochs = _kept_epochs(recording, site, classifiers, Zones(ZoneInfo(job["zone"])))
    first_slot = 0
    last_slot = 0
    measured = 0
    for batch in iter(lambda: list(islice(epochs, PIECE_EPOCHS)), []):
        _write_piece(out, batch)
        first_slot = first_slot or batch[0].slot
        last_slot = batch[-1].slot
        measured += sum(epoch.context is not None for epoch in batch)
    if not measured:
        raise InputError("no half minute of it is whole, so nothing can be measured; check that it is the right file")
    with path.open("rb") as file:
        sha256 = hashlib.file_digest(file, "sha256").hexdigest()
    about = About(
        choices=choices,
        sha256=sha256,
        device=recording.source.device,
        wearer=excerpt(recording.source.wearer) or None,
        has_other_sensors=recording.source.has_other_sensors,
        notices=[_for_the_page(notice) for notice in recording.quality()[:MOST_NOTICES]],
        first_slot=first_slot,
        last_slot=last_slot,
        measured=measured,
    )
    clue = recording.site_choice.strongest
    if clue:
        about.site = site
    if clue and not choices.site:
        about.site_evidence = str(clue)
    return about


def in_the_pages_terms(words: str) -> str:
    return renamed(words, _ON_THE_PAGE)


def _for_the_page(notice: Notice) -> Notice:
    return replace(notice, words=in_the_pages_terms(notice.words)[:LONGEST_NOTICE])


def _end_with_server(orders: int) -> None:
    """The pipe from the server closes when the server goes, however it goes."""
    while os.read(orders, 1):
        pass
    shutil.rmtree(os.environ["TMPDIR"], ignore_errors=True)
    os._exit(1)


def _take_standard_input() -> int:
    """Move it to a descriptor of its own. While a thread waits on standard input, Windows may hang in loading a DLL."""
    moved = os.dup(0)
    with Path(os.devnull).open("rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    return moved


def _main(path: Path, out: Path) -> None:
    job = json.loads(input())
    tempfile.tempdir = os.environ["TMPDIR"]  # If that is full, Python would choose another, which nothing sweeps.
    threading.Thread(target=_end_with_server, args=[_take_standard_input()], daemon=True).start()
    if sys.platform != "win32":
        os.nice(10)
    try:
        with out.open("r+b") as epochs:
            about = _measure(path, epochs, job)
        _tell(about=about.model_dump())
    except MemoryError:
        _tell(error="the server ran out of memory; tell its administrator")
    except (LidwatchError, OSError) as error:
        if is_lack_of_space(error) or is_lack_of_space(error.__cause__):
            _tell(disk_full=True)
        elif isinstance(error, LidwatchError):
            _tell(error=in_the_pages_terms(str(error).removeprefix(f"{path}: ")))
        else:
            _tell(error=f"the server could not write its results ({error.strerror}); tell its administrator")


if __name__ == "__main__":
    _main(*map(Path, sys.argv[1:]))
