"""Runs the real command in the guest, without stalling the bands that share this event loop."""

import asyncio
import sys
import time
from pathlib import Path

OUT = Path("/out")
PATIENCE_S = 240  # Emulation on a busy machine is slow, and a pass never waits this long.


async def start(log, *arguments):
    with (OUT / f"{log}.log").open("w") as file:
        command = [sys.executable, "-m", "lidwatch", *arguments]
        return await asyncio.create_subprocess_exec(
            *command, stdin=asyncio.subprocess.DEVNULL, stdout=file, stderr=file
        )


async def run(log, *arguments, ok=True):
    """What it printed. With `ok=None`, any exit status will do."""
    process = await start(log, *arguments)
    status = await asyncio.wait_for(process.wait(), PATIENCE_S)
    assert ok is None or (status == 0) == ok, f"{log} exited with {status}: {printed(log)}"
    return printed(log)


def printed(log):
    return (OUT / f"{log}.log").read_text()


async def until(what, condition):
    deadline = time.monotonic() + PATIENCE_S
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting until {what}"
        await asyncio.sleep(1)
    print(f"{time.monotonic():4.0f} s after boot: {what}")
    return result
