"""A Polar Verity Sense, as its vendor's SDK describes it. It streams, or records to its memory."""

from collections.abc import Mapping
from enum import Enum, auto
from typing import ClassVar

import numpy as np

from firmware_sim.bands.framer import Framer
from firmware_sim.bands.polar_clock import Clocks
from firmware_sim.bands.polar_memory import CAPACITY_BYTES, Memory
from firmware_sim.bands.sensor import Sensor
from inference.measuring.samples import US
from sensor_gateway.bands.protocols import battery, polar, polar_recording
from sensor_gateway.bands.protocols import polar_transfer as transfer
from sensor_gateway.bands.protocols.errors import MalformedFrame
from sensor_gateway.bands.protocols.polar import Op, Reply, Setting, Status, Type

FACTORS = {Type.ACC: 1 / 4096, Type.GYRO: 0.07}  # g and °/s for each step, at 8 g and 2000 °/s
FEATURES = bytes([0x0F, 0x24, 0x02])
ROWS = 32  # At any size of movement, a frame then fits in 227 bytes.
OFF_AFTER_US = 600 * US  # With no pulse. SDK mode measures none, so some firmware counts that too.
STOP_TAKES_US = US  # Our guess. The vendor's SDK allows 5 s. Nothing is recorded meanwhile.
QUESTIONS = (Op.GET_ACTIVITY, Op.GET_SDK_MODE, Op.GET_TRIGGER)  # The commands of one byte


class Mode(Enum):
    """What the wearer chooses with the button, as the band is switched on."""

    HEART = auto()
    RECORDING = auto()
    SWIMMING = auto()


