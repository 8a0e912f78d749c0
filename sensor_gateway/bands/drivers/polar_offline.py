"""Drives a Polar Verity Sense that records to its own memory, and empties it now and then."""

from collections import deque
from dataclasses import dataclass, field
from typing import ClassVar

from inference.measuring.samples import US
from sensor_gateway.bands.drivers import polar_files
from sensor_gateway.bands.drivers.live_stream import BatteryGauge, Chain, Frame, next_boot
from sensor_gateway.bands.drivers.polar_control import HOW_TO_WAKE, Control, refusal
from sensor_gateway.bands.drivers.polar_history import LEAVE, History, Seen
from sensor_gateway.bands.drivers.seam import Batch, Cursor, Delivery, Needs, Sighting
from sensor_gateway.bands.protocols import polar, polar_recording, polar_transfer
from sensor_gateway.bands.protocols.errors import MalformedFrame
from sensor_gateway.bands.protocols.polar import Op, Setting, Status, Type
from sensor_gateway.radio.link import Link

SETTINGS = polar.motion_settings(8, polar.OFFLINE_RATE_HZ)
EMPTY_EVERY_US = 1800 * US  # Each time costs a moment of recording.
MOST_MALFORMED = 0.02  # With more than this share of its frames unread, a file is not safe with us.
LARGEST_FILE_BYTES = 2**25  # Twice all of its memory


@dataclass
class _File:
    folder: str
    name: str
    size: int
    boot: int
    last_in_folder: bool
    reply: polar_transfer.Message | None = None
    reader: polar_recording.Reader = field(default_factory=polar_recording.Reader)
    chain: Chain | None = None
    samples: int = 0


