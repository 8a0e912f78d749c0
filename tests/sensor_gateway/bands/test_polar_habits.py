"""A recording Polar with the habits of a real one, at a home gateway."""

import pytest

from firmware_sim.bands.polar import Mode
from inference.measuring.samples import US
from sensor_gateway.bands.drivers.polar_history import CLOCK_ZERO_US
from sensor_gateway.bands.protocols import polar, polar_recording
from sensor_gateway.bands.protocols import polar_transfer as transfer
from sensor_gateway.bands.protocols.polar import Op, Type
from sensor_gateway.gateway import Pace
from sensor_gateway.intake import band_record
from sensor_gateway.spool.database import Spool
from tests.home import Home
from tests.sensor_gateway.bands.test_polar_offline import HOUR, SETTINGS, closed_files
from tests.sensor_gateway.test_nothing_lost import to_do

CURE = "Switch it off, and on again in heart mode, with the blue light."
SMALL_BYTES = 2_100_000  # It records for about four and a half hours.


class PolarHome(Home):
    """A home with one recording Polar, and the things that happen to it."""

    def __init__(self, folder, **band_options):
        super().__init__(folder, ["polar-offline"], poll_s=30, band_options=band_options)
        self.pace = Pace(poll_s=30, upload_s=30)
        self.band = self.bands["wrist"]
        self.memory = self.band.memory

    @property
    def said(self):
        return self.status.bands[0]

    def leave(self):
        self.radio.go_away("wrist")

    def restart(self, mode=Mode.HEART):
        self.band.switch_off()
        for link in self.radio.links.values():
            link.drop()
        self.band.switch_on(mode)

    def set_time(self, zone_minutes=0):
        local_us = self.clock.true_us() - CLOCK_ZERO_US + zone_minutes * 60 * US
        self.band.clocks.set(local_us, zone_minutes)

    def move_clock(self, seconds):
        self.band.clocks.set(self.band.clocks.calendar_us() + seconds * US)

    def withhold(self, name="ACC.REC", listed_size=5000):
        """Make a file of the recording under way one that the band lists and will not give."""
        self.memory.phantoms[self.memory.folder + name] = listed_size

    def assert_whole(self, seconds):
        assert self.missing(seconds) == []
        assert self.worst_time_error_s() < 1
        assert self.said.warning is None
        assert self.said.trouble is None


@pytest.fixture
def home(tmp_path):
    return PolarHome(tmp_path)


@pytest.mark.parametrize(("stop_s", "most_missing"), [(1, 0), (4.5, 4), (8, 4)])
def test_a_stop_that_takes_time_costs_only_that_time(tmp_path, stop_s, most_missing):
    home = PolarHome(tmp_path, stop_takes_us=round(stop_s * US)).live(HOUR + 400)
    assert len(home.missing(HOUR)) <= most_missing
    assert stop_s <= home.said.lost_s < stop_s + 4
    assert home.memory.folder


@pytest.mark.parametrize("mode", [Mode.RECORDING, Mode.SWIMMING])
def test_in_the_wrong_mode_it_is_left_recording_and_the_cure_is_said(home, mode):
    home.live(100, lambda: home.restart(mode), HOUR)
    assert len(home.memory.files) == 2
    assert home.memory.folder
    assert CURE in home.statuses[-1]["bands"][0]["warning"]
    assert CURE in to_do(home)
    home.live(home.restart, 100).assert_whole(HOUR)
    assert to_do(home) == ""


def test_a_band_that_is_too_busy_to_tell_the_time_is_left_recording(home, monkeypatch):
    home.live(100)
    folder = home.memory.folder
    monkeypatch.setattr(home.memory, "answer", lambda request, busy: transfer.BUSY)
    home.live(2000)
    assert home.memory.folder == folder
    assert CURE in home.said.warning


def test_a_band_first_met_in_the_wrong_mode_has_its_time_counted(home):
    home.restart(Mode.SWIMMING)
    home.live(600)
    assert CURE in home.said.warning
    assert home.said.lost_s == pytest.approx(600, abs=60)
    home.live(home.restart, 2000)
    assert home.missing(2400) == list(range(20))
    assert home.said.lost_s == pytest.approx(600, abs=10)
    assert "wrong mode" not in home.said.warning


