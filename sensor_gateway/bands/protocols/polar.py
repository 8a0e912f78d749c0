"""Polar Measurement Data, as far as a Verity Sense's motion needs it."""

import struct
from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from sensor_gateway.bands.protocols.errors import MalformedFrame

SERVICE = "fb005c80-02e7-f387-1cad-8acd2d8df0c8"
CONTROL = "fb005c81-02e7-f387-1cad-8acd2d8df0c8"
DATA = "fb005c82-02e7-f387-1cad-8acd2d8df0c8"

RATE_HZ = 104
MIN_MTU = 230
REPLY, STOPPED = 0xF0, 0x01  # The first byte of what the control point indicates
TYPE_BITS = 0x3F  # Of a byte that names a type. The other two are flags.
DELTA = 0x80
OFFLINE = 0x80  # In a start's type: record, and do not stream.
STREAMING = 0x40  # In the reply to GET_ACTIVITY, beside a type
RECORDING = 0x80
AT_POWER_ON = 1  # The trigger's mode. 0 is never.
OFFLINE_RATE_HZ = 52
MAX_SAMPLES = 2048  # Blocks of no width could otherwise make one frame minutes long.
LARGEST_VALUE = 1e6


class Op(IntEnum):
    """The first byte of a command."""

    START = 2
    STOP = 3
    GET_ACTIVITY = 5
    GET_SDK_MODE = 6
    GET_TRIGGER = 7
    SET_TRIGGER_MODE = 8
    SET_TRIGGER = 9


class Type(IntEnum):
    """What a command starts or stops."""

    ACC = 2
    GYRO = 5
    SDK_MODE = 9


class Setting(IntEnum):
    """What a number in a start, or in its reply, stands for."""

    RATE = 0
    RESOLUTION = 1
    RANGE = 2
    CHANNELS = 4
    FACTOR = 5


class Status(IntEnum):
    """How a command went."""

    OK = 0
    BAD_PARAMETER = 5
    ALREADY = 6
    BAD_RATE = 8
    BAD_MTU = 10
    BAD_STATE = 12
    IN_CHARGER = 13
    DISK_FULL = 14


Settings = Mapping[Setting, float]
_FORMATS = {Setting.RATE: "H", Setting.RESOLUTION: "H", Setting.RANGE: "H", Setting.CHANNELS: "B", Setting.FACTOR: "f"}


def motion_settings(sensor_range: int, rate_hz: int = RATE_HZ) -> Settings:
    return {Setting.RATE: rate_hz, Setting.RESOLUTION: 16, Setting.RANGE: sensor_range, Setting.CHANNELS: 3}


def encode_settings(settings: Settings) -> bytes:
    return b"".join(struct.pack(f"<BB{_FORMATS[key]}", key, 1, value) for key, value in settings.items())


def decode_settings(data: bytes) -> Settings:
    """The first value of each. An unknown setting has an unknown length, so reading ends there."""
    settings = {}
    place = 0
    while place + 2 <= len(data) and data[place] in _FORMATS:
        key = Setting(data[place])
        count = data[place + 1]
        values = struct.Struct(f"<{count}{_FORMATS[key]}")
        if place + 2 + values.size > len(data):
            raise MalformedFrame("a setting is cut short")
        if count:
            settings[key] = values.unpack_from(data, place + 2)[0]
        place += 2 + values.size
    return settings


def command(op: Op, kind: Type, settings: Settings | None = None) -> bytes:
    return bytes([op, kind]) + encode_settings(settings or {})


def start_recording(settings: Settings) -> bytes:
    return bytes([Op.START, Type.ACC | OFFLINE]) + encode_settings(settings)


def record_at_power_on(settings: Settings) -> tuple[bytes, bytes]:
    """Two commands: what is recorded, and when."""
    return bytes([Op.SET_TRIGGER]) + encode_trigger(settings), bytes([Op.SET_TRIGGER_MODE, AT_POWER_ON])


def activity_of(kind: Type, answer: bytes) -> int:
    """A type's STREAMING and RECORDING bits, from the reply to GET_ACTIVITY. A type that is left out is idle."""
    activity = 0
    for entry in answer:
        if entry & TYPE_BITS == kind:
            activity |= entry & ~TYPE_BITS
    return activity


def records_at_power_on(answer: bytes) -> bool:
    """Whether the reply to GET_TRIGGER says so of acceleration. It gives the mode, and then each type's trigger."""
    if answer[:1] != bytes([AT_POWER_ON]):
        return False
    place = 1
    while place + 2 < len(answer):
        enabled, kind, settings_bytes = answer[place : place + 3]
        if kind & TYPE_BITS == Type.ACC:
            return bool(enabled)
        place += 2
        if enabled:
            place += 1 + settings_bytes
    return False


