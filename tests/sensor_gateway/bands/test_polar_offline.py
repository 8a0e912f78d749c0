import json
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from inference.measuring.samples import US
from sensor_gateway.bands.protocols import polar, polar_recording
from sensor_gateway.bands.protocols import polar_transfer as transfer
from sensor_gateway.bands.protocols.errors import MalformedFrame
from sensor_gateway.settings import Settings
from sensor_gateway.spool.database import Spool, SpoolError
from tests.home import Home

HOUR = 3600
SETTINGS = polar.motion_settings(8, 52)


def polar_home(folder, **options):
    home = Home(folder, ["polar-offline"], poll_s=30, **options)
    home.band = home.bands["wrist"]
    home.leave = lambda: home.radio.go_away("wrist")
    return home


def closed_files(home):
    return [path for path in home.band.memory.files if not path.startswith(home.band.memory.folder or "none")]


@pytest.mark.parametrize("piece", [1, 7, 243, 10_000])
def test_the_vendors_file_in_pieces_of_any_size(data, piece):
    vector, reader = json.loads((data / "polar-offline.json").read_text()), polar_recording.Reader()
    file, expected = bytes.fromhex(vector["hex"]), vector["expected"]
    frames = [frame for at in range(0, len(file), piece) for frame in reader.feed(file[at : at + piece])]
    assert (reader.start, reader.malformed) == (expected["start"], 0)
    assert reader.settings == polar.motion_settings(expected["range_g"], expected["rate_hz"])
    assert frames[0].scaled(1.0)[:2].tolist() == expected["first_samples_mg"]
    assert frames[-1].last_ns == expected["last_timestamp_ns"]


def test_replies_are_read_as_the_vendor_lays_them_out():
    activity = polar.Reply.decode(bytes.fromhex("f005ff0000 01 82 45")).settings
    assert polar.activity_of(polar.Type.ACC, activity) == polar.RECORDING
    assert polar.activity_of(polar.Type.GYRO, activity) == polar.STREAMING
    assert polar.activity_of(polar.Type.ACC, b"") == 0
    assert polar.records_at_power_on(bytes.fromhex("01 0001 010502aabb 01020400013400"))
    assert not polar.records_at_power_on(bytes.fromhex("00 01020400013400"))
    assert not polar.records_at_power_on(bytes.fromhex("01 0002 010500"))
    assert transfer.decode_zone_us(bytes.fromhex("1890feffffffffffffff01")) == -4 * HOUR * US
    assert transfer.decode_zone_us(transfer.encode_time(0)) == 0


def test_commands_are_laid_out_as_the_vendor_has_them():
    assert polar.start_recording(SETTINGS).hex() == "0282000134000101100002010800040103"
    assert transfer.packets(transfer.request(transfer.GET, "/U/0/"), 20) == [b"\x02\x09\x00\x08\x00\x12\x05/U/0/"]
    assert [packet[0] for packet in transfer.packets(bytes(18), 2)][::8] == [0x06, 0x87, 0x07]
    assert transfer.query(transfer.GET_TIME) == b"\x04\x80"


@given(st.binary(max_size=80) | st.lists(st.sampled_from([0, 1, 2, 8, 10, 16, 18, 255])).map(bytes))
def test_the_parsers_on_any_bytes(junk):
    header = polar_recording.encode_header(0, SETTINGS)
    for parse in (
        transfer.decode_listing,
        transfer.decode_time,
        transfer.decode_zone_us,
        transfer.decode_free_bytes,
        polar.records_at_power_on,
        lambda data: polar_recording.Reader().feed(header + data),
        lambda data: polar_recording.Reader().feed(header[:37] + data),
    ):
        with suppress(MalformedFrame):
            assert isinstance(parse(junk), dict | int | list)


@pytest.mark.parametrize("ppm", [-100, 20_000])
def test_hours_away_lose_nothing(tmp_path, ppm):
    home = polar_home(tmp_path, drift_ppm=ppm)
    home.live(100, home.leave, 3 * HOUR, home.come_back, 300)
    assert home.missing(3 * HOUR) == []
    assert home.worst_time_error_s() < 0.5
    assert (closed_files(home), home.status.bands[0].trouble) == ([], None)


