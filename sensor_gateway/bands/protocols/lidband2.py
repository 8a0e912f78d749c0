"""The frames of our band protocol's version 2: delta-coded, and each whole in itself."""

import zlib
from collections.abc import Sequence
from struct import Struct

import numpy as np

from inference.measuring.samples import Samples
from sensor_gateway.bands.protocols import lidband
from sensor_gateway.bands.protocols.lidband import GYRO_STEPS_PER_DPS, HAS_GYRO, SEQUENCES, Frames
from sensor_gateway.kernels import _deltas

VERSION = 2
MOST_BYTES = lidband.FRAME.itemsize
_HEADER = Struct("<BBHIIQB")
_FIELDS = [
    ("version", "u1"),
    ("flags", "u1"),
    ("period_us", "<u2"),
    ("boot", "<u4"),
    ("sequence", "<u4"),
    ("clock_us", "<u8"),
    ("count", "u1"),
]
_CRC_BYTES = 4


def encode(run: Samples, *, boot: int, period_us: int, first_sequence: int, keep_back: bool) -> tuple[list[bytes], int]:
    """Frames of evenly spaced samples, and how many they hold. `keep_back` leaves out a last one that is not full."""
    values = run.acc_mg if run.gyro_dps is None else np.hstack([run.acc_mg, run.gyro_dps * GYRO_STEPS_PER_DPS])
    rows = np.ascontiguousarray(np.clip(np.rint(values), -32767, 32767), np.int16)
    flags, frames, used = 0 if run.gyro_dps is None else HAS_GYRO, [], 0
    start_us = int(run.time_us[0])
    bodies = _deltas.pack(rows, MOST_BYTES - _HEADER.size - _CRC_BYTES, keep_back)
    for sequence, (count, body) in enumerate(bodies, first_sequence):
        data = _HEADER.pack(VERSION, flags, period_us, boot, sequence % SEQUENCES, start_us + used * period_us, count)
        data += body
        frames.append(data + zlib.crc32(data).to_bytes(_CRC_BYTES, "little"))
        used += count
    return frames, used


def decode(notifications: Sequence[bytes]) -> Frames:
    """The sound frames among `notifications`. The others are left out."""
    size = _HEADER.size
    whole = [
        (data[:size], body)
        for data in notifications
        if size < len(data) <= MOST_BYTES
        and zlib.crc32(data) == lidband.CRC_RESIDUE
        and _deltas.is_whole(body := data[size:-_CRC_BYTES], data[size - 1], 6 if data[1] & HAS_GYRO else 3)
    ]
    headers = np.frombuffer(b"".join(header for header, _ in whole), _FIELDS)
    frames = np.empty(len(whole), [*_FIELDS, ("body", "O")])
    for name, _ in _FIELDS:
        frames[name] = headers[name]
    frames["body"] = [body for _, body in whole]
    timed = (frames["period_us"] >= 1) & (frames["period_us"] <= lidband.MAX_PERIOD_US)
    sound: Frames = frames[(frames["version"] == VERSION) & timed & (frames["clock_us"] < lidband.MAX_CLOCK_US)]
    return sound


def to_samples(frames: Frames) -> Samples:
    """The samples of frames with one boot and one set of flags, timed by the band's clock."""
    counts, turning = frames["count"].astype(np.int64), bool(len(frames) and frames["flags"][0] & HAS_GYRO)
    rows = _deltas.unpack(frames["body"].tolist(), counts.tolist(), 6 if turning else 3)
    period_us = frames["period_us"].astype(np.int64)
    origin_us = frames["clock_us"].astype(np.int64) - (counts.cumsum() - counts) * period_us
    time_us = origin_us.repeat(counts) + np.arange(len(rows)) * period_us.repeat(counts)
    gyro_dps = rows[:, 3:].astype(np.float32) / np.float32(GYRO_STEPS_PER_DPS) if turning else None
    return Samples(time_us, rows[:, :3].astype(np.float32), gyro_dps)
