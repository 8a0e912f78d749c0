"""A Polar's memory: its offline recordings, and the requests by which they are fetched."""

from pathlib import PurePosixPath

import numpy as np

from firmware_sim.bands.framer import Framer
from firmware_sim.bands.polar_clock import Clocks
from firmware_sim.bands.sensor import Sensor
from inference.measuring.samples import US, Samples
from sensor_gateway.bands.protocols import polar, polar_recording
from sensor_gateway.bands.protocols import polar_transfer as transfer
from sensor_gateway.bands.protocols.polar import Status, Type

CAPACITY_BYTES = 14_000_000
PART_BYTES = 1_000_000  # Our guess. The vendor says only that a long recording comes in parts.
ROWS = 64
FRAGMENT_BYTES = 1024
NOT_EMPTY = 106


class Memory:
    """The files, and the recording that adds to them."""

    def __init__(self, sensor: Sensor, clocks: Clocks, capacity_bytes: int) -> None:
        self._sensor = sensor
        self._clocks = clocks
        self._capacity_bytes = capacity_bytes
        self._framer = Framer(sensor, rate_hz=polar.OFFLINE_RATE_HZ, rows=ROWS)
        self.files: dict[str, bytearray] = {}
        self.folders = {polar_recording.ROOT}  # Each stays until it is removed, even when it is empty.
        self.folder: str | None = None  # Of the recording under way
        self.phantoms: dict[str, int] = {}  # Files that are listed with these sizes, and always answer 103
        self.began_us: dict[str, int] = {}  # Each recording's start, on the sensor's clock
        self._parts = 0
        self._header = b""

    @property
    def free_bytes(self) -> int:
        return self._capacity_bytes - sum(map(len, self.files.values()))

    @property
    def has_room_to_start(self) -> bool:
        return self.free_bytes >= polar_recording.NEEDED_TO_START_BYTES

    def start(self, settings: polar.Settings) -> Status:
        if not self.has_room_to_start:
            return Status.DISK_FULL
        self._framer.discard()
        named_us = self._clocks.calendar_us()
        while polar_recording.folder_at(named_us) in self.folders:
            named_us += US  # It overwrites nothing.
        self.folder = polar_recording.folder_at(named_us)
        self.make_folder(self.folder)
        self.began_us[self.folder] = self._sensor.clock_us()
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

    def make_folder(self, folder: str) -> None:
        """Add a folder, and those that it lies in."""
        while folder not in self.folders:
            self.folders.add(folder)
            folder = _parent(folder)

    def answer(self, request: bytes, *, busy: bool) -> bytes | int:
        """Data, or a status. A busy band still answers queries, which is our assumption."""
        if request == transfer.query(transfer.GET_TIME):
            return transfer.encode_time(self._clocks.calendar_us(), self._clocks.zone_minutes)
        if request == transfer.query(transfer.GET_SPACE):
            sizes = FRAGMENT_BYTES, self._capacity_bytes // FRAGMENT_BYTES, self.free_bytes // FRAGMENT_BYTES
            return transfer.encode_fields(list(enumerate(sizes, 1)))
        if busy:
            return transfer.BUSY
        fields = dict(transfer.decode_fields(request[2:]))
        named = fields.get(2)
        if not isinstance(named, bytes):
            return transfer.NO_SUCH_FILE
        path = named.decode()
        if path in self.phantoms or (path not in self.files and path not in self.folders):
            return transfer.NO_SUCH_FILE
        if fields.get(1) == transfer.REMOVE:
            return self._remove(path)
        if path in self.folders:
            return transfer.encode_listing(self._entries(path))
        if self._is_young(_parent(path)):
            return transfer.NO_SUCH_FILE
        return bytes(self.files[path])

    def _entries(self, folder: str) -> dict[str, int]:
        sizes = dict.fromkeys(sorted(self.folders), 0)
        sizes |= {path: len(data) for path, data in self.files.items()}
        sizes |= self.phantoms
        inside = {path.removeprefix(folder): size for path, size in sizes.items() if path.startswith(folder)}
        return {name: size for name, size in inside.items() if name and "/" not in name[:-1]}

    def _remove(self, path: str) -> int:
        if path in self.files:
            del self.files[path]
        elif self._entries(path):
            return NOT_EMPTY
        else:
            self.folders.remove(path)
            self.began_us.pop(path, None)
        return 0

    def _is_young(self, folder: str) -> bool:
        if folder not in self.began_us:
            return False
        return self._sensor.clock_us() - self.began_us[folder] < polar_recording.APPEARS_WITHIN_US

    def _add(self, frame: Samples) -> int:
        raw = np.clip(np.rint(frame.acc_mg), -8000, 8000).astype(np.int64)
        data = polar.encode_frame(Type.ACC, self._clocks.stamp_ns(int(frame.time_us[-1])), raw, polar.DELTA | 1)
        file = self.files.setdefault(f"{self.folder}ACC{self._parts or ''}.REC", bytearray(self._header))
        file += polar_recording.encode_entry(data)
        if len(file) >= PART_BYTES:
            self._parts += 1
        return len(data) + 2


def _parent(path: str) -> str:
    return f"{PurePosixPath(path).parent}/"
