"""Empatica EmbracePlus files: Avro, with one record of every sensor for each half hour."""

from collections.abc import Iterator, Mapping
from datetime import timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from inference.epoch import unix_time
from inference.errors import InputError
from inference.kernels import _loggers
from inference.measuring.samples import US, Samples
from inference.printable import excerpt
from inference.recordings.formats import avro, loggers
from inference.recordings.formats.content import Content
from inference.recordings.source import Source
from inference.recordings.times.scales import FIRST_DATE_S, LAST_DATE_S
from inference.recordings.wearing import placeholders

MAGIC = avro.MAGIC
STALEST_S = 60  # For a reading of temperature
# The schema says rad/s. No gyroscope's range is near 100 of those or as low as 100 °/s, so the range decides.
WIDEST_RANGE_RAD_S = 100
# Far beyond any reading. They keep a damaged one within a float32.
LARGEST_READING = 1e9
LARGEST_C = 1e3

Record = Mapping[str, Any]
Sensor = Mapping[str, Any]  # One sensor's start, rate and lists of readings


def blocks(source: Source, content: Content) -> Iterator[Samples]:
    """The file's samples in UTC and mg. What it says of itself is put on `source`."""
    loggers.set_aside(source, "start", "rate_hz", "units", "date_order", "utc_offset")
    source.unit = "mg"
    return loggers.counted(_blocks(source, content), source)


def stated_start_us(source: Source, content: Content) -> int | None:
    """When the samples start, without reading them. None for another format, or if the beginning does not show it.

    A file is one block, so to read its first would be to read it all. `source` is told what the file says of itself.
    """
    if not MAGIC.match(content.head()):
        return None
    try:
        record = avro.beginning(content)
        accelerometer = record["rawData"]["accelerometer"]
        if not accelerometer["x"]:
            return None
        start_us, _ = _start_and_step_us(accelerometer)
        if not FIRST_DATE_S <= start_us / US < LAST_DATE_S:
            return None
        _note_device(source, record)
        _note_wearer(source, record)
        _note_offset(source, record.get("timezone"), start_us)
    except avro.DAMAGE:
        return None
    return start_us


def _blocks(source: Source, content: Content) -> Iterator[Samples]:
    """A block for each record that has acceleration, as far as the file is sound."""
    try:
        for record in avro.records(content, source.on_progress):
            _note_device(source, record)
            if len(record["rawData"]["accelerometer"]["x"]):
                _note_wearer(source, record)
                samples = _samples(record["rawData"])
                _note_offset(source, record.get("timezone"), int(samples.time_us[0]))
                yield samples
    except InputError:
        raise
    except avro.DAMAGE:
        if not source.counts["rows"]:
            raise InputError(loggers.BEYOND_USE) from None
        source.warn_of_damage(loggers.DAMAGED)


def _note_device(source: Source, record: Any) -> None:
    """Name the record's device. Refuse a record that is no EmbracePlus's, or is of another than those before it."""
    if not isinstance(record, dict) or "rawData" not in record:
        raise InputError("it is Avro, but not an EmbracePlus's raw data; export it as CSV or Parquet")
    device = excerpt("Empatica", record.get("deviceModel"), record.get("deviceSn"))
    if source.device not in (None, device):
        raise InputError(f"it has data of both {source.device} and {device}; export each device on its own")
    source.device = device


def _note_wearer(source: Source, record: Record) -> None:
    """Name the record's participant. Refuse a record of another than those before it."""
    wearer = _participant(record.get("enrollment") or {})
    if wearer is None:
        return
    if source.wearer not in (None, wearer):
        raise InputError(
            f"it has data of two participants, {source.wearer} and {wearer}; export each participant on their own"
        )
    source.wearer = wearer


def _participant(enrollment: Record) -> str | None:
    """A participant's code, with the study and the study's site, since each of those numbers its own."""
    code = placeholders.filled_in(enrollment.get("participantID"))
    if code is None:
        return None
    within = []
    for kind in ("study", "site"):
        name = placeholders.filled_in(enrollment.get(f"{kind}ID"))
        if name:
            within.append(f"{kind} {name}")
    if not within:
        return code
    return f"{code} ({', '.join(within)})"


