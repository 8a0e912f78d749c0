"""One file of a Polar's recording, decoded and dated as it comes."""

from dataclasses import dataclass, replace

from inference.measuring.samples import US, Samples
from sensor_gateway.bands.drivers import polar_files
from sensor_gateway.bands.drivers.live_stream import Chain, Frame
from sensor_gateway.bands.drivers.polar_history import History
from sensor_gateway.bands.drivers.polar_troubles import Cause
from sensor_gateway.bands.drivers.seam import Batch
from sensor_gateway.bands.protocols import polar, polar_recording
from sensor_gateway.bands.protocols.errors import MalformedFrame
from sensor_gateway.bands.protocols.polar import Setting, Type
from sensor_gateway.bands.protocols.polar_transfer import Message

MOST_MALFORMED = 0.02  # With more than this share of its frames unread, a file is not safe with us.
LARGEST_FILE_BYTES = 2**25  # Twice all of its memory
LONGEST_RECORDING_US = 7 * 86_400 * US
MARGIN_US = 60 * US  # By which a sample may lie outside its recording's time


@dataclass(frozen=True)
class File:
    """A file that the band has listed."""

    folder: str
    name: str
    size: int
    is_first_part: bool

    @property
    def path(self) -> str:
        return self.folder + self.name

    @property
    def least_bytes(self) -> int:
        """Its size, if that can be believed. A band may list a damaged file as 4 GB."""
        if self.size > LARGEST_FILE_BYTES:
            return 0
        return self.size


class Download:
    """Turns the reply to a request for a file into batches, on the clock that the band tells."""

    def __init__(self, file: File, reply: Message, history: History) -> None:
        self.file = file
        self.reply = reply
        self.samples = 0
        self._history = history
        self._boot = history.boot_of(file.folder)
        self._start_us = polar_recording.start_of(file.folder) or 0
        self._reader = polar_recording.Reader()
        self._chain: Chain | None = None
        self._rows = 0
        self._rejected = 0
        self._undated = 0

    @property
    def ended(self) -> bool:
        return self.reply.status == 0

    @property
    def malformed(self) -> int:
        """How many frames could not be used."""
        return min(self._faults(), self._reader.frames + 1)

    def failure(self) -> Cause | None:
        """Why the band must keep this file, or None if its samples are safe with us."""
        if self._undated:
            return Cause.UNDATED
        if self._faults() > 1 + MOST_MALFORMED * self._reader.frames:
            return Cause.UNREADABLE
        return None

    def take(self) -> list[Batch]:
        """The samples that have come since the last call."""
        polar_files.check(self.reply)
        if self.reply.size > LARGEST_FILE_BYTES:
            raise MalformedFrame("the band sends more than it can hold")
        if self.ended and self.reply.size < self.file.least_bytes:
            raise ConnectionError("a recording was cut short")
        batches = []
        for batch in self._decode():
            samples = self._dated(batch)
            if samples:
                batches.append(Batch(self._boot, samples))
                self.samples += len(samples)
            else:
                self._undated += 1
        return batches

    def _decode(self) -> list[Batch]:
        data = bytes(self.reply.data)
        self.reply.data.clear()
        try:
            for frame in self._reader.feed(data):
                self._add(frame)
        except MalformedFrame:
            self._rejected += len(data)  # So that it is left on the band
        if self._chain is None:
            return []
        if self.ended:
            self._chain.end()
        return self._chain.take()

    def _add(self, frame: polar.Frame) -> None:
        if frame.kind != Type.ACC:
            self._rejected += 1
            return
        settings = self._reader.settings or {}
        rate_hz = settings.get(Setting.RATE) or polar.OFFLINE_RATE_HZ
        if self._chain is None:
            self._chain = Chain(rate_hz, boot=self._boot)
        values = frame.scaled(settings.get(Setting.FACTOR, 1.0))
        self._rows += len(values)
        counted_us = round(self._rows * US / rate_hz)  # The chain sees a jump of the stamps against this.
        self._chain.add(Frame(frame.last_ns // 1000, len(values) - 1, values, counted_us))

    def _dated(self, batch: Batch) -> Samples | None:
        """A batch's samples on their boot's clock. None if their time would be a guess."""
        assert batch.samples
        latest_us = self._history.now.band_us
        if self._boot != self._history.boot:
            latest_us = self._start_us + LONGEST_RECORDING_US
            if batch.boot != self._boot:  # The change of clock reached the frames in the middle of this file.
                return None
        lag_us = self._history.find_lag_us(self.file.folder, self._apparent_lag_us(batch.samples))
        if lag_us is None:
            return None
        time_us = batch.samples.time_us + lag_us
        if time_us.min() < self._start_us - MARGIN_US or time_us.max() > latest_us + MARGIN_US:
            return None
        return replace(batch.samples, time_us=time_us)

    def _apparent_lag_us(self, samples: Samples) -> int | None:
        """The folder's start less the first of these stamps, if that is the recording's first."""
        if not self.file.is_first_part or self.samples or self._undated or self._faults() > 1:
            return None
        return self._start_us - int(samples.time_us[0])

    def _faults(self) -> int:
        faults = self._rejected + self._reader.malformed
        if self._chain:
            faults += self._chain.malformed
        return faults
