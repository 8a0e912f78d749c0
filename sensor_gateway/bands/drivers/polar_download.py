"""One file of a Polar's recording, decoded as it comes."""

from dataclasses import dataclass

from inference.measuring.samples import US
from sensor_gateway.bands.drivers import polar_files
from sensor_gateway.bands.drivers.live_stream import Chain, Frame
from sensor_gateway.bands.drivers.polar_history import History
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
    boot: int
    last_in_folder: bool

    @property
    def path(self) -> str:
        return self.folder + self.name


class Download:
    """Turns the reply to a request for a file into batches."""

    def __init__(self, file: File, reply: Message, history: History) -> None:
        self.file = file
        self.reply = reply
        self.samples = 0
        self._history = history
        self._reader = polar_recording.Reader()
        self._chain: Chain | None = None
        self._rejected = 0

    @property
    def ended(self) -> bool:
        return self.reply.status == 0

    @property
    def malformed(self) -> int:
        """How many frames could not be used."""
        return min(self._faults(), self._reader.frames + 1)

    @property
    def is_sound(self) -> bool:
        """Whether so little was unreadable that the band need not keep it."""
        return self._faults() <= 1 + MOST_MALFORMED * self._reader.frames

    def take(self) -> list[Batch]:
        """The samples that have come since the last call."""
        polar_files.check(self.reply)
        if self.reply.size > LARGEST_FILE_BYTES:
            raise MalformedFrame("the band sends more than it can hold")
        if self.ended and self.reply.size < self.file.size:
            raise ConnectionError("a recording was cut short")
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
        batches = [Batch(self.file.boot, batch.samples) for batch in self._chain.take()]
        self.samples += sum(len(batch.samples or ()) for batch in batches)
        return batches

    def _add(self, frame: polar.Frame) -> None:
        settings = self._reader.settings or {}
        if self._chain is None:
            self._chain = Chain(settings.get(Setting.RATE) or polar.OFFLINE_RATE_HZ, boot=self.file.boot)
        values = frame.scaled(settings.get(Setting.FACTOR, 1.0))
        clock_us = frame.last_ns // 1000
        if frame.kind == Type.ACC and self._is_on_its_clock(clock_us):
            self._chain.add(Frame(clock_us, len(values) - 1, values, clock_us))
        else:
            self._rejected += 1

    def _is_on_its_clock(self, clock_us: int) -> bool:
        """Whether a time lies within the recording. Frames keep the old clock after an app has set the time."""
        start_us = polar_recording.start_of(self.file.folder) or 0
        latest_us = start_us + LONGEST_RECORDING_US
        seen = self._history.seen
        if seen and seen.boot == self.file.boot:
            latest_us = seen.band_us
        return start_us - MARGIN_US <= clock_us <= latest_us + MARGIN_US

    def _faults(self) -> int:
        faults = self._rejected + self._reader.malformed
        if self._chain:
            faults += self._chain.malformed
        return faults