@pytest.mark.parametrize("app_records", [True, False])
def test_it_is_taken_out_of_sdk_mode(home, app_records):
    home.live(100, home.leave, 300)
    home.band.write(polar.CONTROL, polar.command(Op.STOP, Type.ACC))
    home.wait(2)
    home.band.write(polar.CONTROL, polar.command(Op.START, Type.SDK_MODE))
    if app_records:
        home.band.write(polar.CONTROL, polar.start_recording(SETTINGS))
    home.wait(400)
    home.live(home.come_back, 2000)
    if app_records:
        home.assert_whole(2400)
    else:
        assert home.missing(2400) == list(range(13, 27))
        assert home.said.warning == "6.5 min was lost lately. It was not recording."


@pytest.mark.parametrize(("zone_minutes", "stamps_in_utc"), [(0, False), (120, False), (-240, True)])
def test_a_time_set_before_we_met_it(home, zone_minutes, stamps_in_utc):
    home.band.clocks.stamps_in_utc = stamps_in_utc
    home.set_time(zone_minutes)
    home.live(2400, home.restart, 2000).assert_whole(4200)
    assert closed_files(home) == []
    assert home.said.lost_s < 5


def test_frames_in_utc_are_dated_exactly_by_the_bands_zone(home):
    home.band.clocks.stamps_in_utc = True
    home.set_time(-240)
    home.restart()
    home.live(2000).assert_whole(1800)
    assert home.worst_time_error_s() < 0.1


@pytest.mark.parametrize("seconds", [100, -100, HOUR, -HOUR, 9 * 365 * 86_400])
def test_a_time_set_while_it_is_away_moves_no_sample(home, seconds):
    home.live(100, home.leave, 1800, lambda: home.move_clock(seconds), 1800, home.come_back, 2000)
    home.assert_whole(5400)
    assert closed_files(home) == []


def test_restarts_after_a_time_was_set_are_all_dated(home):
    home.live(100, home.leave, 500, home.set_time, 600, home.restart, 600, home.restart, 600, home.come_back, 100)
    home.assert_whole(2400)


def test_a_recording_that_fits_either_clock_is_counted_and_not_guessed(home):
    home.live(100, home.leave, 500, lambda: home.move_clock(200), 600, home.restart, 600, home.come_back, 100)
    assert home.missing(1800) == list(range(40, 60))
    assert home.worst_time_error_s() < 1
    assert home.said.lost_s == pytest.approx(615, abs=20)
    assert "Its clock was changed" in home.said.warning
    assert CURE in home.said.warning
    assert len(closed_files(home)) == 1


def test_a_recording_from_a_clock_between_two_others_is_not_guessed(home):
    home.live(100, lambda: home.restart(Mode.SWIMMING), 400, lambda: home.move_clock(-130), 100)
    home.live(lambda: home.restart(Mode.SWIMMING), 600, home.set_time, 100, home.restart, 400).live(100)
    assert home.worst_time_error_s() < 1
    assert home.said.lost_s >= 700
    assert "Its clock was changed" in home.said.warning


def test_stamps_that_jump_inside_a_recording_are_not_believed(home):
    def set_both_clocks():
        home.band.is_on()
        home.move_clock(HOUR)
        home.band.clocks.power_on()

    home.live(100, home.leave, 500, set_both_clocks, 700, home.come_back, 2000)
    assert home.missing(3000)[0] == 20
    assert max(epoch.start.timestamp() for epoch in home.received) < home.clock.true_us() / US
    assert home.said.lost_s == pytest.approx(715, abs=20)
    assert "Its clock was changed" in home.said.warning


def test_a_folders_name_may_come_again_after_the_next_flat_battery(home):
    home.move_clock(800 * 86_400)
    home.restart()
    home.live(100, home.leave, 500, home.band.reboot, 1200, home.come_back, 100)
    home.live(home.leave, 500, home.band.reboot, 600, home.come_back, 100).assert_whole(2970)