def _note_offset(source: Source, offset_s: int | None, first_us: int) -> None:
    if offset_s is not None and abs(offset_s) < 24 * 3600:
        source.keeps_offset(timedelta(seconds=offset_s), unix_time(first_us / US))


def _samples(sensors: Record) -> Samples:
    accelerometer = sensors["accelerometer"]
    time_us = _times_us(accelerometer, "x")
    gyro_dps = _rotation_dps(sensors.get("gyroscope") or {}, time_us)
    temperature_c = _temperature_c(sensors.get("temperature") or {}, time_us)
    return Samples(time_us, _scaled(accelerometer, 1000), gyro_dps, temperature_c)


def _rotation_dps(gyroscope: Sensor, time_us: NDArray[np.int64]) -> NDArray[np.float32] | None:
    """The rotation at these times. None unless it was sampled at just these."""
    if not len(gyroscope.get("x", ())):
        return None
    if not np.array_equal(_times_us(gyroscope, "x"), time_us):
        return None
    if gyroscope["imuParams"]["physicalMax"] > WIDEST_RANGE_RAD_S:
        return _scaled(gyroscope, 1)
    return _scaled(gyroscope, 180 / np.pi)


def _temperature_c(thermometer: Sensor, time_us: NDArray[np.int64]) -> NDArray[np.float32] | None:
    """The latest reading at each of these times, or NaN if it is stale. Times before the first reading take that."""
    if not len(thermometer.get("values", ())):
        return None
    read_us = _times_us(thermometer, "values")
    readings: NDArray[np.float32] = thermometer["values"].clip(-LARGEST_C, LARGEST_C).astype(np.float32)
    # The rows are far more than the readings, so each reading is sought among the rows.
    ends = np.append(time_us.searchsorted(read_us[1:]), len(time_us))
    temperature_c = readings.repeat(np.diff(ends, prepend=0))
    fresh_ends = time_us.searchsorted(read_us + STALEST_S * US)
    temperature_c[: time_us.searchsorted(read_us[0] - STALEST_S * US, "right")] = np.nan
    for reading in np.flatnonzero(fresh_ends < ends).tolist():
        temperature_c[fresh_ends[reading] : ends[reading]] = np.nan
    return temperature_c


def _start_and_step_us(sensor: Sensor) -> tuple[int, float]:
    start_us = int(sensor["timestampStart"])
    rate_hz = sensor["samplingFrequency"]
    if not (0.001 < rate_hz < 10_000 and 0 <= start_us < 2**53):
        raise ValueError("a time is impossible")
    return start_us, float(US / rate_hz)


def _times_us(sensor: Sensor, column: str) -> NDArray[np.int64]:
    start_us, step_us = _start_and_step_us(sensor)
    time_us = np.arange(len(sensor[column]), dtype=np.float64)
    time_us *= step_us
    time_us += start_us
    np.rint(time_us, out=time_us)
    return time_us.astype(np.int64)


def _scaled(sensor: Sensor, factor: float) -> NDArray[np.float32]:
    """Rows of x, y and z in the sensor's own unit, times `factor`."""
    scale = _unit_per_count(sensor.get("imuParams"))
    if not 0 < scale < 1000:
        raise ValueError("a scale is impossible")
    x, y, z = (sensor[axis] for axis in "xyz")
    if x.dtype == y.dtype == z.dtype == np.int64:
        return _loggers.scaled_rows(x, y, z, scale * factor)
    readings = np.column_stack([x, y, z]).astype(np.float64).clip(-LARGEST_READING, LARGEST_READING)
    return np.asarray(readings * (scale * factor), np.float32)


def _unit_per_count(parameters: Record | None) -> float:
    """Schemas from 6.5 give the factor, and earlier ones the two ranges. With neither, the readings are no counts."""
    if not parameters:
        return 1.0
    if parameters.get("conversionFactor"):
        return float(parameters["conversionFactor"])
    physical_range = parameters["physicalMax"] - parameters["physicalMin"]
    digital_range = parameters["digitalMax"] - parameters["digitalMin"]
    return float(physical_range / digital_range)
