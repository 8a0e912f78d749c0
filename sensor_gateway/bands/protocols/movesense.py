"""Movesense's GATT SensorData Protocol, as far as streaming motion needs it."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from sensor_gateway.bands.protocols.errors import MalformedFrame

SERVICE = "34802252-7185-4d5d-b431-630e7050e8f0"
COMMAND = "34800001-7185-4d5d-b431-630e7050e8f0"
DATA = "34800002-7185-4d5d-b431-630e7050e8f0"

RATE_HZ = 104
IMU6, ACC = f"/Meas/IMU6/{RATE_HZ}", f"/Meas/Acc/{RATE_HZ}"  # With rotation, and without
SUBSCRIBE, UNSUBSCRIBE = 1, 2
OK = 200
CUT = 150  # A longer body is cut here, whatever the MTU. No whole body has this length.
MIN_MTU = CUT + 5
CLOCK_WRAP_MS = 2**32
LARGEST_VALUE = 5000  # m/s² or °/s. There is no checksum, so this is the only sign of damage.


class Kind(IntEnum):
    REPLY = 1
    DATA = 2
    CONTINUATION = 3


@dataclass(frozen=True, eq=False)
class Body:
    first_ms: int  # The clock at the first sample
    sensors: NDArray[np.float32]  # (sensor, sample, axis): acceleration in m/s², then rotation in °/s


def subscribe(reference: int, path: str = IMU6) -> bytes:
    return bytes([SUBSCRIBE, reference]) + path.encode()


def unsubscribe(reference: int) -> bytes:
    return bytes([UNSUBSCRIBE, reference])


def encode_reply(reference: int, status: int) -> bytes:
    return bytes([Kind.REPLY, reference]) + status.to_bytes(2, "little")


def encode(reference: int, body: Body) -> list[bytes]:
    data = (body.first_ms % CLOCK_WRAP_MS).to_bytes(4, "little") + body.sensors.astype("<f4").tobytes()
    parts = (Kind.DATA, data[:CUT]), (Kind.CONTINUATION, data[CUT:])
    return [bytes([kind, reference]) + part for kind, part in parts if part]


def decode_body(data: bytes, *, sensors: int = 2) -> Body:
    if len(data) <= 4 or (len(data) - 4) % (12 * sensors):
        raise MalformedFrame(f"{len(data)} bytes are no whole number of samples")
    values = np.frombuffer(data, "<f4", offset=4).reshape(sensors, -1, 3)
    if not (np.isfinite(values).all() and np.abs(values).max() < LARGEST_VALUE):
        raise MalformedFrame("a sample is beyond the sensor's range")
    return Body(int.from_bytes(data[:4], "little"), values)


class Decoder:
    """Joins the two parts of each frame for one subscription, and counts what it cannot use."""

    def __init__(self, reference: int, *, sensors: int = 2) -> None:
        self._sensors = sensors
        self._reference = reference
        self._first_part: bytes | None = None
        self.malformed = 0
        self.status = OK

    def feed(self, notification: bytes) -> Body | None:
        if len(notification) < 3 or notification[1] != self._reference:
            self.malformed += 1
            return None
        kind, data = notification[0], notification[2:]
        if kind == Kind.REPLY:
            # The vendor's sample firmware sends its one error big-endian.
            self.status = min(int.from_bytes(data[:2], "little"), int.from_bytes(data[:2], "big"))
            return None
        first_part, self._first_part = self._first_part, None
        if kind == Kind.CONTINUATION and first_part:
            data = first_part + data
        elif kind != Kind.DATA:
            self.malformed += 1
            return None
        else:
            self.malformed += first_part is not None
            if len(data) == CUT:
                self._first_part = data
                return None
        try:
            return decode_body(data, sensors=self._sensors)
        except MalformedFrame:
            self.malformed += 1
            return None
