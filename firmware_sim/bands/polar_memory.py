"""A Polar's memory: its offline recordings, and the requests by which they are fetched."""

import numpy as np

from firmware_sim.bands.framer import Framer
from firmware_sim.bands.sensor import Sensor
from inference.measuring.samples import Samples
from sensor_gateway.bands.protocols import polar, polar_recording
from sensor_gateway.bands.protocols import polar_transfer as transfer
from sensor_gateway.bands.protocols.polar import Status, Type

CAPACITY_BYTES = 14_000_000
NEEDED_TO_START_BYTES = 2_000_000
PART_BYTES = 1_000_000  # Our guess. The vendor says only that a long recording comes in parts.
ROWS = 64
FRAGMENT_BYTES = 1024
NOT_EMPTY = 106


class Memory:
    """The files, and the recording that adds to them."""

    def __init__(self, sensor: Sensor, capacity_bytes: int) -> None:
        self._sensor = sensor
        self._capacity_bytes = capacity_bytes
        self._framer = Framer(sensor, rate_hz=polar.OFFLINE_RATE_HZ, rows=ROWS)
        self.files: dict[str, bytearray] = {}
        self.folder: str | None = None  # Of the recording under way
        self.busy_while_recording = False
        self._parts = 0
        self._header = b""

    @property
    def free_bytes(self) -> int:
        return self._capacity_bytes - sum(map(len, self.files.values()))

    def start(self, settings: polar.Settings) -> Status:
        if self.free_bytes < NEEDED_TO_START_BYTES:
            return Status.DISK_FULL
        self._framer.discard()
        named_us = self._sensor.clock_us()
        while any(path.startswith(polar_recording.folder_at(named_us)) for path in self.files):
            named_us += 1_000_000  # It overwrites nothing.
        self.folder = polar_recording.folder_at(named_us)
        self._parts = 0
        self._header = polar_recording.encode_header(named_us, settings)
        return Status.OK

    def stop(self, at_us: int) -> None:
        self.record(at_us)
        rest = self._framer.rest()
        if self.folder and rest and rest.time_us[-1] <= at_us:
            self._add(rest)
        self.folder = None

    def record(self, until_us: int) -> None:
        if not self.folder:
            return
        free_bytes = self.free_bytes
        for frame in self._framer.frames():
            if self.folder and frame.time_us[-1] <= until_us:
                free_bytes -= self._add(frame)
            if free_bytes < polar_recording.STOPS_AT_BYTES:
                self.folder = None

    def answer(self, request: bytes) -> bytes | int:
        """Data, or a status."""
        if request == transfer.query(transfer.GET_TIME):
            return transfer.encode_time(self._sensor.clock_us())
        if request == transfer.query(transfer.GET_SPACE):
            sizes = FRAGMENT_BYTES, self._capacity_bytes // FRAGMENT_BYTES, self.free_bytes // FRAGMENT_BYTES
            return transfer.encode_fields(list(enumerate(sizes, 1)))
        fields = dict(transfer.decode_fields(request[2:]))
        named = fields.get(2)
        if not isinstance(named, bytes):
            return transfer.NO_SUCH_FILE
        path = named.decode()
        if self.folder and self.busy_while_recording:
            return transfer.BUSY
        inside = {name.removeprefix(path): len(data) for name, data in self.files.items() if name.startswith(path)}
        if not inside and path != polar_recording.ROOT:
            return transfer.NO_SUCH_FILE
        if fields.get(1) == transfer.REMOVE:
            if self.files.pop(path, None) is None:
                return NOT_EMPTY
            return 0
        if path.endswith("/"):
            return transfer.encode_listing({"".join(name.partition("/")[:2]): size for name, size in inside.items()})
        age_us = self._sensor.clock_us() - (polar_recording.start_of(path.rpartition("/")[0] + "/") or 0)
        if 0 <= age_us < polar_recording.APPEARS_WITHIN_US:
            return transfer.NO_SUCH_FILE
        return bytes(self.files[path])

    def _add(self, frame: Samples) -> int:
        raw = np.clip(np.rint(frame.acc_mg), -8000, 8000).astype(np.int64)
        data = polar.encode_frame(Type.ACC, int(frame.time_us[-1]) * 1000, raw, polar.DELTA | 1)
        file = self.files.setdefault(f"{self.folder}ACC{self._parts or ''}.REC", bytearray(self._header))
        file += polar_recording.encode_entry(data)
        if len(file) >= PART_BYTES:
            self._parts += 1
        return len(data) + 2
