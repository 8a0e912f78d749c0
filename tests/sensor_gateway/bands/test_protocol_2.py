import zlib
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from benchmarks import phone
from inference.measuring.samples import Samples
from sensor_gateway.bands.protocols import lidband, lidband2
from sensor_gateway.bands.protocols.errors import MalformedFrame
from tests import signals


def encode(rows, keep_back=False):
    rows = np.asarray(rows, np.float32)
    run = Samples(5 + 10_000 * np.arange(len(rows)), rows[:, :3], rows[:, 3:] / 16 if rows.shape[1] > 3 else None)
    return lidband2.encode(run, boot=7, period_us=10_000, first_sequence=2**32 - 1, keep_back=keep_back)


def sealed(body):
    return body + zlib.crc32(body).to_bytes(4, "little")


def test_a_frame_is_laid_out_as_documented():
    (frame,), _ = encode([[10, -2, 1000], [11, -2, 997], [10, -2, 997]])
    header = "02 00 1027 07000000 ffffffff 0500000000000000 03"
    # Widths of 2, 0 and 3 bits. On x, +1 and -1 are coded 2 and 1; on z, -3 is coded 5.
    assert frame == sealed(bytes.fromhex(f"{header} 0a00 feff e803 020c 0600 050000"))


@given(
    arrays(np.int16, st.tuples(st.integers(1, 600), st.sampled_from([3, 6])), elements=st.integers(-32767, 32767)),
    st.integers(0, 15),
)
def test_each_frame_gives_its_samples_exactly_by_itself(rows, shift):
    rows = (rows + np.random.default_rng(0).integers(-3, 3, rows.shape)).clip(-32767, 32767) >> shift
    frames, used = encode(rows)
    assert (used, max(map(len, frames)) <= 244) == (len(rows), True)
    parts = [lidband2.to_samples(lidband2.decode([frame])) for frame in frames]
    together = lidband2.to_samples(lidband2.decode(frames))
    np.testing.assert_array_equal(np.concatenate([part.acc_mg for part in parts]), rows[:, :3])
    np.testing.assert_array_equal(together.time_us, 5 + 10_000 * np.arange(len(rows)))
    np.testing.assert_array_equal(together.gyro_dps, rows[:, 3:] / 16 if rows.shape[1] > 3 else None)


def test_what_is_kept_back_changes_no_frame():
    rows = np.rint(signals.chorea(10))
    full, used = encode(rows, keep_back=True)
    assert (full, len(rows) - 250 < used < len(rows)) == (encode(rows)[0][: len(full)], True)


def test_every_flipped_bit_is_caught():
    frame = encode(np.rint(signals.chorea(1)))[0][0]
    flipped = [(int.from_bytes(frame) ^ 1 << bit).to_bytes(len(frame)) for bit in range(8 * len(frame))]
    assert len(lidband2.decode(flipped)) == 0


@given(st.integers(0, 243), st.binary(max_size=4), st.integers(0, 40))
def test_damage_under_a_good_checksum(at, junk, cut):
    body = encode(np.rint(signals.chorea(1)))[0][0][:-4]
    body = (body[:at] + junk + body[at + len(junk) :])[: len(body) - cut * (cut % 2)]
    frames = lidband2.decode([sealed(body), junk])
    assert len(lidband2.to_samples(frames)) == frames["count"].sum()


@given(st.binary(min_size=34, max_size=34))
def test_a_status_both_ways_and_on_any_bytes(junk):
    status = lidband.Status(88, 7, 5_200_000, 41, 43, flags=0, room_s=86_400, serial="0A1B2C3D")
    assert lidband.Status.decode(status.encode() + junk) == status
    with suppress(MalformedFrame):
        assert lidband.Status.decode(b"\x02" + junk).serial.isalnum()


@pytest.mark.parametrize("wrist", ["a patient", "seated hand work"])
def test_a_day_of_a_real_wrist_takes_at_most_35_mb(data, wrist):
    assert phone.megabytes_a_day(phone.wrist_mg(phone.WRISTS[wrist])) <= 35
