"""Empatica EmbracePlus files: Avro, with one record of every sensor for each half hour."""

import io
import json
import re
import zlib
from collections.abc import Iterator, Mapping
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from inference.errors import InputError
from inference.measuring.samples import US, Samples
from inference.recordings.formats import loggers
from inference.recordings.formats.content import Content
from inference.recordings.source import Source

MAGIC = re.compile(b"Obj\x01")
LARGEST_BLOCK = 32 << 20  # Half an hour takes under 2 MiB.
SYNC_BYTES = 16
SENSORS = ("accelerometer", "gyroscope", "temperature")
STALEST_S = 60  # For a reading of temperature
_NUMBERS = ("int", "long", "float", "double")
_DAMAGE = ValueError, LookupError, TypeError, EOFError, ArithmeticError, AttributeError, RecursionError, zlib.error
_NOT_EMPATICA = "it is an Avro file, but not an EmbracePlus's raw data; export its acceleration as CSV or Parquet"


def blocks(source: Source, content: Content) -> Iterator[Samples]:
    loggers.set_aside(source, "start", "rate_hz", "units", "date_order", "utc_offset")
    source.unit = "mg"
    return loggers.counted(_blocks(source, content), source)


def _blocks(source: Source, content: Content) -> Iterator[Samples]:
    from fastavro.schema import SchemaParseException

    try:
        for record in _records(source, content):
            device = loggers.plain("Empatica", record.get("deviceModel"), record.get("deviceSn"))
            if source.device not in (None, device):
                raise InputError(f"it has data of both {source.device} and {device}; export each device on its own")
            source.device = device
            hours, odd = divmod(record.get("timezone", 1), 3600)
            if not (source.zone or source.options.zone or odd) and -12 <= hours <= 14:
                source.zone = ZoneInfo(f"Etc/GMT{-hours:+}")
            if record["rawData"]["accelerometer"]["x"]:
                yield _samples(record["rawData"])
    except InputError:
        raise
    except (*_DAMAGE, SchemaParseException):
        if not source.counts["rows"]:
            raise InputError(loggers.BEYOND_USE) from None
        source.warn(loggers.DAMAGED)


def _records(source: Source, content: Content) -> Iterator[Any]:
    """fastavro decodes. Its reader of whole files would unpack a block of any size, so the blocks are taken here."""
    from fastavro import parse_schema, schemaless_reader

    def take(stream: Any, schema: Any) -> Any:
        return schemaless_reader(stream, schema, None)

    with content.on_disk() as path, path.open("rb") as opened:
        file, size, unpacked = _Bounded(opened), path.stat().st_size, 0
        file.read(len(MAGIC.pattern))
        header, sync = take(file, {"type": "map", "values": "bytes"}), file.read(SYNC_BYTES)
        schema, codec = json.loads(header["avro.schema"]), header.get("avro.codec", b"null").decode()
        if b'"rawData"' not in header["avro.schema"] or not _is_bounded(schema):
            raise InputError(_NOT_EMPATICA)
        if codec not in ("null", "deflate"):
            raise InputError(f"it is Avro packed with {loggers.plain(codec)}; give the file as Empatica wrote it")
        whole, leading = parse_schema(schema), parse_schema(_up_to_sensors(schema))
        while (at := opened.tell()) < size:
            count, data = take(file, "long"), take(file, "bytes")
            if file.read(SYNC_BYTES) != sync:
                raise ValueError("a block does not end as it should")
            if codec == "deflate":
                data = (inflater := zlib.decompressobj(-15)).decompress(data, LARGEST_BLOCK)
                if inflater.unconsumed_tail:
                    raise InputError("one record of it is far over half an hour; give the files as Empatica wrote them")
            content.check_unpacked(unpacked := unpacked + len(data))
            stream = io.BytesIO(data)
            for left in range(count, 0, -1):
                yield take(stream, whole if left > 1 else leading)
            source.on_progress((opened.tell() - at) * content.size // size)


class _Bounded:
    """A damaged length must not be taken as a want of memory."""

    def __init__(self, file: io.BufferedReader) -> None:
        self._file = file

    def read(self, size: int) -> bytes:
        if not 0 <= size <= LARGEST_BLOCK:
            raise ValueError("a length is impossible")
        return self._file.read(size)


def _is_bounded(schema: Any) -> bool:
    """A list of things that take no bytes could be of any length."""
    if isinstance(schema, list):
        return all(map(_is_bounded, schema))
    if not isinstance(schema, dict):
        return True
    return schema.get("items", "int") in (*_NUMBERS, "string", "boolean") and _is_bounded(list(schema.values()))


def _up_to_sensors(schema: Any) -> Any:
    """Decoding stops after the last sensor that we use, which spares the pulse wave."""
    *before, last = schema["fields"]
    if last["name"] != "rawData" or not isinstance(last["type"], dict):
        return schema
    fields = last["type"]["fields"]
    end = max((place for place, field in enumerate(fields, 1) if field["name"] in SENSORS), default=0)
    return schema | {"fields": [*before, last | {"type": last["type"] | {"fields": fields[:end]}}]}


def _samples(raw: Mapping[str, Any]) -> Samples:
    acc, gyro, thermometer = (raw.get(name) or {} for name in SENSORS)
    time_us, gyro_dps, temperature_c = _times_us(acc, "x"), None, None
    if gyro.get("x") and np.array_equal(_times_us(gyro, "x"), time_us):
        gyro_dps = _scaled(gyro, 1)
    if thermometer.get("values"):
        read_us = _times_us(thermometer, "values")
        latest = (read_us.searchsorted(time_us, "right") - 1).clip(0)
        readings = np.array(thermometer["values"], np.float64).clip(-1e3, 1e3).astype(np.float32)
        temperature_c = np.where(np.abs(time_us - read_us[latest]) < STALEST_S * US, readings[latest], np.nan)
    return Samples(time_us, _scaled(acc, 1000), gyro_dps, temperature_c)


def _times_us(sensor: Mapping[str, Any], column: str) -> NDArray[np.int64]:
    start_us, rate_hz = int(sensor["timestampStart"]), sensor["samplingFrequency"]
    if not (0.001 < rate_hz < 10_000 and 0 <= start_us < 2**53):
        raise ValueError("a time is impossible")
    return np.rint(start_us + np.arange(len(sensor[column])) * float(US / rate_hz)).astype(np.int64)


def _scaled(sensor: Mapping[str, Any], factor: float) -> NDArray[np.float32]:
    """Schemas from 6.5 give the factor. Earlier ones give the two ranges, and the first gave g."""
    scale = 1.0
    if given := sensor.get("imuParams"):
        scale = given.get("conversionFactor") or (
            (given["physicalMax"] - given["physicalMin"]) / (given["digitalMax"] - given["digitalMin"])
        )
    if not 0 < scale < 1000:
        raise ValueError("a scale is impossible")
    rows = np.column_stack([np.array(sensor[axis], np.float64) for axis in "xyz"])
    return np.asarray(rows.clip(-1e9, 1e9) * (scale * factor), np.float32)
