import httpx
import numpy as np
import pytest

from inference.measuring.samples import US
from sensor_gateway.timing.clock_fit import ClockFit, Mark
from tests.home import LIVE_KINDS, Home

HOUR = 3600


@pytest.mark.parametrize("ppm", [-20_000, -100, 0, 100, 20_000])
def test_a_day_stays_within_a_second_through_delays_stalls_and_an_absence(ppm):
    rng, fit, last_band_us, last_utc_us, errors_us = np.random.default_rng(1), None, 0, -1, []
    for true_s in range(10, 24 * HOUR, 10):
        if 8 * HOUR < true_s < 14 * HOUR:
            continue
        delay_s = rng.exponential(0.04) + (4 if rng.random() < 0.01 else 0)
        mark = Mark(round(true_s * (US + ppm)), round((true_s + delay_s) * US))
        fit = fit or ClockFit.starting_at(mark)
        fit.observe(mark)
        for band_us in np.array_split(
            np.arange(last_band_us + US, mark.band_us, US), 1 + (mark.band_us - last_band_us) // (360 * US)
        ):
            utc_us = fit.assign(band_us)
            assert (np.diff(utc_us, prepend=last_utc_us) > 0).all()
            errors_us.append(np.abs(utc_us - band_us * US / (US + ppm)).max())
            last_band_us, last_utc_us = int(band_us[-1]), utc_us[-1]
    print(f"worst error {max(errors_us) / US:.3f} s")
    assert max(errors_us) < US


@pytest.mark.parametrize("ppm", [-20_000, 100, 20_000])
@pytest.mark.parametrize("kind", LIVE_KINDS)
def test_each_kind_of_band_at_its_true_rate(tmp_path, kind, ppm):
    home = Home(tmp_path, [kind], drift_ppm=ppm).live(900)
    assert home.missing(780) == []
    assert home.worst_time_error_s() < 1
    assert (home.status.bands[0].lost_s, home.status.bands[0].malformed_frames) == (0, 0)
    assert home.status.bands[0].battery_percent == 100
    assert home.measured()[5].context.mean_mg[2] == pytest.approx(400, abs=2)


@pytest.mark.parametrize("ppm", [100, -20_000])
def test_a_backlog_hours_old_gets_its_true_times(tmp_path, ppm):
    home = Home(tmp_path, drift_ppm=ppm)
    home.live(300, lambda: home.radio.go_away("wrist"), 4 * HOUR, home.radio.away.clear, 300)
    assert home.missing(4 * HOUR + 420) == []
    assert home.worst_time_error_s() < 0.5


def test_counters_wrap(tmp_path):
    ours = Home(tmp_path / "a", band_options={"first_sequence": 2**32 - 500}).live(400)
    theirs = Home(tmp_path / "b", ["movesense"], clock_at_start_us=(2**32 - 100_000) * 1000).live(400)
    for home in (ours, theirs):
        assert home.missing(300) == []
        assert home.status.bands[0].lost_s == 0
        assert home.worst_time_error_s() < 0.5


@pytest.mark.parametrize("kind", LIVE_KINDS)
def test_a_band_reboots_while_away(tmp_path, kind):
    home = Home(tmp_path, [kind])
    home.live(125, lambda: home.radio.go_away("wrist"), 60, home.bands["wrist"].reboot, 60, home.come_back, 300)
    assert set(home.missing(450)) <= (set() if "lidband" in kind else set(range(4, 10)))
    assert home.worst_time_error_s() < 0.5


@pytest.mark.parametrize("wall_error_s", [-56 * 365 * 24 * HOUR, -HOUR - 17, 5 * HOUR + 13])
@pytest.mark.parametrize("kind", LIVE_KINDS)
def test_a_gateway_boots_with_a_wrong_clock_and_no_network(tmp_path, kind, wall_error_s):
    home = Home(tmp_path, [kind])
    home.reboot_gateway(wall_error_s=wall_error_s)
    home.answer = lambda request: httpx.Response(503)
    home.live(600)
    assert (home.status.backlog_epochs, "date is not known" in home.status.trouble) == (0, True)

    home.clock.wall_error_us, home.clock.is_set, home.answer = 0, True, lambda request: None
    home.live(300)
    assert set(home.missing(780)) <= (set() if "lidband" in kind else {19, 20})
    assert home.worst_time_error_s() < 0.5


def test_with_no_time_server_our_server_gives_the_date(tmp_path):
    home = Home(tmp_path)
    home.reboot_gateway(wall_error_s=-1234)
    assert home.live(400).missing(300) == []
    assert home.worst_time_error_s() < 0.1


def test_samples_kept_through_two_boots_with_no_date_are_still_timed(tmp_path):
    home = Home(tmp_path)
    home.answer = lambda request: httpx.Response(503)
    for wall_error_s in (-777, -4321):
        home.reboot_gateway(wall_error_s=wall_error_s)
        home.live(300)
    home.answer = lambda request: None
    assert home.live(300).missing(780) == []
    assert home.worst_time_error_s() < 0.1


@pytest.mark.parametrize("wall_error_s", [-HOUR - 17, 24 * HOUR + 17])
def test_a_clock_that_was_believed_is_corrected(tmp_path, wall_error_s):
    home = Home(tmp_path)
    home.clock.wall_error_us = wall_error_s * US
    home.live(300, home.received.clear, lambda: setattr(home.clock, "wall_error_us", 0), 90, home.received.clear, 300)
    assert set(home.missing(600)) <= set(range(13))
    assert home.worst_time_error_s() < 0.1


@pytest.mark.parametrize("kind", ["lidband", "movesense"])
def test_untimed_samples_wait_for_their_band_or_are_counted(tmp_path, kind):
    home = Home(tmp_path, [kind])
    home.answer = lambda request: httpx.Response(503)
    home.reboot_gateway(wall_error_s=-777)
    home.live(300).reboot_gateway(wall_error_s=0)
    home.clock.is_set, home.answer = True, lambda request: None
    home.radio.go_away("wrist")
    home.live(20, home.radio.away.clear, 200)
    if kind == "lidband":
        assert home.missing(420) == []
    else:
        assert home.status.bands[0].lost_s == pytest.approx(290, abs=15)


def test_sightings_that_run_late_for_minutes_leave_no_gap():
    fit, times_us = ClockFit.starting_at(Mark(0, 0)), []
    for band_s in range(10, 1200, 10):
        fit.observe(Mark(band_s * US, (band_s + (20 if 300 < band_s < 480 else 0)) * US))
        times_us += fit.assign(np.arange((band_s - 10) * US, band_s * US, 10_000)).tolist()
    assert 9000 < np.diff(times_us).min() <= np.diff(times_us).max() < 11_000
    assert times_us[-1] == pytest.approx(1190 * US, abs=0.2 * US)
