import json
import zlib
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from inference.measuring.samples import Samples
from sensor_gateway.bands.protocols import lidband, movesense, polar
from sensor_gateway.bands.protocols.errors import MalformedFrame
from tests import signals

junk = st.binary(max_size=260)
MOVING = Samples(5 + 10_000 * np.arange(40), np.rint(signals.chorea(1)[:40]), np.rint(signals.walk(0.4)) / 16)


@pytest.fixture
def vectors(data):
    return {vector["id"]: vector for vector in json.loads((data / "band-frames.json").read_text())["vectors"]}


def test_real_movesense_frames(vectors):
    cases = [vector for vector in vectors.values() if vector["device"] == "movesense"]
    assert len(cases) == 4
    for case in cases:
        arrays = [values for key, values in case["expected"].items() if key.startswith("Array")]
        body = movesense.decode_body(bytes.fromhex(case["hex"]), sensors=len(arrays))
        assert (body.first_ms, body.sensors.tolist()) == (case["expected"]["timestamp_ms"], arrays)


def test_polars_own_frames(vectors):
    cases = [vector for vector in vectors.values() if "factor" in vector]
    assert len(cases) == 5
    for case in cases:
        frame = polar.decode_frame(bytes.fromhex(case["hex"]))
        assert frame.last_ns == case["expected"]["timestamp_ns"]
        assert frame.raw.tolist() == case["derived_by_us"]["all_raw"]
        scale = case["factor"] * (1000 if case["unit_after_factor"] == "g" else 1)
        np.testing.assert_allclose(
            frame.scaled(case["factor"])[:2], np.multiply(case["expected"]["first_raw"], scale), 1e-6
        )


def test_polars_own_commands_and_replies(vectors):
    def settings(name):
        return polar.decode_settings(polar.Reply.decode(bytes.fromhex(vectors[f"polar-cp-{name}"]["hex"])).settings)

    start = polar.command(polar.Op.START, polar.Type.ACC, polar.motion_settings(8, 52))
    assert start.hex() == vectors["polar-cp-start-acc-52hz-8g"]["hex"]
    assert settings("start-reply-no-factor") == {}
    assert settings("start-reply-factor") == {polar.Setting.FACTOR: 1.0}
    assert list(settings("settings-reply").values()) == [135, 22, 4]


def test_our_frame_is_laid_out_as_documented():
    first, _, last = lidband.encode(lidband.to_frames(MOVING, boot=7, period_us=10_000), first_sequence=2**32 - 1)
    assert first[:24].hex(" ", -4) == "01011200 10270000 07000000 ffffffff 05000000 00000000"
    assert np.frombuffer(first[24:30], "<i2").tolist() == MOVING.acc_mg[0].tolist()
    assert np.frombuffer(first[132:138], "<i2").tolist() == (16 * MOVING.gyro_dps[0]).tolist()
    assert first[240:] == zlib.crc32(first[:240]).to_bytes(4, "little")
    assert (last[2], last[12:16]) == (4, b"\x01\0\0\0")


def test_our_frames_carry_samples_exactly():
    frames = lidband.encode(lidband.to_frames(MOVING, boot=7, period_us=10_000), first_sequence=0)
    samples = lidband.to_samples(lidband.decode(frames))
    for name in ("time_us", "acc_mg", "gyro_dps"):
        np.testing.assert_array_equal(getattr(samples, name), getattr(MOVING, name))


def test_every_flipped_bit_is_caught():
    frame = int.from_bytes(lidband.encode(lidband.to_frames(MOVING, boot=7, period_us=10_000), first_sequence=0)[0])
    assert len(lidband.decode([(frame ^ 1 << bit).to_bytes(244) for bit in range(244 * 8)])) == 0


@given(st.lists(junk), st.binary(min_size=236, max_size=236), st.integers(0, 20))
def test_our_decoder_on_any_bytes(notifications, rest, count):
    sealed = (body := bytes([1, 1, count, 0]) + rest) + zlib.crc32(body).to_bytes(4, "little")
    samples = lidband.to_samples(lidband.decode([*notifications, sealed]))
    assert len(samples) in (0, count)
    assert (samples.time_us >= 0).all()


@given(st.sampled_from([b"", b"\x01", b"\x02", b"\xf0"]), st.binary(max_size=24))
@pytest.mark.parametrize(
    "decode", [lidband.Status.decode, lidband.Command.decode, polar.Reply.decode, polar.decode_settings]
)
def test_small_decoders_on_any_bytes(decode, first, rest):
    with suppress(MalformedFrame):
        assert decode(first + rest) is not None


@given(
    st.lists(
        st.tuples(st.integers(0, 4), junk | st.binary(min_size=150, max_size=150) | st.binary(min_size=46, max_size=46))
    )
)
def test_the_movesense_decoder_on_any_bytes_recovers(noise):
    decoder = movesense.Decoder(9)
    for kind, rest in noise:
        if body := decoder.feed(bytes([kind, 9]) + rest):
            assert np.isfinite(body.sensors).all()
    sensors = np.arange(48, dtype=np.float32).reshape(2, 8, 3)
    parts = movesense.encode(9, movesense.Body(77, sensors))
    assert list(map(len, parts)) == [152, 48]
    assert decoder.feed(parts[0]) is None
    np.testing.assert_array_equal(decoder.feed(parts[1]).sensors, sensors)


@given(
    st.sampled_from([2, 5, 7]), st.sampled_from([0, 1, 2, 3, 0x80, 0x81]), junk | st.lists(st.integers(0, 9)).map(bytes)
)
def test_the_polar_decoder_on_any_bytes(kind, layout, payload):
    with suppress(MalformedFrame):
        values = polar.decode_frame(bytes([kind, *[255] * 8, layout]) + payload).scaled(0.07)
        assert values.shape[1] == 3
        assert np.isfinite(values).all()


@given(st.lists(st.lists(st.integers(-32767, 32767), min_size=3, max_size=3), min_size=1, max_size=32))
def test_polar_deltas_both_ways(rows):
    data = polar.encode_frame(polar.Type.GYRO, 5, np.array(rows))
    assert len(data) <= polar.MIN_MTU - 3
    assert polar.decode_frame(data).raw.tolist() == rows
