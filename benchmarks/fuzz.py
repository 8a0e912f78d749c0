"""Feeds each of our own parsers damaged copies of sound input. Only a result or a refusal may come back.

python -m benchmarks.fuzz [SECONDS] [PARSER ...]

SECONDS is of processor time, for each. docs/speed.md says how to run it under the sanitizers.
"""

import io
import random
import sys
import time
import warnings
import zipfile
import zlib
from contextlib import suppress
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.parts import device_files
from benchmarks.reading import WRITERS
from inference.errors import InputError
from inference.interpreting.model import load_model
from inference.measuring.measure import measure_stream
from inference.measuring.samples import PERIOD_US, Samples
from inference.recordings.reader import Recording
from inference.recordings.source import ReadOptions
from sensor_gateway.bands.protocols import lidband2, polar, polar_recording, polar_transfer
from sensor_gateway.bands.protocols.errors import MalformedFrame
from sensor_gateway.bands.protocols.lidband import split_alike
from sensor_gateway.hosted.relay import HEADER, Kind, records_in

ACC_MG = np.random.default_rng(0).normal([0, 0, 1000], 150, (3600, 3)).round()
CLASSIFIERS = load_model().classifiers


def damaged(sound, rng):
    data = bytearray(sound)
    for _ in range(rng.randint(1, 4)):
        at = rng.choice([rng.randrange(min(len(data), 1100) + 1), rng.randrange(len(data) + 1)])
        new = rng.choice([rng.randbytes(1), rng.randbytes(4), b"9", b"-", b"\xff" * 2, b"\xff" * 4, b"\x7f", bytes(4)])
        data[at : at + rng.choice([len(new)] * 8 + [0, len(data)])] = new
    return bytes(data)


def protocol_2(rng):
    """Under a good checksum, so that the damage reaches the decoder."""
    size = rng.choice([0.001, 1, 20])
    run = Samples(
        PERIOD_US * np.arange(90), np.float32(size) * ACC_MG[:90].astype(np.float32), rng.choice([None, ACC_MG[:90]])
    )
    frames, _ = lidband2.encode(run, boot=1, period_us=PERIOD_US, first_sequence=0, keep_back=False)
    bodies = [damaged(frame[:-4], rng) for frame in frames]
    for alike in split_alike(lidband2.decode([body + zlib.crc32(body).to_bytes(4, "little") for body in bodies])):
        lidband2.to_samples(alike)


def polar_files(rng):
    frame = polar.encode_frame(polar.Type.ACC, 10**18, ACC_MG[:40].astype(np.int64))
    sound = polar_recording.encode_header(0, polar.motion_settings(8, 52)) + 2 * polar_recording.encode_entry(frame)
    with suppress(MalformedFrame):
        polar_transfer.decode_listing(damaged(polar_transfer.encode_listing({"ACC0.REC": 9000, "R/": 0}), rng))
    with suppress(MalformedFrame):
        polar_transfer.decode_time(damaged(polar_transfer.encode_time(10**14), rng))
    polar_recording.Reader().feed(damaged(sound, rng))


def relay(rng):
    list(records_in(damaged(b"".join(HEADER.pack(kind, 1, 99, 5) + bytes(5) for kind in Kind), rng)))


def recording(path, sound, rng):
    """A zip's members are damaged and packed again, since its own checksums would stop everything else."""
    if zipfile.is_zipfile(io.BytesIO(sound)) and rng.random() < 0.8:
        with zipfile.ZipFile(io.BytesIO(sound)) as old, zipfile.ZipFile(path, "w") as new:
            victim = rng.choice(old.namelist())
            for name in old.namelist():
                new.writestr(name, damaged(old.read(name), rng) if name == victim else old.read(name))
    elif sound.startswith(b"MD") and len(data := damaged(sound, rng)) == len(sound):
        words = np.frombuffer(data, "<u2").reshape(-1, 256).copy()
        words[2:, -1] -= words[2:].sum(axis=1, dtype=np.uint16)  # Each sector's checksum
        path.write_bytes(words.tobytes())
    else:
        path.write_bytes(damaged(sound, rng))
    list(measure_stream(Recording(path, ReadOptions()), "wrist", CLASSIFIERS))  # What is read must be safe to measure.


def parsers(folder):
    found = {"protocol-2": protocol_2, "polar-files": polar_files, "relay": relay}
    plain_avro = partial(device_files.write_avro, codec="null")  # Inflating would stop most damage.
    for name, write in (WRITERS | {"avro": plain_avro}).items():
        write(file := io.BytesIO(), [ACC_MG.astype(np.int16)])
        found[name] = partial(recording, folder / "file", file.getvalue())
    return found


def attempt(parse, number):
    """True if it was read."""
    with suppress(InputError, MalformedFrame):
        parse(random.Random(number))
        return True
    return False


if __name__ == "__main__":
    warnings.simplefilter("error", RuntimeWarning)
    seconds, faults = float(sys.argv[1]) if sys.argv[1:] else 120, 0
    with TemporaryDirectory() as scratch:
        for name, parse in parsers(Path(scratch)).items():
            until, tried, read = time.process_time() + seconds, 0, 0
            while time.process_time() < until and name in (sys.argv[2:] or [name]):
                try:
                    read += attempt(parse, tried)
                except Exception as error:
                    faults += 1
                    print(f"{name}, seed {tried}: {error!r}", flush=True)
                tried += 1
            if tried:
                print(f"{name}: {tried:,} tried, {read:,} read, and the rest refused", flush=True)
    sys.exit(bool(faults))
