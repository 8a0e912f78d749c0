"""Turns a stream of local times into UTC. In a repeated hour, the order of rows says which pass each is in."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import timedelta
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from inference.measuring.samples import US, Samples, join
from inference.recordings.times.written import GIVE_OFFSET, UNIX_EPOCH, clock_change

_QUARTER_US = 900 * US  # Clocks change only on a quarter hour.


def to_utc(blocks: Iterable[Samples], zone: ZoneInfo) -> Iterator[Samples]:
    held: list[Samples] = []
    entered = False  # There were rows before those held.
    for block in blocks:
        held.append(block)
        first, second = _offsets_us(block.time_us[-1:], zone)
        if first[0] == second[0]:  # So a repeated hour is always seen whole.
            yield _convert(join(held), zone, entered)
            held, entered = [], True
    if held:
        yield _convert(join(held), zone, entered)


def _convert(block: Samples, zone: ZoneInfo, entered: bool) -> Samples:
    wall_us = block.time_us
    offset_us, second_us = _offsets_us(wall_us, zone)
    if len(odd := np.flatnonzero(offset_us != second_us)):
        back = np.flatnonzero(np.diff(wall_us[odd]) < -_QUARTER_US)
        from_before, goes_beyond = entered or odd[0] > 0, odd[-1] < len(wall_us) - 1
        # With no step back, rows that run in from before are the first pass, and rows that run out the second.
        if (offset_us < second_us).any() or (not len(back) and from_before == goes_beyond):
            raise clock_change(UNIX_EPOCH + timedelta(microseconds=int(wall_us[odd[0]])), zone, GIVE_OFFSET)
        second_pass = odd[back[0] + 1 :] if len(back) else odd[: len(odd) * int(goes_beyond)]
        offset_us[second_pass] = second_us[second_pass]
    return replace(block, time_us=wall_us - offset_us)


def _offsets_us(wall_us: NDArray[np.int64], zone: ZoneInfo) -> NDArray[np.int64]:
    """Each row's offset on the first pass and on the second."""
    quarters, rows = np.unique(wall_us // _QUARTER_US, return_inverse=True)
    walls = [(UNIX_EPOCH + timedelta(minutes=15 * quarter)).replace(tzinfo=zone) for quarter in quarters.tolist()]
    offsets = [
        [(wall.replace(fold=fold).utcoffset() or timedelta()).total_seconds() for wall in walls] for fold in (0, 1)
    ]
    return (np.array(offsets, dtype=np.int64) * US)[:, rows]