def test_a_band_that_filled_up_records_from_power_on_again(tmp_path):
    home = PolarHome(tmp_path, capacity_bytes=SMALL_BYTES)
    home.live(100, home.leave, 5 * HOUR, home.come_back, 100)
    lost = home.missing(5 * HOUR)
    assert home.said.lost_s == pytest.approx(30 * len(lost) + 100, abs=45)
    assert "It was full" in home.said.warning
    home.live(home.leave, home.restart, 900, home.come_back, 100)
    assert home.missing(5 * HOUR + 1080)[-1] < 5 * 120 + 5


def test_a_trigger_that_does_not_read_back_is_a_warning(home, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(home.band, "_set_trigger", lambda *_: polar.Status.OK)
        assert "will not record by itself" in home.live(100).said.warning
    assert home.live(100).said.warning is None


def test_what_was_given_up_is_erased_for_room_but_only_once_it_is_counted(tmp_path):
    home = PolarHome(tmp_path, capacity_bytes=SMALL_BYTES)
    home.live(100, home.leave, HOUR)
    home.band.is_on()
    (file,) = home.memory.files.values()
    file[0] = 1  # Encrypted
    counted_s = []
    remove = home.memory._remove

    def watched(path):
        counted_s.append(band_record(home.gateway.spool, "wrist").lost_s)
        return remove(path)

    home.memory._remove = watched
    home.live(home.come_back, 100)
    assert counted_s[0] == pytest.approx(HOUR + 100, abs=10)
    assert home.memory.folder
    assert "could not be read" in home.said.warning


def test_a_band_full_of_anothers_recordings_says_so_and_keeps_them(tmp_path):
    home = PolarHome(tmp_path, capacity_bytes=SMALL_BYTES)
    home.memory.start(SETTINGS)
    home.wait(HOUR)
    home.live(2000)
    assert len(home.memory.files) == 1
    assert "The clinic must reset it" in home.said.warning
    assert home.said.lost_s == pytest.approx(1800, abs=60)


def test_in_its_charger_it_says_so_until_it_is_taken_out(home):
    home.band.set_charging(True)
    assert home.live(600).said.warning == "It is in its charger, and not recording."
    home.band.set_charging(False)
    assert home.live(2000).said.warning is None
    assert home.said.lost_s == pytest.approx(600, abs=5)


@pytest.mark.parametrize("listed_size", [0, 5000, 2**32 - 2])
def test_a_file_that_is_never_there_is_counted_and_holds_up_no_other(home, listed_size):
    home.live(100, home.leave, lambda: home.withhold(listed_size=listed_size), 500, home.restart, 600)
    home.live(home.come_back, 100)
    assert home.missing(1200) == list(range(20))
    assert home.said.lost_s == pytest.approx(600, abs=5)
    assert home.said.warning == "10 min was lost lately. A recording on it could not be read."
    assert "10 min was lost lately" in to_do(home)


def test_a_loss_is_shown_at_once_counted_once_and_for_a_day(home):
    home.live(100, home.withhold, home.leave, 500)
    assert home.live(home.come_back, 60).said.lost_s == pytest.approx(600, abs=5)
    assert home.live(2000).said.lost_s == pytest.approx(600, abs=5)
    home.band.switch_off()
    home.wait(80_000)
    assert home.live(1).said.warning
    home.wait(6000)
    assert home.live(1).said.warning is None


def test_a_file_that_is_missing_only_once_is_not_given_up(home, monkeypatch):
    answer = home.memory.answer
    refusals = [transfer.NO_SUCH_FILE]

    def flaky(request, busy):
        if request.endswith(b".REC") and refusals:
            return refusals.pop()
        return answer(request, busy=busy)

    monkeypatch.setattr(home.memory, "answer", flaky)
    home.live(2000).assert_whole(1800)
    assert refusals == []


def test_a_late_last_part_is_waited_for(home, monkeypatch):
    monkeypatch.setattr("firmware_sim.bands.polar_memory.PART_BYTES", 150_000)
    home.set_time()
    home.live(100, lambda: home.withhold("ACC1.REC"), 1900)
    assert home.missing(1800)
    home.memory.phantoms.clear()
    home.live(100).live(2000).assert_whole(3600)


def test_emptied_folders_are_removed_and_others_stay(home):
    for day in range(1, 29):
        home.memory.make_folder(f"/U/0/201612{day:02}/R/")
    home.memory.make_folder("/U/0/20161205/E/")  # A training session of the owner's
    home.live(2000)
    assert home.memory.folders == {
        "/U/0/",
        "/U/0/20161205/",
        "/U/0/20161205/E/",
        "/U/0/20170101/",
        "/U/0/20170101/R/",
        home.memory.folder,
    }


def test_over_a_thousand_folders_are_cleared_and_no_reset_is_advised(home):
    home.live(100, home.leave)
    for second in range(1010):
        home.memory.make_folder(polar_recording.folder_at(home.band.clocks.calendar_us() + second * US))
    home.wait(1500)
    home.live(home.come_back, 200).assert_whole(1590)
    assert len(home.memory.folders) == 4


def test_an_earlier_gateways_spool_carries_on_in_the_middle_of_a_recording(home, monkeypatch):
    monkeypatch.setattr("firmware_sim.bands.polar_memory.PART_BYTES", 100_000)
    home.live(100, home.leave, 1700)
    first_part = f"{home.memory.folder}ACC.REC"
    answer = home.memory.answer

    def leaves_after_the_first_part(request, busy):
        if request == transfer.request(transfer.REMOVE, first_part):
            home.leave()
        return answer(request, busy=busy)

    monkeypatch.setattr(home.memory, "answer", leaves_after_the_first_part)
    home.live(home.come_back, 100)
    assert first_part not in home.memory.files
    as_version_1(home)
    home.live(home.come_back, 100).assert_whole(1770)


def test_an_earlier_gateways_spool_with_a_band_on_its_old_clock(home):
    home.set_time()
    as_version_1(home.live(100))
    home.live(2000).assert_whole(1800)


def as_version_1(home):
    """Take out of the spool all that an earlier gateway did not keep."""
    spool = Spool(home.settings.spool_path(home.folder))
    record = spool.note("band wrist")
    for name in ("counted_until_us", "lost_when_emptied_s", "loss", "warning"):
        del record[name]
    history = record["cursor"]
    seen = {name: history["seen"][name] for name in ("boot", "band_us", "utc_us", "started_us")}
    kept = {name: history[name] for name in ("boot", "before_reset", "resets", "folders", "bytes_per_s")}
    record["cursor"] = kept | {"version": 1, "seen": seen}
    with spool.transaction():
        spool.set_note("band wrist", record)
    spool.close()


def test_with_every_habit_the_link_may_drop_after_any_write(tmp_path):
    """One run is cut after its first write, the next after its second, and so on until one is not cut."""
    home = PolarHome(tmp_path)
    home.band.clocks.stamps_in_utc = True
    home.memory.make_folder("/U/0/20161231/R/")
    home.live(100, home.leave, 500, lambda: home.set_time(60), 300, home.restart, home.withhold, 600)
    home.live(lambda: home.restart(Mode.SWIMMING), 300, home.come_back, 300, home.leave, home.restart, 400)
    write = home.band.write
    writes = []

    def cut_short(characteristic, data):
        write(characteristic, data)
        writes[-1] += 1
        if writes[-1] == len(writes):
            home.leave()

    home.band.write = cut_short
    while not writes or writes[-1] == len(writes):
        writes.append(0)
        home.live(home.come_back, 20)
    home.band.write = write
    ended_s = home.clock.elapsed_us // US
    home.live(2000)
    assert len(writes) > 20
    assert home.worst_time_error_s() < 1
    missing = home.missing(ended_s)
    assert [number for number in missing if number < 2500 // 30] == list(range(30, 50))
    assert 600 <= home.said.lost_s < 700
    assert len(missing) < 30
    assert "could not be read" in home.said.warning
    assert closed_files(home) == list(home.memory.phantoms)
