"""A Movesense, as its vendor describes it. It streams, and stores nothing."""

from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from firmware_sim.bands.framer import Framer
from firmware_sim.bands.sensor import Sensor
from inference.measuring.samples import MG_PER_UNIT, US
from sensor_gateway.bands.protocols import battery, movesense
from sensor_gateway.bands.protocols.errors import MalformedFrame

OFF_AFTER_US = 60 * US  # With no client, as in the vendor's sample firmware
SENSORS = {movesense.ACC.encode(): 1, movesense.IMU6.encode(): 2}


class Movesense:
    name: ClassVar[str] = "Movesense"
    service: ClassVar[str] = movesense.SERVICE
    characteristics: ClassVar[Mapping[str, tuple[str, ...]]] = {
        movesense.COMMAND: ("write",),
        movesense.DATA: ("notify",),
        battery.LEVEL: ("read",),
    }
    encrypted: ClassVar[bool] = False
    asks_to_pair: ClassVar[bool] = False

    def __init__(self, sensor: Sensor) -> None:
        self.sensor = sensor
        self._framer = Framer(sensor, rate_hz=movesense.RATE_HZ, rows=8)
        self.serial = "00000002"
        self._reference = self._sensors = 0
        self._replies: list[bytes] = []
        self._alone_since_us: int | None = sensor.clock_us()

    def is_on(self) -> bool:
        return self._alone_since_us is None or self.sensor.clock_us() - self._alone_since_us < OFF_AFTER_US

    def wake(self) -> None:
        if not self.is_on():
            self.reboot()

    def connected(self) -> None:
        self._alone_since_us = None

    def reboot(self) -> None:
        self._framer.discard()
        self.sensor.restart_clock()
        self.disconnected()

    def read(self, characteristic: str) -> bytes:
        return bytes([self.sensor.battery_percent()])

    def write(self, characteristic: str, data: bytes) -> None:
        if len(data) < 2 or not data[1]:
            raise MalformedFrame("a command needs an operation and a reference")
        op, reference, status = data[0], data[1], movesense.OK
        if op == movesense.UNSUBSCRIBE and reference == self._reference:
            self._reference = 0
        elif op != movesense.SUBSCRIBE or (path := data[2:].rstrip(b"\0")) not in SENSORS:
            status = 404
        elif self._reference:
            status = 409
        else:
            self._framer.discard()
            self._reference, self._sensors = reference, SENSORS[path]
        self._replies.append(movesense.encode_reply(reference, status))

    def notifications(self) -> Mapping[str, list[bytes]]:
        due, self._replies = self._replies, []
        for frame in self._framer.frames() if self._reference else ():
            gyro_dps = np.zeros_like(frame.acc_mg) if frame.gyro_dps is None else frame.gyro_dps
            sensors = np.array([frame.acc_mg / MG_PER_UNIT["m/s2"], gyro_dps], dtype=np.float32)[: self._sensors]
            due += movesense.encode(self._reference, movesense.Body(int(frame.time_us[0]) // 1000, sensors))
        return {movesense.DATA: due}

    def disconnected(self) -> None:
        self._reference, self._replies, self._alone_since_us = 0, [], self.sensor.clock_us()
