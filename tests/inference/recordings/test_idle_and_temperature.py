import io
import json
import struct
import zipfile

import numpy as np
import pytest

from benchmarks.parts.device_files import START_S, gt3x_info, gt3x_log
from benchmarks.parts.device_files import gt3x_record as record
from tests import signals
from tests.command import run
from tests.inference.recordings.test_devices import read


def with_gap(data, path, first, last, events):
    """A real file of ten minutes, without these seconds' samples, and with (second, 8 for asleep or 9 for awake)."""
    with zipfile.ZipFile(data / "devices/paat/10min_recording.gt3x") as archive:
        log, info = io.BytesIO(archive.read("log.bin")), archive.read("info.txt")
    records, start = [], None
    while head := log.read(8):
        _, kind, second, size = struct.unpack("<BBIH", head)
        start, whole = start or (second if kind == 0 else None), head + log.read(size + 1)
        records += [(second, whole)] * (kind != 0 or not first <= second - start < last)
    records += [(start + at, record(3, start + at, bytes([event]))) for at, event in events]
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("log.bin", b"".join(whole for _, whole in sorted(records, key=lambda each: each[0])))
        archive.writestr("info.txt", info)
    return read(path)


@pytest.mark.parametrize(
    ("last", "events", "seconds"),
    [(400, [(101, 8), (400, 9)], 600), (400, [(100, 8), (250, 9)], 450), (400, [], 300), (600, [(100, 8)], 600)],
    ids=["asleep", "asleep and then charging", "lost", "asleep to the end"],
)
def test_a_gt3x_gap_is_stillness_only_while_it_slept(data, tmp_path, last, events, seconds):
    samples, report = with_gap(data, tmp_path / "a.gt3x", 100, last, events)
    assert len(samples) == 100 * seconds
    assert ("idle sleep" in report) == bool(events)
    if events:
        np.testing.assert_allclose(samples.acc_mg[10_000:25_000], samples.acc_mg[[9999] * 15_000], atol=3)


ASLEEP, BATTERY = record(3, START_S + 11, b"\x08"), record(2, START_S + 70, b"\0\x10")


@pytest.mark.parametrize(
    ("after", "end_s", "seconds"),
    [
        (BATTERY, 200, 200),
        (BATTERY, None, 70),
        (record(26, START_S + 50, b"Z"), 200, 50),
        (record(3, START_S + 50, b"\x09") + record(3, START_S + 51, b"\x08"), 200, 200),
        (BATTERY + BATTERY[:5], 200, 70),
        (BATTERY + b"lost" + gt3x_log(signals.chorea(10), START_S + 190), 200, 80),
        (bytes(100), 200, 200),
        (b"", 100 * 86_400, 10),
    ],
    ids=["to the end", "no end stated", "plugged in", "woke briefly", "cut off", "damaged", "padded", "impossible"],
)
def test_a_last_sleep_lasts_as_long_as_the_log_vouches_for_it(tmp_path, after, end_s, seconds):
    with zipfile.ZipFile(tmp_path / "a", "w") as archive:
        archive.writestr("log.bin", gt3x_log(signals.chorea(10)) + ASLEEP + after)
        archive.writestr("info.txt", gt3x_info(Last_Sample_Time=START_S + end_s) if end_s else gt3x_info())
    assert len(read(tmp_path / "a")[0]) == 100 * seconds


def test_a_real_export_with_idle_sleep(data):
    path = data / "devices/read.gt3x/TAS1H30182785_2019-09-17.csv.gz"
    states = [epoch["state"] for epoch in json.loads(run("analyse", path, "--format", "json").stdout)["epochs"]]
    assert not {"no_data", "unreliable"} & set(states[:71])
    assert set(states[72:]) == {"no_data"}  # It was on its charger, and the rows are zeros.


def test_five_minutes_of_chorea_in_an_idle_hour(tmp_path):
    idle = np.tile(signals.GRAVITY, (3 * 55_000, 1))
    rows = np.concatenate([idle, signals.chorea(300), idle]) / 1000
    header = "--- Data File Created By ActiGraph at 100 Hz ---\nStart Time 12:00:00\nStart Date 2026-06-01\nX,Y,Z"
    np.savetxt(tmp_path / "a.csv", rows, "%.3f", ",", header=header, comments="")
    (day,) = json.loads(run("analyse", tmp_path / "a.csv", "--format", "json").stdout)["days"]
    assert (day["minutes"]["below_3"], day["grade_3_or_more_percent_of_assessed"]) == (55, 8.3)


@pytest.mark.parametrize("name", ["ax3_sample.cwa", "ax6_sample.cwa", "gnactv_sample.bin"])
def test_a_loggers_temperature_matches_the_reference_decoding(data, name):
    samples, _ = read(data / "devices/skdh" / name, tz="UTC")
    reference = np.load(data / "devices/skdh" / f"{name.split('_')[0]}_data.npz")["temperature"]
    # The two decoders convert an Axivity's reading by different formulas, which lie about 2.3 °C apart.
    assert np.median(samples.temperature_c - reference) == pytest.approx(-2.3 * name.endswith("cwa"), abs=0.1)


def test_temperature_in_an_export_with_no_header(data):
    assert read(data / "devices/pygeneactiv/right_wrist.csv")[0].temperature_c[0] == 24.5


@pytest.mark.parametrize(
    ("name", "cell", "expected"),
    [
        ("Temp", "31.5", 31.5),
        ("Temperature (°C)", "31.5", 31.5),
        ("temp_F", "55", None),
        ("tempo", "31.5", None),
        ("Temp", "warm", np.nan),
    ],
)
def test_a_column_of_temperature(tmp_path, name, cell, expected):
    rows = (f"{n / 100},{x:.0f},{y:.0f},{z:.0f},{cell}" for n, (x, y, z) in enumerate(signals.table(5)))
    (tmp_path / "a.csv").write_text("\n".join([f"time_s,x_mg,y_mg,z_mg,{name}", *rows, ""]), "utf-8")
    samples, _ = read(tmp_path / "a.csv")
    assert len(samples) == 500
    np.testing.assert_equal(samples.temperature_c if expected is None else samples.temperature_c[0], expected)
