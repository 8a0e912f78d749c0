"""Takes one band's deliveries to disk: times the samples, and measures each epoch as it ends."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np
from pydantic import BaseModel, Field

from inference.epoch import EPOCH_S, Site
from inference.measuring.classifier import Classifier
from inference.measuring.measure import measure_stream
from inference.measuring.resample import JITTER_US
from inference.measuring.samples import EPOCH_US, US, Samples, epoch_edges, join, rising, split_by_epoch
from inference.reporting.wording import duration
from sensor_gateway.bands.drivers.seam import Batch, Cursor, Delivery, Emptied, Needs
from sensor_gateway.spool.database import Spool
from sensor_gateway.spool.raw_files import RawFiles
from sensor_gateway.timing.clock import Timekeeper
from sensor_gateway.timing.clock_fit import STEP_US, ClockFit, Mark

BOOTS_REMEMBERED = 8
CATCH_UP_SAMPLES = 60_000  # For each turn, so that one band's untimed days do not stall the others
LOSS_SHOWN_US = 86_400 * US


class Loss(BaseModel):
    """Time that faults have lately cost."""

    seconds: float
    why: str
    found_us: int

    def is_recent(self, now_us: int) -> bool:
        return now_us - self.found_us < LOSS_SHOWN_US


class BandRecord(BaseModel):
    """All that is known of a band. It is stored in the same transaction as the samples that changed it."""

    cursor: Cursor | None = None
    fits: dict[int, ClockFit] = Field(default_factory=dict)  # By the band's boot
    gateway_boot: str = ""
    offset_us: int = 0  # The gateway's UTC offset when the fits were last fed
    last_sample_us: int | None = None
    last_contact_us: int | None = None
    battery_percent: int | None = None
    lost_s: float = 0
    malformed_frames: int = 0
    raw_end: tuple[str, int] | None = None
    counted_until_us: int | None = None  # What is missing from before this is in `lost_s` already.
    lost_when_emptied_s: float | None = None
    loss: Loss | None = None
    warning: str | None = None  # The driver's latest

    @property
    def accounted_until_us(self) -> int | None:
        """The end of the time that has been either received or counted as lost."""
        return max(self.last_sample_us or 0, self.counted_until_us or 0) or None

    def warning_at(self, now_us: int) -> str | None:
        """What the patient and the clinic should be told of this band."""
        sentences = []
        if self.warning:
            sentences.append(self.warning)
        if self.loss and self.loss.is_recent(now_us):
            sentences.append(f"{duration(self.loss.seconds / 60)} was lost lately. {self.loss.why}")
        return " ".join(sentences) or None


def band_record(spool: Spool, address: str) -> BandRecord:
    return BandRecord.model_validate(spool.note(f"band {address}"))


@dataclass
class Intake:
    """The way from one band's driver into the spool."""

    address: str
    site: Site
    spool: Spool
    timekeeper: Timekeeper
    classifiers: Sequence[Classifier]
    since_us: int = 0  # What a band stored before this may be another patient's.
    raw: RawFiles | None = None

    def needs(self) -> Needs:
        """A gyroscope doubles a band's current and its bytes, so it is asked for only when something reads it."""
        rotation = bool(self.raw) or any(classifier._input.sensor == "gyroscope" for classifier in self.classifiers)
        return Needs(self.timekeeper.clock.monotonic_us, self.timekeeper.offset_us, rotation)

    def store(self, delivery: Delivery) -> None:
        """When this returns, the whole delivery is on disk. If it raises, none of it is."""
        offset_us = self.timekeeper.offset_us()
        now_us = self.timekeeper.now_us()
        with self._record() as record:
            record.cursor = delivery.cursor
            record.warning = delivery.warning
            if record.lost_when_emptied_s is None:
                record.lost_when_emptied_s = record.lost_s
            record.malformed_frames += delivery.malformed
            if delivery.shows_life:
                record.last_contact_us = now_us
            if delivery.battery_percent is not None:
                record.battery_percent = delivery.battery_percent
            queued = self.spool.has_untimed(self.address)
            for batch in delivery.batches:
                if offset_us is None or queued:
                    self.spool.add_untimed(self.address, self.timekeeper.clock.boot_id, batch)
                else:
                    self._take(record, batch, offset_us)
            if offset_us is not None and queued:
                self._catch_up(record, offset_us)
            if delivery.emptied and not self.spool.has_untimed(self.address):
                _count_missing(record, delivery.emptied, now_us)

    def catch_up(self) -> bool:
        """Time some of what waited for the date, while the band is away. True if more can be done now."""
        offset_us = self.timekeeper.offset_us()
        # What was kept before the gateway last booted can be dated only once the band is seen again.
        if offset_us is None or self.spool.oldest_untimed_boot(self.address) != self.timekeeper.clock.boot_id:
            return False
        with self._record() as record:
            self._catch_up(record, offset_us)
        return self.spool.has_untimed(self.address)

    def finish(self) -> None:
        """The band will send no more, so its last epoch ends as it is."""
        with self._record() as record:
            self._close_epoch(record, [])

    @contextmanager
    def _record(self) -> Iterator[BandRecord]:
        with self.spool.transaction():
            record = band_record(self.spool, self.address)
            yield record
            self.spool.set_note(f"band {self.address}", record.model_dump(mode="json"))

    def _catch_up(self, record: BandRecord, offset_us: int) -> None:
        done = 0
        while done < CATCH_UP_SAMPLES and self.spool.has_untimed(self.address):
            batch = self.spool.take_untimed(self.address, self.timekeeper.clock.boot_id)
            self._take(record, batch, offset_us)
            done += len(batch.samples or ()) or 100  # A sighting alone is work too.

    def _take(self, record: BandRecord, batch: Batch, offset_us: int) -> None:
        self._follow_gateway_clock(record, offset_us)
        if batch.sighting:
            mark = Mark(batch.sighting.band_us, batch.sighting.monotonic_us + offset_us)
            record.fits.setdefault(batch.boot, ClockFit.starting_at(mark)).observe(mark)
            record.fits = dict(list(record.fits.items())[-BOOTS_REMEMBERED:])
        fit = record.fits.get(batch.boot)
        if batch.samples and fit:
            timed_until_us = -1
            if fit.anchor:
                timed_until_us = fit.anchor.band_us
            samples = _only_after(batch.samples, timed_until_us)
            if len(samples):
                self._append(record, replace(samples, time_us=fit.assign(samples.time_us)))
        elif batch.samples and record.accounted_until_us is None:
            # Samples from a boot that was never seen have no date. After a first sample, their gap is counted.
            record.lost_s += int(batch.samples.time_us[-1] - batch.samples.time_us[0]) / US

    def _follow_gateway_clock(self, record: BandRecord, offset_us: int) -> None:
        jump_us = offset_us - record.offset_us
        if record.gateway_boot == self.timekeeper.clock.boot_id and abs(jump_us) > STEP_US:
            for fit in record.fits.values():
                fit.shift(jump_us)
        record.gateway_boot = self.timekeeper.clock.boot_id
        record.offset_us = offset_us

    def _append(self, record: BandRecord, samples: Samples) -> None:
        if record.last_sample_us is not None and samples.time_us[0] < record.last_sample_us - 2 * EPOCH_US:
            # The clock was far ahead. Waiting for real time to reach it would lose all until then.
            self._close_epoch(record, [])
            record.last_sample_us = None
            record.counted_until_us = None
        samples = _only_after(samples, max(record.last_sample_us or 0, self.since_us - 1))
        if not len(samples):
            return
        last_us = record.last_sample_us or int(samples.time_us[0])
        steps_us = np.diff(samples.time_us, prepend=record.accounted_until_us or last_us)
        record.lost_s += float(steps_us[steps_us > JITTER_US].sum()) / US
        record.last_sample_us = int(samples.time_us[-1])

        edges = epoch_edges(samples)
        if samples.time_us[0] // EPOCH_US != last_us // EPOCH_US:
            self._close_epoch(record, [])
        if len(edges) > 2:
            self._close_epoch(record, [samples[: edges[1]]])
        if len(edges) > 3:
            self._measure(record, samples[edges[1] : edges[-2]])
        self.spool.add_unfinished(self.address, samples[edges[-2] :])

    def _close_epoch(self, record: BandRecord, rest: list[Samples]) -> None:
        parts = self.spool.take_unfinished(self.address) + rest
        if parts:
            self._measure(record, join(parts))

    def _measure(self, record: BandRecord, samples: Samples) -> None:
        self.spool.add_epochs(measure_stream([samples], self.site, self.classifiers))
        if self.raw:
            for epoch in split_by_epoch(samples):
                record.raw_end = self.raw.append(self.site, epoch, record.raw_end)


def _count_missing(record: BandRecord, emptied: Emptied, now_us: int) -> None:
    """Count what will never come, without waiting for the next sample to show the gap."""
    missing_us = emptied.until_us - (record.accounted_until_us or 0)
    if record.accounted_until_us is None:
        record.counted_until_us = emptied.until_us
    elif missing_us >= EPOCH_US:  # Less may be only the error of the clock's fit.
        record.lost_s += missing_us / US
        record.counted_until_us = emptied.until_us
    seconds = record.lost_s - (record.lost_when_emptied_s or 0)
    record.lost_when_emptied_s = record.lost_s
    if emptied.why_lost and seconds >= EPOCH_S:
        if record.loss and record.loss.is_recent(now_us):
            seconds += record.loss.seconds
        record.loss = Loss(seconds=seconds, why=emptied.why_lost, found_us=now_us)


def _only_after(samples: Samples, after_us: int) -> Samples:
    fresh = rising(samples.time_us, after_us)
    if fresh.all():
        return samples
    return samples[fresh]
