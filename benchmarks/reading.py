"""What `analyse` needs for a week at 100 Hz in each format. It writes one scratch file at a time, of up to 2 GB.

python -m benchmarks.reading [FORMAT ...]
"""

import sys
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.parts import device_files
from benchmarks.parts.peak import LIDWATCH, timed
from benchmarks.parts.real_day import real_day, write_days

DAYS = 7
WRITERS = {
    "cwa": device_files.write_cwa,
    "cwa-ax6": partial(device_files.write_cwa, layout="gyro"),
    "bin": device_files.write_bin,
    "gt3x": partial(device_files.write_gt3x, kind=0),
    "gt3x-link": device_files.write_gt3x,
    "gt3x-old": partial(device_files.write_gt3x, kind=None),
    "edf": device_files.write_edf,
    "avro-zip": device_files.write_avro_zip,
    "parquet": device_files.write_parquet,
}
READ_BY_ACTFAST = ("cwa", "cwa-ax6", "bin", "gt3x")
ACTFAST = "import sys, actfast; actfast.read(sys.argv[1])"


def write_week(path, name, day):
    if name == "csv":
        write_days(path, day, DAYS)
        return
    with path.open("wb") as file:
        WRITERS[name](file, np.split(day, 24) * DAYS)


def main(names):
    day = real_day()
    with TemporaryDirectory() as folder:
        path = Path(folder) / "recording"
        for name in names or ["csv", *WRITERS]:
            write_week(path, name, day)
            seconds, peak_mb = timed(*LIDWATCH, "analyse", path)
            line = f"{name}, {path.stat().st_size / 1e6:.0f} MB: analyse takes {peak_mb:.0f} MB and {seconds:.1f} s"
            if name in READ_BY_ACTFAST:
                peer_s, peer_mb = timed(sys.executable, "-c", ACTFAST, path)
                line += f", {seconds / peer_s:.1f} times as long as actfast takes only to load it, in {peer_mb:.0f} MB"
            print(line, flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
