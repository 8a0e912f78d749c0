"""An ActiGraph that lies still stops sampling, and logs that it sleeps. This puts back the rows of that time."""

import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import reduce
from operator import xor
from pathlib import Path

import numpy as np

from inference.measuring.samples import US, Samples

# An event record: separator, type, time in seconds, a length of 1, falling asleep (8) or waking (9), and a checksum
_EVENT = re.compile(rb"\x1e\x03(....)\x01\x00([\x08\x09]).", re.DOTALL)
_EVENT_BYTES = 10
LATEST_EVENT_US = 3 * US  # After the last sample. A gap with no such event is lost time, as on a charger.
LONGEST_SLEEP_US = 90 * 86_400 * US  # No battery lasts so long, so it is a damaged time.
ROWS_AT_ONCE = 240_000

Sleep = tuple[int, int]


def sleeps_in(path: Path, *, end_us: int) -> list[Sleep]:
    """By the device's clock. One from which it never woke lasts until `end_us`."""
    events: list[tuple[int, bool]] = []
    damage = zipfile.BadZipFile, zlib.error, KeyError, EOFError
    with suppress(*damage), zipfile.ZipFile(path) as archive, archive.open("log.bin") as log:
        held = b""
        while chunk := log.read(1 << 22):
            held = held[1 - _EVENT_BYTES :] + chunk
            sound = (found for found in _EVENT.finditer(held) if reduce(xor, found[0]) == 0xFF)
            events += [(int.from_bytes(found[1], "little") * US, found[2] == b"\x08") for found in sound]
    ends_us = [time_us for time_us, _ in events[1:]] + [end_us]
    return [
        (start_us, last_us)
        for (start_us, asleep), last_us in zip(events, ends_us, strict=False)
        if asleep and 0 < last_us - start_us < LONGEST_SLEEP_US
    ]


def with_idle_rows(blocks: Iterable[Samples], sleeps: list[Sleep], rate_hz: float) -> Iterator[Samples]:
    """Repeats the last row through each sleep, as ActiLife's export does."""
    waiting, last = sleeps[::-1], None
    for block in blocks:
        while waiting and waiting[-1][0] < block.time_us[-1]:
            start_us, end_us = waiting.pop()
            cut = int(block.time_us.searchsorted(start_us + LATEST_EVENT_US // 3))
            if 0 < cut < len(block):
                yield (last := block[:cut])
                block = block[cut:]
            yield from _repeats(last, start_us, min(end_us, int(block.time_us[0])), rate_hz)
        yield (last := block)
    for start_us, end_us in waiting[-1:]:
        yield from _repeats(last, start_us, end_us, rate_hz)


def _repeats(last: Samples | None, start_us: int, end_us: int, rate_hz: float) -> Iterator[Samples]:
    if last is None or abs(start_us - (since_us := int(last.time_us[-1]))) > LATEST_EVENT_US:
        return
    count = round((end_us - since_us) * rate_hz / US)
    for first in range(1, count, ROWS_AT_ONCE):
        rows = np.arange(first, min(first + ROWS_AT_ONCE, count))
        yield Samples(since_us + np.rint(rows * US / rate_hz).astype(np.int64), last.acc_mg[-1:].repeat(len(rows), 0))