class PolarOfflineDriver:
    service: ClassVar[str] = polar.SERVICE
    name_prefix: ClassVar[str] = "Polar Sense"
    needs_pairing: ClassVar[bool] = True
    min_mtu: ClassVar[int] = polar.MIN_MTU
    how_to_wake: ClassVar[str] = HOW_TO_WAKE

    def __init__(self, link: Link, needs: Needs) -> None:
        self._link, self._needs = link, needs
        self._control, self._files = Control(link), polar_files.Files(link)
        self._battery = BatteryGauge(link, needs.monotonic_us)
        self._waiting: deque[_File] = deque()
        self._taken: _File | None = None
        self._due_us = needs.monotonic_us()
        self._recording = self._reads_only_when_stopped = False
        self._malformed = 0

    async def start(self, cursor: Cursor | None) -> None:
        self._history = History.model_validate(cursor) if isinstance(cursor, dict) else History(boot=next_boot(cursor))
        await self._control.open()
        await self._link.subscribe(polar.DATA, lambda _: None)
        await self._files.open()

    async def collect(self) -> Delivery:
        try:
            return self._read_on() if self._waiting and self._waiting[0].reply else await self._look()
        except polar_files.Busy:
            if self._reads_only_when_stopped:
                raise
            self._reads_only_when_stopped, self._due_us = True, self._needs.monotonic_us()
            self._waiting.clear()
            return self._delivery([], behind=True)

    async def confirm(self) -> None:
        if file := self._taken:
            self._taken = None
            await self._files.remove(file.folder + file.name)
            if file.last_in_folder:
                await self._files.remove(file.folder)
        if self._waiting and not (file := self._waiting[0]).reply:
            file.reply = await self._files.begin_reading(file.folder + file.name)

    async def stop(self) -> None:
        """The recording goes on."""
        if self._reads_only_when_stopped and not self._recording:
            await self._control.ask(polar.start_recording(SETTINGS))
        await self._files.close()

    async def _look(self) -> Delivery:
        """Between files: read its clock, and see to its recording."""
        band_us = await self._files.clock_us()
        sighting = Sighting(band_us, self._needs.monotonic_us() - self._link.waited_us(polar_transfer.REQUESTS))
        if (offset_us := self._needs.offset_us()) is None:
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
        if not self._waiting and not self._recording and (status := await self._record(seen)):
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
            self._recording, seen.started_us = False, None
        if not self._reads_only_when_stopped:
            await self._record(seen)  # A full band refuses, until it has been emptied.
        listing = await self._files.recordings()
        boots = self._history.sort_out(listing)
        for folder in sorted(listing, key=lambda folder: (boots[folder], folder)):
            if boots[folder] != LEAVE and not self._history.is_open(folder):
                parts = [found for name in listing[folder] if (found := polar_recording.PART.fullmatch(name))]
                parts.sort(key=lambda found: int(found[1] or -1))
                for number, found in enumerate(parts, 1):
                    last = number == len(listing[folder])
                    self._waiting.append(_File(folder, found[0], listing[folder][found[0]], boots[folder], last))

    async def _record(self, seen: Seen) -> int:
        """The status with which it refused, or 0."""
        status = (await self._control.ask(polar.start_recording(SETTINGS))).status
        self._recording = status in (Status.OK, Status.ALREADY)
        if status == Status.OK or (self._recording and seen.started_us is None):
            seen.started_us = seen.band_us
        return 0 if self._recording else status

    def _read_on(self) -> Delivery:
        file = self._waiting[0]
        assert file.reply
        reply = file.reply
        polar_files.check(reply)
        if reply.size > LARGEST_FILE_BYTES:
            raise MalformedFrame("the band sends more than it can hold")
        if reply.status == polar_transfer.NO_SUCH_FILE:  # Not yet. Later files wait too, since time only runs on.
            self._waiting.clear()
            return self._delivery([], behind=True)
        data, reply.data = bytes(reply.data), bytearray()
        batches = self._decode(file, data, ended=reply.status == 0)
        if reply.status == 0:
            if reply.size < file.size:
                raise ConnectionError("a recording was cut short")
            self._end(self._waiting.popleft())
        return self._delivery(batches, behind=True)

    def _decode(self, file: _File, data: bytes, *, ended: bool) -> list[Batch]:
        try:
            for frame in file.reader.feed(data):
                settings = file.reader.settings or {}
                file.chain = file.chain or Chain(settings.get(Setting.RATE) or polar.OFFLINE_RATE_HZ, boot=file.boot)
                values, clock_us = frame.scaled(settings.get(Setting.FACTOR, 1.0)), frame.last_ns // 1000
                if frame.kind == Type.ACC and self._is_on_its_clock(file, clock_us):
                    file.chain.add(Frame(clock_us, len(values) - 1, values, clock_us))
                else:
                    file.reader.malformed += 1
        except MalformedFrame:
            file.reader.malformed += len(data)  # So that it is left on the band
        if file.chain and ended:
            file.chain.end()
        batches = [Batch(file.boot, batch.samples) for batch in file.chain.take()] if file.chain else []
        file.samples += sum(len(batch.samples or ()) for batch in batches)
        return batches

    def _is_on_its_clock(self, file: _File, clock_us: int) -> bool:
        """Not so if an app has set the time: its frames keep the old one until it is next switched on."""
        start_us, seen = polar_recording.start_of(file.folder) or 0, self._history.seen
        latest_us = seen.band_us if seen and seen.boot == file.boot else start_us + 7 * 86_400 * US
        return start_us - 60 * US <= clock_us <= latest_us + 60 * US

    def _end(self, file: _File) -> None:
        malformed = file.reader.malformed + (file.chain.malformed if file.chain else 0)
        self._malformed += min(malformed, file.reader.frames + 1)
        if malformed <= 1 + MOST_MALFORMED * file.reader.frames:
            self._taken = file
            if (seconds := file.samples / polar.OFFLINE_RATE_HZ) > 600:
                self._history.bytes_per_s = max(file.size / seconds, 1)
        elif self._history.folders:
            self._history.folders[file.folder] = LEAVE
            self._waiting = deque(other for other in self._waiting if other.folder != file.folder)

    def _delivery(
        self, batches: list[Batch], behind: bool, battery_percent: int | None = None, room_s: float | None = None
    ) -> Delivery:
        left_bytes = sum(max(file.size - (file.reply.size if file.reply else 0), 0) for file in self._waiting)
        malformed, self._malformed = self._malformed, 0
        cursor, idle = self._history.model_dump(mode="json"), self._recording and not self._waiting
        return Delivery(batches, cursor, battery_percent, malformed, behind, left_bytes, room_s, recording=idle)
