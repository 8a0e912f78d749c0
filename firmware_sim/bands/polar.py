"""A Polar Verity Sense, as its vendor's SDK describes it. It streams, and stores nothing."""

from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from firmware_sim.bands.framer import Framer
from firmware_sim.bands.sensor import Sensor
from sensor_gateway.bands.protocols import battery, polar
from sensor_gateway.bands.protocols.errors import MalformedFrame
from sensor_gateway.bands.protocols.polar import Op, Reply, Setting, Status, Type

FACTORS = {Type.ACC: 1 / 4096, Type.GYRO: 0.07}  # g and °/s for each step, at 8 g and 2000 °/s
FEATURES = bytes([0x0F, 0x24, 0x02])
ROWS = 32  # At any size of movement, a frame then fits in 227 bytes.


class Polar:
    name: ClassVar[str] = "Polar Sense"
    service: ClassVar[str] = polar.SERVICE
    characteristics: ClassVar[Mapping[str, tuple[str, ...]]] = {
        polar.CONTROL: ("read", "write", "indicate"),
        polar.DATA: ("notify",),
        battery.LEVEL: ("read",),
    }
    encrypted: ClassVar[bool] = False

    def __init__(self, sensor: Sensor) -> None:
        self.sensor = sensor
        self._framer = Framer(sensor, rate_hz=polar.RATE_HZ, rows=ROWS)
        self._on: set[Type] = set()
        self._indications: list[bytes] = []
        self._charging = False

    def reboot(self) -> None:
        self._framer.discard()
        self.sensor.restart_clock()
        self._on.clear()

    def set_charging(self, charging: bool) -> None:
        self._charging = charging
        if charging and (streams := self._on - {Type.SDK_MODE}):
            self._indications.append(bytes([polar.STOPPED, *sorted(streams)]))
            self._on -= streams

    def read(self, characteristic: str) -> bytes:
        return FEATURES if characteristic == polar.CONTROL else bytes([self.sensor.battery_percent()])

    def write(self, characteristic: str, data: bytes) -> None:
        if len(data) < 2:
            raise MalformedFrame("a command needs an operation and a type")
        op, kind = data[:2]
        known = op in list(Op) and kind in list(Type)
        status = self._obey(Op(op), Type(kind), polar.decode_settings(data[2:])) if known else Status.BAD_PARAMETER
        started = (op, status) == (Op.START, Status.OK) and kind in FACTORS
        settings = polar.encode_settings({Setting.FACTOR: FACTORS[Type(kind)]}) if started else b""
        self._indications.append(Reply(op, kind, status, settings=settings).encode())

    def notifications(self) -> Mapping[str, list[bytes]]:
        indications, self._indications, frames = self._indications, [], []
        for frame in self._framer.frames() if self._on & set(FACTORS) else ():
            gyro_dps = np.zeros_like(frame.acc_mg) if frame.gyro_dps is None else frame.gyro_dps
            for kind, values in ((Type.ACC, frame.acc_mg / 1000), (Type.GYRO, gyro_dps)):
                if kind in self._on:
                    raw = np.clip(np.rint(values / FACTORS[kind]), -32767, 32767).astype(np.int64)
                    frames.append(polar.encode_frame(kind, int(frame.time_us[-1]) * 1000, raw))
        return {polar.CONTROL: indications, polar.DATA: frames}

    def disconnected(self) -> None:
        self._on &= {Type.SDK_MODE}
        self._indications = []

    def _obey(self, op: Op, kind: Type, settings: polar.Settings) -> Status:
        streaming = bool(self._on & set(FACTORS))
        if kind == Type.SDK_MODE and streaming:
            return Status.BAD_STATE
        if (kind in self._on) == (op == Op.START):
            return Status.ALREADY
        if op == Op.START and kind in FACTORS:
            if self._charging:
                return Status.IN_CHARGER
            if Type.SDK_MODE not in self._on or settings.get(Setting.RATE) != polar.RATE_HZ:
                return Status.BAD_RATE
            if not streaming:
                self._framer.discard()
        self._on ^= {kind}
        return Status.OK
