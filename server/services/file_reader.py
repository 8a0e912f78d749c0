"""Takes an uploaded file, and has it read in a process of its own, so that no decoder can stall or abort the server."""

import asyncio
import json
import os
import sys
from collections.abc import AsyncGenerator, AsyncIterator, Iterator, Sequence
from contextlib import ExitStack, asynccontextmanager, suppress
from pathlib import Path
from tempfile import TemporaryFile, gettempdir
from typing import IO, Any, NamedTuple

from starlette.concurrency import run_in_threadpool

from inference.errors import InputError
from inference.measuring.classifier import Classifier
from inference.scratch import scratch_folder
from server.services import reader_process
from server.services.reader_process import About, Choices
from server.storage.disk_space import DiskFullError, check_room

LONGEST_S = 3600


class Measured(NamedTuple):
    """A file that has been read. Its pieces of epochs can be had only until `read` goes on."""

    about: About
    pieces: Iterator[bytes]


async def received(chunks: AsyncIterator[bytes], expected_bytes: int) -> IO[bytes]:
    """The chunks in a temporary file, which the caller closes. It has no name, so it is gone when the process is."""
    await run_in_threadpool(check_room, Path(gettempdir()), expected_bytes)
    with ExitStack() as stack:
        file = stack.enter_context(TemporaryFile())
        async for chunk in chunks:
            await run_in_threadpool(file.write, chunk)
        file.flush()
        stack.pop_all()
    return file


async def read(
    file: IO[bytes], choices: Choices, zone: str, classifiers: Sequence[Classifier]
) -> AsyncGenerator[float | Measured, None]:
    """The share done, from time to time, and then the result."""
    job = {"choices": choices.model_dump(), "zone": zone, "classifiers": [each._document for each in classifiers]}
    deadline = asyncio.get_running_loop().time() + LONGEST_S
    with TemporaryFile() as epochs:
        async with _reader(file, epochs, job) as answers:
            word = await _next_word(answers, deadline)
            while "done" in word:
                yield float(word["done"])
                word = await _next_word(answers, deadline)
        if "disk_full" in word:
            raise DiskFullError(gettempdir())
        if "error" in word:
            raise InputError(word["error"])
        yield Measured(About.model_validate(word["about"]), reader_process.pieces_in(epochs))


@asynccontextmanager
async def _reader(file: IO[bytes], epochs: IO[bytes], job: dict[str, Any]) -> AsyncIterator[asyncio.StreamReader]:
    """The answers of a new reader. When the block ends it is killed, and what it unpacked is deleted."""
    with scratch_folder() as scratch:
        process = await asyncio.create_subprocess_exec(
            *(sys.executable, "-P", "-m", reader_process.__name__, str(file.fileno()), str(epochs.fileno())),
            stdin=asyncio.subprocess.PIPE,
            stdout=asyncio.subprocess.PIPE,
            stderr=asyncio.subprocess.DEVNULL,  # It may quote the file.
            pass_fds=(file.fileno(), epochs.fileno()),
            env=os.environ | {"TMPDIR": str(scratch)},
            limit=2**22,
        )
        assert process.stdin
        assert process.stdout
        try:
            process.stdin.write(json.dumps(job).encode() + b"\n")
            yield process.stdout
        finally:
            with suppress(ProcessLookupError):
                process.kill()
            process.stdin.close()


async def _next_word(answers: asyncio.StreamReader, deadline: float) -> dict[str, Any]:
    try:
        async with asyncio.timeout_at(deadline):
            line = await answers.readline()
    except TimeoutError:
        raise InputError(f"reading it took over {LONGEST_S // 60} minutes; split the file") from None
    if not line:
        raise InputError("the reader stopped: the file is damaged, or the server ran out of memory; try it again")
    word: dict[str, Any] = json.loads(line)
    return word