def encode_trigger(settings: Settings | None) -> bytes:
    """Whether the trigger records acceleration, and with which settings."""
    if settings is None:
        return bytes([False, Type.ACC])
    encoded = encode_settings(settings)
    return bytes([True, Type.ACC, len(encoded)]) + encoded


@dataclass(frozen=True)
class Reply:
    """The band's answer to a command."""

    op: int
    kind: int
    status: int
    more: bool = False
    settings: bytes = b""

    def encode(self) -> bytes:
        return bytes([REPLY, self.op, self.kind, self.status, self.more]) + self.settings

    @classmethod
    def decode(cls, data: bytes) -> "Reply":
        if len(data) < 4 or data[0] != REPLY:
            raise MalformedFrame("not a reply")
        return cls(data[1], data[2], data[3], any(data[4:5]), data[5:])


@dataclass(frozen=True, eq=False)
class Frame:
    """Some samples of one sensor, from a stream or a recording."""

    kind: Type
    last_ns: int  # The clock at the last sample
    layout: int
    raw: NDArray[np.float64]

    def scaled(self, factor: float) -> NDArray[np.float32]:
        """In mg or °/s."""
        if self.kind == Type.ACC:
            factor = {DELTA: 1000 * factor, DELTA | 1: factor}.get(self.layout, 1.0)
        values = self.raw * factor
        if not np.abs(values).max() < LARGEST_VALUE:
            raise MalformedFrame("a sample is beyond the sensor's range")
        return values.astype(np.float32)


def decode_frame(data: bytes) -> Frame:
    if len(data) <= 10 or data[0] & TYPE_BITS not in (Type.ACC, Type.GYRO):
        raise MalformedFrame("not a frame of motion")
    kind = Type(data[0] & TYPE_BITS)
    layout = data[9]
    payload = data[10:]
    raw: NDArray[np.number]
    if kind == Type.ACC and layout <= 2 and len(payload) % (3 * (layout + 1)) == 0:
        raw = _fields(payload, 8 * (layout + 1), len(payload) // (3 * (layout + 1)))
    elif (kind, layout) == (Type.GYRO, DELTA | 1):  # The deltas are between the floats' bit patterns.
        raw = _undo_deltas(payload, 32).astype(np.uint32).view(np.float32)
    elif layout in (DELTA, DELTA | 1):
        raw = _undo_deltas(payload, 16)
    else:
        raise MalformedFrame(f"frame type {layout:#x} with {len(payload)} bytes")
    if not np.isfinite(raw).all():
        raise MalformedFrame("a sample is not a number")
    return Frame(kind, int.from_bytes(data[1:9], "little"), layout, raw.astype(np.float64))


def encode_frame(kind: Type, last_ns: int, raw: NDArray[np.int64], layout: int = DELTA) -> bytes:
    """One block of deltas after a 16-bit reference sample."""
    deltas = np.diff(raw, axis=0)
    width = int(np.abs(deltas).max(initial=0)).bit_length() + 1
    bits = (deltas.reshape(-1, 1) >> np.arange(width)) & 1
    block = bytes([width, len(deltas)]) + np.packbits(bits.astype(np.uint8), bitorder="little").tobytes()
    return struct.pack("<BQB", kind, last_ns, layout) + struct.pack("<3h", *raw[0]) + block


def _undo_deltas(payload: bytes, reference_bits: int) -> NDArray[np.int64]:
    rows = [_fields(payload, reference_bits, 1)]
    place = 3 * reference_bits // 8
    total = 1
    while place < len(payload):
        if place + 2 > len(payload):
            raise MalformedFrame("a block of deltas has no header")
        width = payload[place]
        count = payload[place + 1]
        total += count
        if width > 32 or total > MAX_SAMPLES:
            raise MalformedFrame("a block of deltas has an impossible header")
        rows.append(_fields(payload[place + 2 :], width, count))
        place += 2 + -(-3 * width * count // 8)
    return np.concatenate(rows).cumsum(axis=0)


def _fields(data: bytes, width: int, count: int) -> NDArray[np.int64]:
    """`count` rows of three two's-complement fields, lowest bit first."""
    if 8 * len(data) < 3 * width * count:
        raise MalformedFrame("a frame is cut short")
    bits = np.unpackbits(np.frombuffer(data, np.uint8), bitorder="little")[: 3 * width * count]
    weights = 1 << np.arange(width, dtype=np.int64)
    weights[-1:] *= -1
    return np.asarray(bits.reshape(count, 3, width) @ weights)