class Polar:
    """The firmware: its power, its commands and its streams."""

    name: ClassVar[str] = "Polar Sense"
    service: ClassVar[str] = polar.SERVICE
    characteristics: ClassVar[Mapping[str, tuple[str, ...]]] = {
        polar.CONTROL: ("read", "write", "indicate"),
        polar.DATA: ("notify",),
        transfer.REQUESTS: ("write", "notify"),
        transfer.FROM_BAND: ("notify",),
        transfer.TO_BAND: ("write",),
        battery.LEVEL: ("read",),
    }
    encrypted: ClassVar[bool] = True
    asks_to_pair: ClassVar[bool] = True

    def __init__(
        self, sensor: Sensor, *, capacity_bytes: int = CAPACITY_BYTES, stop_takes_us: int = STOP_TAKES_US
    ) -> None:
        self.sensor = sensor
        self.serial = "00000003"
        self.clocks = Clocks(sensor)
        self.memory = Memory(sensor, self.clocks, capacity_bytes)
        self.stop_takes_us = stop_takes_us
        self._stopping_until_us = 0
        self._mode = Mode.HEART
        self._framer = Framer(sensor, rate_hz=polar.RATE_HZ, rows=ROWS)
        self._on: set[Type] = set()
        self._indications: list[bytes] = []
        self._request = transfer.Message()
        self._packets: list[bytes] = []
        self._trigger: polar.Settings | None = None
        self._trigger_mode = 0
        self._charging = False
        self._off_at_us: dict[str, int] = {}  # By cause

    def is_on(self) -> bool:
        now_us = self.sensor.clock_us()
        off_us = min(self._off_at_us.values(), default=now_us + 1)
        if off_us <= now_us:
            self.memory.stop(off_us)
            self._on.clear()
        self.memory.record(now_us)
        if self.memory.free_bytes < polar_recording.STOPS_AT_BYTES:
            self._trigger_mode = 0
        return off_us > now_us

    def switch_off(self) -> None:
        self._off_at_us["button"] = self.sensor.clock_us()
        self.is_on()

    def switch_on(self, mode: Mode = Mode.HEART) -> None:
        self._mode = mode
        self._on.clear()
        self._off_at_us.clear()
        self._stopping_until_us = 0
        self.clocks.power_on()
        if self._trigger_mode == polar.AT_POWER_ON and self._trigger:
            self.memory.start(self._trigger)

    def take_off(self) -> None:
        self._off_at_us["no pulse"] = self.sensor.clock_us() + OFF_AFTER_US

    def wake(self) -> None:
        was_on = self.is_on()
        self._off_at_us.pop("no pulse", None)
        if not was_on:
            self.switch_on()

    def reboot(self) -> None:
        """As after a flat battery."""
        self.is_on()
        self.memory.stop(self.sensor.clock_us())
        self._framer.discard()
        self.memory.began_us.clear()
        self.clocks.run_flat()
        self.switch_on()

    def set_charging(self, charging: bool) -> None:
        self._charging = charging
        streams = self._on - {Type.SDK_MODE}
        if charging and streams:
            self._indications.append(bytes([polar.STOPPED, *sorted(streams)]))
            self._on -= streams

    def read(self, characteristic: str) -> bytes:
        if characteristic == polar.CONTROL:
            return FEATURES
        return bytes([self.sensor.battery_percent()])

    def write(self, characteristic: str, data: bytes) -> None:
        self.is_on()
        if characteristic == polar.CONTROL:
            self._command(data)
        elif characteristic == transfer.REQUESTS:
            self._request.feed(data)
            if self._request.status is not None or self._request.spoiled:
                self._answer_request()

    def notifications(self) -> Mapping[str, list[bytes]]:
        due = {polar.CONTROL: self._indications, polar.DATA: self._streamed(), transfer.REQUESTS: self._packets}
        self._indications = []
        self._packets = []
        return due

    def connected(self) -> None:
        self._off_at_us.pop("SDK mode", None)

    def disconnected(self) -> None:
        self._on &= {Type.SDK_MODE}
        self._indications = []
        self._packets = []
        self._request = transfer.Message()
        if self._on:
            self._off_at_us["SDK mode"] = self.sensor.clock_us() + OFF_AFTER_US

    def _answer_request(self) -> None:
        busy = self._mode is not Mode.HEART or Type.SDK_MODE in self._on
        answer = self.memory.answer(bytes(self._request.data), busy=busy)
        self._request = transfer.Message()
        if isinstance(answer, int):
            self._packets = [transfer.status_packet(answer)]
        else:
            self._packets = transfer.packets(answer, 244)

    def _streamed(self) -> list[bytes]:
        if not self._on & set(FACTORS):
            return []
        frames = []
        for frame in self._framer.frames():
            gyro_dps = frame.gyro_dps
            if gyro_dps is None:
                gyro_dps = np.zeros_like(frame.acc_mg)
            for kind, values in ((Type.ACC, frame.acc_mg / 1000), (Type.GYRO, gyro_dps)):
                if kind in self._on:
                    raw = np.clip(np.rint(values / FACTORS[kind]), -32767, 32767).astype(np.int64)
                    frames.append(polar.encode_frame(kind, self.clocks.stamp_ns(int(frame.time_us[-1])), raw))
        return frames

    def _seems_to_record(self) -> bool:
        """Whether it records, or has still to finish stopping."""
        return self.memory.folder is not None or self.sensor.clock_us() < self._stopping_until_us

    def _tell(self, question: int) -> bytes:
        if question == Op.GET_SDK_MODE:
            return bytes([Type.SDK_MODE in self._on])
        if question == Op.GET_TRIGGER:
            return bytes([self._trigger_mode]) + polar.encode_trigger(self._trigger)
        active = [kind | polar.STREAMING for kind in FACTORS if kind in self._on]
        if self._seems_to_record():
            active.append(Type.ACC | polar.RECORDING)
        return bytes(active)

    def _set_trigger(self, op: int, value: int, settings: bytes) -> Status:
        if value and not self.memory.has_room_to_start:
            return Status.DISK_FULL
        if op == Op.SET_TRIGGER_MODE:
            self._trigger_mode = value
        elif value:
            self._trigger = polar.decode_settings(settings)
        else:
            self._trigger = None
        return Status.OK

    def _command(self, data: bytes) -> None:
        if len(data) == 1 and data[0] in QUESTIONS:
            self._indications.append(Reply(data[0], 0xFF, Status.OK, settings=self._tell(data[0])).encode())
            return
        if len(data) < 2:
            raise MalformedFrame("a command needs an operation and a type")
        op = data[0]
        kind = data[1]
        if op in (Op.SET_TRIGGER_MODE, Op.SET_TRIGGER):
            status = self._set_trigger(op, kind, data[4:])
        elif (op, kind) == (Op.START, Type.ACC | polar.OFFLINE):
            status = self._record(polar.decode_settings(data[2:]))
        elif op in (Op.START, Op.STOP) and kind in list(Type):
            status = self._obey(Op(op), Type(kind), polar.decode_settings(data[2:]))
        else:
            status = Status.BAD_PARAMETER
        settings = b""
        if op == Op.START and status == Status.OK and kind in FACTORS:
            settings = polar.encode_settings({Setting.FACTOR: FACTORS[Type(kind)]})
        self._indications.append(Reply(op, kind, status, settings=settings).encode())

    def _record(self, settings: polar.Settings) -> Status:
        if self._seems_to_record() or Type.ACC in self._on:
            return Status.ALREADY
        if self._charging:
            return Status.IN_CHARGER
        if settings.get(Setting.RATE) != polar.OFFLINE_RATE_HZ:
            return Status.BAD_RATE
        return self.memory.start(settings)

    def _obey(self, op: Op, kind: Type, settings: polar.Settings) -> Status:
        if kind == Type.ACC and self._seems_to_record():
            if op == Op.START or not self.memory.folder:
                return Status.ALREADY
            self.memory.stop(self.sensor.clock_us())
            self._stopping_until_us = self.sensor.clock_us() + self.stop_takes_us
            return Status.OK
        streaming = bool(self._on & set(FACTORS))
        if kind == Type.SDK_MODE and (streaming or self._seems_to_record()):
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
