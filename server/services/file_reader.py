"""Reads and measures an uploaded file in a process of its own, so that no decoder can stall or abort the server."""

import asyncio
import fcntl
import gzip
import hashlib
import json
import os
import shutil
import sys
import threading
from collections.abc import AsyncIterator, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryFile, gettempdir, mkdtemp
from typing import IO, Any, Literal

from pydantic import BaseModel, Field

from inference.epoch import Site
from inference.errors import InputError, LidwatchError
from inference.measuring.classifier import Classifier
from inference.measuring.measure import measure_stream
from inference.recordings.reader import Recording
from inference.recordings.typed_options import read_options, renamed

LONGEST_S = 3600
SCRATCH_PREFIX = "lidwatch-upload-"
FIELDS = {"--rate": "Rate", "--units": "Unit", "--start": "Start", "--date-order": "Dates", "--utc-offset": "Offset"}
_ON_THE_PAGE = {flag: f"“{name}”" for flag, name in FIELDS.items()} | {"--site": "“Worn at”", "--tz": "a time zone"}


class Choices(BaseModel):
    """What a file may leave unsaid."""

    name: str = Field(min_length=1, max_length=255)
    site: Site | None = None
    start: str | None = Field(default=None, max_length=40)
    rate: float | None = None
    units: Literal["g", "mg", "m/s2"] | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    utc_offset: str | None = Field(default=None, max_length=12)


class About(BaseModel):
    version: Literal[1] = 1
    choices: Choices
    sha256: str
    device: str | None
    quality: list[str]
    first_slot: int
    last_slot: int
    measured: int  # Epochs with enough samples


async def read(
    file: IO[bytes], choices: Choices, zone: str, classifiers: Sequence[Classifier]
) -> AsyncIterator[float | tuple[About, bytes]]:
    """The share done, from time to time, and then the result with its epochs as gzipped lines of JSON."""
    with _scratch() as scratch, TemporaryFile() as epochs:
        job = {"choices": choices.model_dump(), "zone": zone, "classifiers": [c._document for c in classifiers]}
        process = await asyncio.create_subprocess_exec(
            *(sys.executable, "-P", "-m", __name__, str(file.fileno()), str(epochs.fileno())),
            stdin=asyncio.subprocess.PIPE,
            stdout=asyncio.subprocess.PIPE,
            stderr=asyncio.subprocess.DEVNULL,  # It may quote the file.
            pass_fds=(file.fileno(), epochs.fileno()),
            env=os.environ | {"TMPDIR": scratch},
            limit=2**22,
        )
        assert process.stdin
        assert process.stdout
        deadline = asyncio.get_running_loop().time() + LONGEST_S
        try:
            process.stdin.write(json.dumps(job).encode() + b"\n")
            while line := await asyncio.wait_for(
                process.stdout.readline(), deadline - asyncio.get_running_loop().time()
            ):
                if "error" in (word := json.loads(line)):
                    raise InputError(word["error"])
                if "about" in word:
                    epochs.seek(0)
                    yield About.model_validate(word["about"]), epochs.read()
                    return
                yield float(word["done"])
            raise InputError("the reader stopped: the file is damaged, or the server ran out of memory; try it again")
        except TimeoutError:
            raise InputError(f"reading it took over {LONGEST_S // 60} minutes; split the file") from None
        finally:
            with suppress(ProcessLookupError):
                process.kill()
            process.stdin.close()


def sweep() -> None:
    """What a reader had unpacked when the machine went down."""
    for folder in Path(gettempdir()).glob(f"{SCRATCH_PREFIX}*"):
        with suppress(OSError), (folder / "lock").open() as lock:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            shutil.rmtree(folder)


@contextmanager
def _scratch() -> Iterator[str]:
    folder = Path(mkdtemp(prefix=SCRATCH_PREFIX))
    try:
        with (folder / "locking").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            (folder / "locking").rename(folder / "lock")
            yield str(folder)
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _end_with_server() -> None:
    while os.read(0, 1):
        pass
    shutil.rmtree(os.environ["TMPDIR"], ignore_errors=True)
    os._exit(1)


def _tell(**word: Any) -> None:
    print(json.dumps(word), flush=True)


def _measure(path: Path, out: IO[bytes], job: dict[str, Any]) -> About:
    choices, size, done = Choices(**job["choices"]), path.stat().st_size, 0

    def advance(more: int) -> None:
        nonlocal done
        _tell(done=min((done := done + more) / max(size, 1), 1))

    options = read_options(job["zone"], **choices.model_dump(exclude={"name", "site"}))
    recording, slots, measured = Recording(path, options, choices.site or ""), [], 0
    recording.on_progress = advance
    classifiers = [Classifier(document, "the patient's model") for document in job["classifiers"]]
    with gzip.open(out, "wt", compresslevel=1) as lines:
        for epoch in measure_stream(recording, choices.site or "wrist", classifiers):
            if recording.source.undated:
                raise InputError("it has no date; say when it began with --start")
            print(epoch.model_dump_json(), file=lines)
            slots.append(epoch.slot)
            measured += epoch.context is not None
    if not measured:
        raise InputError("no half minute of it is whole, so nothing can be measured; check that it is the right file")
    with path.open("rb") as file:
        sha256 = hashlib.file_digest(file, "sha256").hexdigest()
    quality = [renamed(line, _ON_THE_PAGE)[:500] for line in recording.quality()[:50]]
    return About(
        choices=choices,
        sha256=sha256,
        device=recording.source.device,
        quality=quality,
        first_slot=slots[0],
        last_slot=slots[-1],
        measured=measured,
    )


def _main(file: int, out: int) -> None:
    job, path = json.loads(input()), Path(f"/dev/fd/{file}")  # The file has no name, so no crash can leave it behind.
    threading.Thread(target=_end_with_server, daemon=True).start()
    os.nice(10)
    try:
        with os.fdopen(out, "wb") as epochs:
            about = _measure(path, epochs, job)
        _tell(about=about.model_dump())
    except LidwatchError as error:
        _tell(error=renamed(str(error).removeprefix(f"{path}: "), _ON_THE_PAGE))
    except MemoryError:
        _tell(error="the server ran out of memory; tell its administrator")


if __name__ == "__main__":
    _main(*map(int, sys.argv[1:]))