def test_in_range_it_is_emptied_now_and_then_and_counts_as_heard(tmp_path):
    home = polar_home(tmp_path).live(HOUR + 900)
    assert home.missing(HOUR) == []
    assert home.clock.true_us() / US - home.status.bands[0].last_contact.timestamp() < 60


def test_a_file_stays_until_it_is_on_our_disk(tmp_path, monkeypatch):
    def full(*_):
        raise SpoolError("the disk is full")

    home = polar_home(tmp_path)
    home.live(100, home.leave, HOUR)
    with monkeypatch.context() as patch:
        patch.setattr(Spool, "add_epochs", full)
        home.live(home.come_back, 200)
    assert closed_files(home)
    assert home.live(600).missing(HOUR) == []


@pytest.mark.parametrize("spoil", [lambda f: f[:50] + f[51:], lambda f: f[:50] + f[66:], lambda f: f[:50]])
def test_a_transfer_with_a_hole_or_no_end_is_made_again(tmp_path, spoil):
    home = polar_home(tmp_path)
    notifications, spoils = home.band.notifications, [spoil]

    def spoiled():
        due = dict(notifications())
        if len(due[transfer.REQUESTS]) > 100 and spoils:
            due[transfer.REQUESTS] = spoils.pop()(due[transfer.REQUESTS])
        return due

    home.band.notifications = spoiled
    home.live(100, home.leave, HOUR, home.come_back, 400)
    assert (spoils, home.missing(HOUR)) == ([], [])


def test_what_was_there_before_or_cannot_be_read_is_left_alone(tmp_path):
    home = polar_home(tmp_path)
    home.band.memory.start(SETTINGS)
    home.wait(600)
    home.live(100, home.leave, 600)
    home.band.is_on()
    theirs, ours = home.band.memory.files
    home.band.memory.files[ours][0] = 1  # Encrypted
    home.live(home.come_back, 2000)
    assert closed_files(home) == [theirs, ours]
    assert home.missing(3000) == list(range(44))


def test_a_flat_battery_sets_its_clock_back_and_both_sides_are_dated(tmp_path):
    home = polar_home(tmp_path, clock_at_start_us=800 * 86_400 * US)
    home.live(100, home.leave, HOUR, home.band.reboot, HOUR, home.come_back, 300)
    assert (home.missing(2 * HOUR), closed_files(home)) == ([], [])
    assert home.worst_time_error_s() < 0.5


def test_after_two_flat_batteries_what_cannot_be_dated_is_not_guessed(tmp_path):
    home = polar_home(tmp_path, clock_at_start_us=800 * 86_400 * US)
    home.live(100, home.leave, 800, home.band.reboot, 700, home.band.reboot, 2000, home.come_back, 2000)
    # Finding the band again takes up to 30 s.
    assert home.missing(5000) in (list(range(30, 120)), list(range(30, 121)))
    assert (len(closed_files(home)), home.worst_time_error_s() < 0.5) == (2, True)


def test_off_the_arm_it_switches_off_and_records_again_when_woken(tmp_path):
    home = polar_home(tmp_path)
    home.live(300, home.band.take_off, 1500)
    assert not home.band.is_on()
    home.live(home.leave, home.band.wake, 1200, home.come_back, 300)
    assert home.missing(2900) == list(range(30, 60))
    assert home.status.bands[0].lost_s == pytest.approx(900, abs=3)


def test_a_full_band_is_emptied_and_records_again(tmp_path):
    home = polar_home(tmp_path, band_options={"capacity_bytes": 2_100_000})
    home.live(100, home.leave, 6 * HOUR, home.come_back, 2200)
    missing = home.missing(6 * HOUR + 1700)
    assert missing == list(range(missing[0], missing[-1] + 1))
    assert (missing[0] > 300, missing[-1] < 6 * 120 + 8) == (True, True)


def test_only_its_settings_need_a_later_lidwatch(tmp_path):
    for kind, version in (("polar", 1), ("polar-offline", 2)):
        Home(tmp_path, [kind]).settings.save(tmp_path)
        assert (Settings.load(tmp_path).version, Settings.load(tmp_path).bands[0].kind) == (version, kind)
