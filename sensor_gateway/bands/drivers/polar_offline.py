"""Drives a Polar Verity Sense that records to its own memory, and empties it now and then."""

from collections import deque
from typing import ClassVar

from inference.measuring.samples import US
from sensor_gateway.bands.drivers import polar_files
from sensor_gateway.bands.drivers.live_stream import BatteryGauge, next_boot
from sensor_gateway.bands.drivers.polar_control import HOW_TO_WAKE, Control, refusal
from sensor_gateway.bands.drivers.polar_download import Download, File
from sensor_gateway.bands.drivers.polar_history import LEAVE, History, Seen
from sensor_gateway.bands.drivers.seam import Batch, Cursor, Delivery, Needs, Sighting
from sensor_gateway.bands.protocols import polar, polar_recording, polar_transfer
from sensor_gateway.bands.protocols.polar import Op, Status, Type
from sensor_gateway.radio.link import Link

SETTINGS = polar.motion_settings(8, polar.OFFLINE_RATE_HZ)
EMPTY_EVERY_US = 1800 * US  # Each time costs a moment of recording.


class PolarOfflineDriver:
    service: ClassVar[str] = polar.SERVICE
    name_prefix: ClassVar[str] = "Polar Sense"
    needs_pairing: ClassVar[bool] = True
    min_mtu: ClassVar[int] = polar.MIN_MTU
    how_to_wake: ClassVar[str] = HOW_TO_WAKE

    def __init__(self, link: Link, needs: Needs) -> None:
        self._link = link
        self._needs = needs
        self._control = Control(link)
        self._files = polar_files.Files(link)
        self._battery = BatteryGauge(link, needs.monotonic_us)
        self._waiting: deque[File] = deque()
        self._download: Download | None = None
        self._taken: File | None = None
        self._due_us = needs.monotonic_us()
        self._recording = False
        self._reads_only_when_stopped = False
        self._malformed = 0

    async def start(self, cursor: Cursor | None) -> None:
        if isinstance(cursor, dict):
            self._history = History.model_validate(cursor)
        else:
            self._history = History(boot=next_boot(cursor))
        await self._control.open()
        await self._link.subscribe(polar.DATA, lambda _: None)
        await self._files.open()

    async def collect(self) -> Delivery:
        try:
            if self._download:
                return self._read_on(self._download)
            return await self._look()
        except polar_files.Busy:
            if self._reads_only_when_stopped:
                raise
            self._reads_only_when_stopped = True
            self._due_us = self._needs.monotonic_us()
            self._download = None
            self._waiting.clear()
            return self._delivery([], behind=True)

    async def confirm(self) -> None:
        if self._taken:
            await self._files.remove(self._taken.path)
            if self._taken.last_in_folder:
                await self._files.remove(self._taken.folder)
            self._taken = None
        if self._waiting and not self._download:
            file = self._waiting[0]
            self._download = Download(file, await self._files.begin_reading(file.path), self._history)

    async def stop(self) -> None:
        """The recording goes on."""
        if self._reads_only_when_stopped and not self._recording:
            await self._control.ask(polar.start_recording(SETTINGS))
        await self._files.close()

    async def _look(self) -> Delivery:
        """Between files: read its clock, and see to its recording."""
        band_us = await self._files.clock_us()
        sighting = Sighting(band_us, self._needs.monotonic_us() - self._link.waited_us(polar_transfer.REQUESTS))
        offset_us = self._needs.offset_us()
        if offset_us is None:
            raise ConnectionError("the band keeps its recordings until the gateway knows the date")
        seen = self._history.sight(band_us, sighting.monotonic_us + offset_us)
        batches = [Batch(seen.boot, None, sighting)]
        if self._history.folders is None:  # What is there already must be on record before we add to it.
            await self._control.ask(polar.command(Op.STOP, Type.ACC))
            await self._control.ask(polar.command(Op.STOP, Type.SDK_MODE))
            self._history.sort_out(await self._files.recordings())
            return self._delivery(batches, behind=True)
        if sighting.monotonic_us >= self._due_us and not self._waiting:
            await self._turn_over(seen)
            self._due_us = sighting.monotonic_us + EMPTY_EVERY_US
        if not self._waiting and not self._recording:
            status = await self._record(seen)
            if not self._recording:
                raise refusal(status)
        free_bytes = await self._files.free_bytes() - polar_recording.STOPS_AT_BYTES
        room_s = max(free_bytes, 0) / self._history.bytes_per_s
        return self._delivery(batches, bool(self._waiting), await self._battery.percent(), room_s)

    async def _turn_over(self, seen: Seen) -> None:
        """Close the recording and begin the next at once, so that a cut while reading leaves the band recording."""
        young = seen.started_us is not None and seen.band_us - seen.started_us < polar_recording.APPEARS_WITHIN_US
        for command in polar.record_at_power_on(SETTINGS):
            await self._control.ask(command)
        if self._reads_only_when_stopped or not young:
            await self._control.ask(polar.command(Op.STOP, Type.ACC))
            self._recording = False
            seen.started_us = None
        if not self._reads_only_when_stopped:
            await self._record(seen)  # A full band refuses, until it has been emptied.
        listing = await self._files.recordings()
        boots = self._history.sort_out(listing)
        for folder in sorted(listing, key=lambda folder: (boots[folder], folder)):
            if boots[folder] != LEAVE and not self._history.is_open(folder):
                self._queue(folder, listing[folder], boots[folder])

    def _queue(self, folder: str, sizes: dict[str, int], boot: int) -> None:
        parts = [name for name in sizes if polar_recording.part_number(name) is not None]
        parts.sort(key=lambda name: polar_recording.part_number(name) or 0)
        for number, name in enumerate(parts, 1):
            self._waiting.append(File(folder, name, sizes[name], boot, last_in_folder=number == len(sizes)))

    async def _record(self, seen: Seen) -> int:
        """Start a recording, and give the band's status."""
        reply = await self._control.ask(polar.start_recording(SETTINGS))
        self._recording = reply.status in (Status.OK, Status.ALREADY)
        if reply.status == Status.OK or (self._recording and seen.started_us is None):
            seen.started_us = seen.band_us
        return reply.status

    def _read_on(self, download: Download) -> Delivery:
        if download.reply.status == polar_transfer.NO_SUCH_FILE:  # Not yet. Later files wait, as time only runs on.
            self._download = None
            self._waiting.clear()
            return self._delivery([], behind=True)
        batches = download.take()
        if download.ended:
            self._end(download)
        return self._delivery(batches, behind=True)

    def _end(self, download: Download) -> None:
        file = self._waiting.popleft()
        self._download = None
        self._malformed += download.malformed
        if download.is_sound:
            self._taken = file
            seconds = download.samples / polar.OFFLINE_RATE_HZ
            if seconds > 600:
                self._history.bytes_per_s = max(file.size / seconds, 1)
        elif self._history.folders:
            self._history.folders[file.folder] = LEAVE
            self._waiting = deque(other for other in self._waiting if other.folder != file.folder)

    def _delivery(
        self, batches: list[Batch], behind: bool, battery_percent: int | None = None, room_s: float | None = None
    ) -> Delivery:
        left_bytes = sum(file.size for file in self._waiting)
        if self._download:
            left_bytes -= min(self._download.reply.size, self._download.file.size)
        malformed = self._malformed
        self._malformed = 0
        cursor = self._history.model_dump(mode="json")
        idle = self._recording and not self._waiting
        return Delivery(batches, cursor, battery_percent, malformed, behind, left_bytes, room_s, recording=idle)
