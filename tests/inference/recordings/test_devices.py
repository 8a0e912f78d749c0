import gzip
from datetime import UTC, datetime

import numpy as np
import pytest

from benchmarks.reading import long_gt3x
from inference import InputError
from inference.measuring.samples import US, join
from inference.recordings.reader import Recording
from inference.recordings.typed_options import read_options


def read(path, **options):
    recording = Recording(path, read_options(**options))
    return join(list(recording)), " ".join(recording.quality())


@pytest.mark.parametrize("name", ["ax3_sample.cwa", "ax6_sample.cwa", "gnactv_sample.bin"])
def test_values_match_the_reference_decodings(data, name):
    samples, report = read(data / "devices/skdh" / name, tz="UTC")
    reference = np.load(data / "devices/skdh" / f"{name.split('_')[0]}_data.npz")
    np.testing.assert_allclose(samples.acc_mg / 1000, reference["accel"], atol=1e-4)
    np.testing.assert_allclose(samples.time_us / US, reference["time"], atol=0.02, rtol=0)
    if "gyro" in reference:
        np.testing.assert_allclose(samples.gyro_dps, reference["gyro"], atol=1e-3)
    if name.endswith("cwa"):
        steps = np.diff(samples.time_us)
        assert steps.max() < 1.1 * steps.min()
    assert "truncated" not in report


@pytest.mark.parametrize(
    ("name", "zone", "start", "rows"),
    [
        ("paat/10min_recording.gt3x", None, "2022-01-03 09:20:00", 60_000),
        ("paat/10min_recording.gt3x", "Europe/Oslo", "2022-01-03 09:20:00", 60_000),
        ("ggirread/GENEActiv_testfile.bin", None, "2013-05-30 09:12:54", 5031),
        ("paradigma/test_data.CWA", "Europe/Amsterdam", "2025-11-17 08:00:02", 36_400),
        ("pygeneactiv/right_wrist.csv", None, "2011-10-09 09:25:02", 9900),
        ("mimsunit/actigraph_timestamped.csv", "America/New_York", "2018-06-14 16:08:39", 4989),
        ("mimsunit/actigraph_no_timestamp.csv", "America/New_York", "2018-06-14 15:27:00", 4989),
        ("devicely-shimmer/read_test_data.csv", "Asia/Tokyo", "2020-07-28 10:56:50", 86),
    ],
)
def test_real_files(data, name, zone, start, rows):
    samples, _ = read(data / "devices" / name, tz=zone)
    assert (f"{datetime.fromtimestamp(samples.time_us[0] / US, UTC):%F %T}", len(samples)) == (start, rows)
    assert np.median(np.linalg.norm(samples.acc_mg, axis=1)) == pytest.approx(1000, abs=250)


@pytest.mark.parametrize("name", ["ax3_sample.cwa", "gnactv_sample.bin"])
def test_a_truncated_file_warns_and_gives_what_is_whole(data, tmp_path, name):
    content = (data / "devices/skdh" / name).read_bytes()
    (tmp_path / "cut").write_bytes(content[: len(content) // 2 + 7])
    (tmp_path / "packed").write_bytes(gzip.compress(content))
    (part, report), (whole, _) = read(tmp_path / "cut"), read(tmp_path / "packed")
    assert "truncated" in report
    assert len(part) > len(whole) / 3
    np.testing.assert_array_equal(part.acc_mg, whole.acc_mg[: len(part)])


@pytest.mark.parametrize(("name", "size"), [("paat/10min_recording.gt3x", 99_999), ("skdh/ax3_sample.cwa", 1100)])
def test_a_file_cut_beyond_use_is_refused(data, tmp_path, name, size):
    (tmp_path / "cut").write_bytes((data / "devices" / name).read_bytes()[:size])
    with pytest.raises(InputError, match="download it"):
        read(tmp_path / "cut")


def test_a_gt3x_whose_log_has_only_samples(data, tmp_path):
    original = data / "devices/paat/10min_recording.gt3x"
    (tmp_path / "bare").write_bytes(long_gt3x(original.read_bytes(), 0.005))
    samples, _ = read(tmp_path / "bare")
    np.testing.assert_array_equal(samples.acc_mg, read(original)[0].acc_mg[: len(samples)])


def test_a_header_that_claims_the_impossible(data, tmp_path):
    content = (data / "devices/skdh/gnactv_sample.bin").read_bytes()
    (tmp_path / "huge").write_bytes(content.replace(b"Number of Pages:", b"Number of Pages:9999999"))
    with pytest.raises(InputError, match="damaged"):
        read(tmp_path / "huge")
