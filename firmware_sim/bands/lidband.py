"""Our own band: it stores every frame until the gateway acknowledges it."""

from collections.abc import Mapping
from typing import ClassVar

from firmware_sim.bands.sensor import Sensor
from inference.measuring.samples import PERIOD_US, Samples, join
from sensor_gateway.bands.protocols import lidband
from sensor_gateway.bands.protocols.lidband import SAMPLES_PER_FRAME, SEQUENCES, Command, Op, Status

CAPACITY_FRAMES = 128 * 2**20 // lidband.FRAME.itemsize  # 128 MiB of flash, which is 27 hours


class Lidband:
    name: ClassVar[str] = "lidband"
    service: ClassVar[str] = lidband.SERVICE
    characteristics: ClassVar[Mapping[str, tuple[str, ...]]] = {
        lidband.STATUS: ("read",),
        lidband.CONTROL: ("write",),
        lidband.DATA: ("notify",),
    }
    encrypted: ClassVar[bool] = True

    def __init__(
        self, sensor: Sensor, *, capacity_frames: int = CAPACITY_FRAMES, first_sequence: int = 0, boot: int = 1
    ) -> None:
        self.sensor = sensor
        self._capacity = capacity_frames
        self._boot = boot
        self._filling: Samples | None = None
        self._held: list[bytes] = []
        self._oldest = first_sequence
        self._sent = 0  # How many of the held frames have gone out
        self._window = 0

    @property
    def drained(self) -> bool:
        """All its movement has been sampled, sent and acknowledged."""
        return self.sensor.exhausted and not self._held

    def reboot(self) -> None:
        """The clock starts again. Flash keeps the frames and their numbering."""
        self._record()
        self._flush()
        self._boot += 1
        self.sensor.restart_clock()
        self.disconnected()

    def read(self, characteristic: str) -> bytes:
        self._record()
        following = (self._oldest + len(self._held)) % SEQUENCES
        battery = self.sensor.battery_percent()
        return Status(battery, self._boot, self.sensor.clock_us(), self._oldest, following).encode()

    def write(self, characteristic: str, data: bytes) -> None:
        command = Command.decode(data)
        place = lidband.ahead(command.sequence, self._oldest)
        if command.op == Op.STREAM:
            self._sent, self._window = min(max(place, 0), len(self._held)), command.window
        elif 0 < place <= len(self._held):
            del self._held[:place]
            self._oldest, self._sent = command.sequence, max(self._sent - place, 0)

    def notifications(self) -> Mapping[str, list[bytes]]:
        self._record()
        due = self._held[self._sent : self._window]
        self._sent += len(due)
        return {lidband.DATA: due}

    def disconnected(self) -> None:
        self._window = 0

    def _record(self) -> None:
        while run := self.sensor.take(PERIOD_US):
            if self._filling and run.time_us[0] - self._filling.time_us[-1] == PERIOD_US:
                run = join([self._filling, run])
            else:
                self._flush()
            whole = len(run) - len(run) % SAMPLES_PER_FRAME
            self._hold(run[:whole])
            self._filling = run[whole:]
        paused = self._filling and self.sensor.clock_us() - self._filling.time_us[-1] > 2 * PERIOD_US
        if paused or self.sensor.exhausted:
            self._flush()

    def _flush(self) -> None:
        if self._filling:
            self._hold(self._filling)
        self._filling = None

    def _hold(self, run: Samples) -> None:
        """A full band stops recording, since it may free nothing that was not acknowledged."""
        if run := run[: (self._capacity - len(self._held)) * SAMPLES_PER_FRAME]:
            frames = lidband.to_frames(run, boot=self._boot, period_us=PERIOD_US)
            self._held += lidband.encode(frames, first_sequence=self._oldest + len(self._held))
