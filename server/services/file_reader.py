"""Takes an uploaded file, and has it read in a process of its own, so that no decoder can stall or abort the server."""

import asyncio
import json
import os
import subprocess
import sys
from collections.abc import AsyncGenerator, AsyncIterator, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from tempfile import gettempdir
from typing import IO, Any, NamedTuple

from starlette.concurrency import run_in_threadpool

from inference.errors import InputError
from inference.measuring.classifier import Classifier
from inference.scratch import scratch_folder
from server.services import reader_process
from server.services.reader_process import About, Choices
from server.services.shared_file import SharedFile
from server.storage.disk_space import DiskFullError, check_room

LONGEST_S = 3600


class Measured(NamedTuple):
    """A file that has been read. Its pieces of epochs can be had only until `read` goes on."""

    about: About
    pieces: Iterator[bytes]


async def received(chunks: AsyncIterator[bytes], expected_bytes: int) -> SharedFile:
    """The chunks in a temporary file, which the caller closes."""
    await run_in_threadpool(check_room, Path(gettempdir()), expected_bytes)
    with ExitStack() as stack:
        shared = stack.enter_context(closing(SharedFile()))
        async for chunk in chunks:
            await run_in_threadpool(shared.file.write, chunk)
        shared.file.flush()
        stack.pop_all()
    return shared


async def read(
    upload: SharedFile, choices: Choices, zone: str, classifiers: Sequence[Classifier]
) -> AsyncGenerator[float | Measured, None]:
    """The share done, from time to time, and then the result."""
    job = {"choices": choices.model_dump(), "zone": zone, "classifiers": [each._document for each in classifiers]}
    deadline = asyncio.get_running_loop().time() + LONGEST_S
    with closing(SharedFile()) as epochs:
        with _reader(upload, epochs) as (orders, answers):
            await asyncio.to_thread(_send, job, orders)
            word = await _next_word(answers, deadline)
            while "done" in word:
                yield float(word["done"])
                word = await _next_word(answers, deadline)
        if "disk_full" in word:
            raise DiskFullError(gettempdir())
        if "error" in word:
            raise InputError(word["error"])
        yield Measured(About.model_validate(word["about"]), reader_process.pieces_in(epochs.file))


@contextmanager
def _reader(upload: SharedFile, epochs: SharedFile) -> Iterator[tuple[IO[bytes], IO[bytes]]]:
    """The pipes to and from a new reader. When the block ends it is killed, and what it unpacked is deleted.

    asyncio does not start it, since the loop that we use on Windows cannot.
    """
    with scratch_folder() as scratch:
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", reader_process.__name__, upload.path, epochs.path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,  # It may quote the file.
            pass_fds=[*upload.descriptors, *epochs.descriptors],
            env=os.environ | {"TMPDIR": str(scratch)},
        )
        assert process.stdin
        assert process.stdout
        try:
            yield process.stdin, process.stdout
        finally:
            process.kill()
            with suppress(OSError):  # Part of its job may be unsent.
                process.stdin.close()
            process.stdout.close()
            process.wait()  # Windows deletes no file that it still has open.


def _send(job: dict[str, Any], orders: IO[bytes]) -> None:
    with suppress(OSError):  # The reader has stopped, and its silence will show that.
        orders.write(json.dumps(job).encode() + b"\n")
        orders.flush()


async def _next_word(answers: IO[bytes], deadline: float) -> dict[str, Any]:
    try:
        async with asyncio.timeout_at(deadline):
            line = await asyncio.to_thread(answers.readline)
    except TimeoutError:
        raise InputError(f"reading it took over {LONGEST_S // 60} minutes; split the file") from None
    if not line:
        raise InputError("the reader stopped: the file is damaged, or the server ran out of memory; try it again")
    word: dict[str, Any] = json.loads(line)
    return word
