"""What `analyse` needs for long files. It writes about 3 GB of scratch files.

python -m benchmarks.reading
"""

import io
import struct
import zipfile
from datetime import UTC, datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.cohort import data_folder
from benchmarks.peak import LIDWATCH, timed
from benchmarks.real_day import DAY_ROWS, START_S, real_day, write_days

START = datetime.fromtimestamp(START_S, UTC)


def long_cwa(sample, days):
    """The AX6 sample's blocks of 40 rows, over and over, with new times and checksums."""
    blocks = np.resize(np.frombuffer(sample[1024:], "<u2").reshape(-1, 256), (days * DAY_ROWS // 40, 256))
    number = np.arange(len(blocks))
    second = number * 2 // 5
    stamp = (
        26 << 26
        | 6 << 22
        | (1 + second // 86_400) << 17
        | second // 3600 % 24 << 12
        | second // 60 % 60 << 6
        | second % 60
    )
    blocks[:, 2], blocks[:, 7], blocks[:, 8] = 0, stamp & 0xFFFF, stamp >> 16
    blocks[:, 13] = (second * 100 - number * 40) & 0xFFFF
    blocks[:, 255] = -blocks[:, :255].sum(axis=1, dtype=np.int64) & 0xFFFF
    return sample[:1024] + blocks.tobytes()


def long_bin(sample, days):
    head, page = sample.split(b"Recorded Data")[:2]
    page = page.replace(b"Frequency:50", b"Frequency:100")
    old = page.split(b"Page Time:")[1][:19]
    times = (f"{START + timedelta(seconds=3 * n):%F %T}".encode() for n in range(days * DAY_ROWS // 300))
    return b"Recorded Data".join(
        [head.replace(b"Frequency:50", b"Frequency:100"), *(page.replace(old, t) for t in times)]
    )


def long_gt3x(sample, days):
    with zipfile.ZipFile(io.BytesIO(sample)) as archive:
        log, info = archive.read("log.bin"), archive.read("info.txt")
    place, seconds = 0, []
    while place < len(log):
        kind, size = struct.unpack_from("<xB4xH", log, place)
        seconds += [log[place : place + size + 9]] * (size >= 450 and kind in (0, 26))
        place += size + 9
    records = np.resize(
        np.array([list(record) for record in seconds], np.uint8), (round(days * 86_400), len(seconds[0]))
    )
    records[:, 2:6] = (START_S + np.arange(len(records))).astype("<u4")[:, None].view(np.uint8)
    records[:, -1] = ~np.bitwise_xor.reduce(records[:, :-1], axis=1)
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("log.bin", records.tobytes())
        archive.writestr("info.txt", info)
    return file.getvalue()


def main():
    devices = data_folder() / "devices"
    with TemporaryDirectory() as folder:
        path, day = Path(folder) / "recording", real_day()
        (one_s, one_mb), (ten_s, ten_mb) = (
            timed(*LIDWATCH, "analyse", write_days(path, day, days)) for days in (1, 10)
        )
        print(f"CSV: {one_mb:.0f} MB for a day; {ten_mb:.0f} MB for ten, which take {ten_s / one_s:.1f} times as long")
        makers = {
            "skdh/ax6_sample.cwa": long_cwa,
            "skdh/gnactv_sample.bin": long_bin,
            "paat/10min_recording.gt3x": long_gt3x,
        }
        for name, make in makers.items():
            peaks = []
            for days in (1, 3):
                path.write_bytes(make((devices / name).read_bytes(), days))
                peaks.append(timed(*LIDWATCH, "analyse", path)[1])
            each_mb = (peaks[1] - peaks[0]) / 2
            print(f"{Path(name).suffix}: {peaks[0]:.0f} MB for a day, and {each_mb:.0f} MB for each more")


if __name__ == "__main__":
    main()
