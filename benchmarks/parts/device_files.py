"""Writes acceleration at 100 Hz, in mg, as devices would. Each writer takes consecutive pieces of whole minutes."""

import io
import struct
import zipfile
from datetime import UTC, datetime
from functools import reduce
from operator import xor

import fastavro
import numpy as np

START_S = 1_780_272_000  # 2026-06-01
TICKS_BEFORE_1970 = 621_355_968_000_000_000


def _dated(pieces, start_s):
    for piece in pieces:
        yield piece, start_s
        start_s += len(piece) // 100


def _counts(acc_mg, per_g, bits):
    return np.rint(acc_mg * (per_g / 1000)).clip(-(1 << bits - 1), (1 << bits - 1) - 1).astype(np.int32)


def _twelve_bits(counts):
    pairs = counts.reshape(-1, 2) & 0xFFF
    return np.column_stack([pairs[:, 0] >> 4, pairs[:, 0] << 4 | pairs[:, 1] >> 8, pairs[:, 1]]).astype(np.uint8)


def write_cwa(file, pieces, start_s=START_S, *, serial=1234, layout="packed"):
    """`layout` is `packed` or `plain` for an AX3, or `gyro` for an AX6, whose rotation is then a tenth of `acc_mg`."""
    file.write(struct.pack("<2sHBH", b"MD", 1020, 0x64 * (layout == "gyro"), serial).ljust(1024, b"\0"))
    rows, code = {"packed": (120, 0x30), "plain": (80, 0x32), "gyro": (40, 0x62)}[layout]
    for acc_mg, first_s in _dated(pieces, start_s):
        if layout == "packed":
            exponent = (np.abs(acc_mg).max(axis=1, keepdims=True) > 1990) * 2
            x, y, z = (_counts(acc_mg / 2**exponent, 256, 10) & 1023).T
            data = (x | y << 10 | z << 20 | exponent[:, 0] << 30).astype("<u4")
        else:
            turns = [_counts(acc_mg, 3276.8 / 2, 16)] * (layout == "gyro")
            data = np.hstack([*turns, _counts(acc_mg, 256, 16)]).astype("<i2")
        sectors = np.zeros((len(acc_mg) // rows, 256), "<u2")
        row = np.arange(len(sectors)) * rows
        moment = (first_s + row // 100).astype("M8[s]")
        month, second = moment.astype("M8[M]"), moment.astype(np.int64) % 86_400
        months, day = month.astype(np.int64), (moment.astype("M8[D]") - month).astype(np.int64) + 1
        stamp = (months // 12 - 30) << 26 | (months % 12 + 1) << 22 | day << 17
        stamp |= second // 3600 << 12 | second // 60 % 60 << 6 | second % 60
        sectors[:, :2], sectors[:, 7], sectors[:, 8] = (0x5841, 508), stamp & 0xFFFF, stamp >> 16
        sectors[:, 9:13], sectors[:, 13], sectors[:, 14] = (2 << 10, 280, 0, code << 8 | 0x4A), -(row % 100), rows
        sectors[:, 15:255] = data.ravel().view("<u2").reshape(-1, 240)
        sectors[:, 255] = -sectors.sum(axis=1, dtype=np.int64)
        file.write(sectors.tobytes())


def write_bin(file, pieces, start_s=START_S):
    calibration = "".join(f"{axis} gain:25600\r\n{axis} offset:100\r\n" for axis in "xyz")
    head = "Device Identity\r\nDevice Unique Serial Code:001234\r\n\r\nConfiguration Info\r\nTime Zone:GMT +00:00\r\n"
    head += f"\r\nCalibration Data\r\n{calibration}"
    file.write((head + "\r\n" * (59 - head.count("\n"))).encode())  # actfast counts the lines.
    for acc_mg, first_s in _dated(pieces, start_s):
        pages = _twelve_bits(np.pad(_counts(acc_mg, 256, 11) + 1, ((0, 0), (0, 1)))).reshape(-1, 1800)
        for number, page in enumerate(pages):
            file.write(
                f"Recorded Data\r\nDevice Unique Serial Code:001234\r\nSequence Number:{number}\r\n"
                f"Page Time:{datetime.fromtimestamp(first_s + 3 * number, UTC):%F %T}:000\r\nUnassigned:\r\n"
                "Temperature:31.5\r\nBattery voltage:4.1000\r\nDevice Status:Recording\r\n"
                f"Measurement Frequency:100.0\r\n{page.tobytes().hex().upper()}\r\n".encode()
            )


def gt3x_record(kind, second, payload):
    body = struct.pack("<BBIH", 0x1E, kind, second, len(payload)) + payload
    return body + bytes([reduce(xor, body) ^ 0xFF])


def gt3x_log(acc_mg, first_s=START_S, kind=26):
    """A record for each second. `kind` is 0 for 12 bits, or 26 for a Link's 16."""
    counts = _counts(acc_mg, 256, 12)
    data = counts.astype("<i2").view(np.uint8) if kind else _twelve_bits(counts[:, [1, 0, 2]])
    data = data.reshape(len(acc_mg) // 100, -1)
    heads = np.zeros(len(data), "u1,u1,<u4,<u2")
    heads["f0"], heads["f1"], heads["f2"], heads["f3"] = 0x1E, kind, first_s + np.arange(len(data)), data.shape[1]
    records = np.hstack([heads.view(np.uint8).reshape(-1, 8), data])
    return np.column_stack([records, ~np.bitwise_xor.reduce(records, axis=1)]).tobytes()


def gt3x_info(serial="TAS1234", **times_s):
    ticks = (f"{name.replace('_', ' ')}: {s * 10**7 + TICKS_BEFORE_1970}" for name, s in times_s.items())
    return "\r\n".join([f"Serial Number: {serial}", "Sample Rate: 100", *ticks, ""])


def write_gt3x(file, pieces, start_s=START_S, *, kind=26):
    """With no `kind`, it is of the older sort."""
    with zipfile.ZipFile(file, "w") as archive:
        with archive.open("activity.bin" if kind is None else "log.bin", "w") as log:
            for acc_mg, first_s in _dated(pieces, start_s):
                if kind is None:
                    log.write(_twelve_bits(_counts(acc_mg, 341, 12)[:, [1, 0, 2]]).tobytes())
                else:
                    log.write(gt3x_log(acc_mg, first_s, kind))
        info = gt3x_info("NEO1234" if kind is None else "TAS1234", Start_Date=start_s)
        archive.writestr("info.txt", info + "Acceleration Scale: 256.0" * (kind is not None))


def write_edf(file, pieces, start_s=START_S):
    start = datetime.fromtimestamp(start_s, UTC)
    head = f"{'0':168}{start:%d.%m.%y%H.%M.%S}{'1024':52}{'-1':8}{'1':8}{'3':4}"
    head += "".join(f"{f'Acc {axis}':16}" for axis in "XYZ")
    for size, value in ((80, ""), (8, "mg"), *[(8, "-8000"), (8, "8000")] * 2, (80, ""), (8, "100"), (32, "")):
        head += value.ljust(size) * 3
    file.write(head.encode())
    for acc_mg in pieces:
        file.write(_counts(acc_mg, 1000, 16).astype("<i2").reshape(-1, 100, 3).transpose(0, 2, 1).tobytes())


def _record(name, **fields):
    return {"type": "record", "name": name, "fields": [{"name": key, "type": kind} for key, kind in fields.items()]}


def write_avro(file, pieces, start_s=START_S, *, serial="3YK1234", codec="deflate"):
    """A record for each piece."""
    timing, counts = {"timestampStart": "long", "samplingFrequency": "float"}, {"type": "array", "items": "int"}
    ranges = {"physicalMin": -16, "physicalMax": 16, "digitalMin": -32768, "digitalMax": 32768}
    imu = _record(
        "Imu", **timing, imuParams=_record("Ranges", **dict.fromkeys(ranges, "int")), x=counts, y=counts, z=counts
    )
    series = _record("Series", **timing, values={"type": "array", "items": "float"})
    raw = _record("Raw", accelerometer=imu, temperature=series, bvp="Series")
    schema = _record("Session", timezone="int", deviceSn="string", deviceModel="string", rawData=raw)

    def session(acc_mg, first_s):
        axes = dict(zip("xyz", _counts(acc_mg, 2048, 16).T.tolist(), strict=True))
        acc = {"timestampStart": first_s * 10**6, "samplingFrequency": 100, "imuParams": ranges, **axes}
        slow = {"timestampStart": first_s * 10**6, "samplingFrequency": 1, "values": [31.5] * (len(acc_mg) // 100)}
        data = {"accelerometer": acc, "temperature": slow, "bvp": slow}
        return {"timezone": 3600, "deviceSn": serial, "deviceModel": "EMBRACEPLUS", "rawData": data}

    records = (session(*each) for each in _dated(pieces, start_s))
    fastavro.writer(file, schema, records, codec, sync_marker=bytes(range(16)), codec_compression_level=1)


def write_avro_zip(file, pieces, start_s=START_S):
    """A file for each half hour."""
    halves = (piece[first : first + 180_000] for piece in pieces for first in range(0, len(piece), 180_000))
    with zipfile.ZipFile(file, "w") as archive:
        for acc_mg, first_s in _dated(halves, start_s):
            archive.writestr(f"raw_data/1-1-01_{first_s}.avro", made(write_avro, acc_mg, first_s))


def write_parquet(file, pieces, start_s=START_S):
    import polars as pl

    tables = (
        pl.DataFrame(acc_mg / 1000, ["acc_x", "acc_y", "acc_z"], orient="row")
        .cast(pl.Float32)
        .with_columns(time=(first_s * 10**6 + pl.int_range(len(acc_mg)) * 10_000).cast(pl.Datetime("us", "UTC")))
        for acc_mg, first_s in _dated(pieces, start_s)
    )
    pl.concat(tables).write_parquet(file, row_group_size=1 << 20)


def made(write, acc_mg, start_s=START_S, **options):
    write(file := io.BytesIO(), [acc_mg], start_s, **options)
    return file.getvalue()
