import asyncio
import gzip
import sqlite3
from itertools import pairwise
from zoneinfo import ZoneInfo

import httpx
import numpy as np
import pytest

from inference.measuring.measure import measure_stream
from inference.recordings.reader import Recording
from inference.recordings.source import ReadOptions
from sensor_gateway.health import check_health
from sensor_gateway.service import sole_gateway
from sensor_gateway.spool.database import Spool, SpoolError
from tests.home import LIVE_KINDS, Home
from tests.signals import MODEL


def to_do(home):
    home.settings.save(home.folder)
    with sole_gateway(home.folder):
        return " ".join(finding.words for finding in check_health(home.folder) if not finding.well)


def test_restarts_inside_epochs_change_nothing(tmp_path):
    calm, shaken = Home(tmp_path / "a").live(700), Home(tmp_path / "b")
    for seconds in (17, 44, 3, 101, 0.5, 29, 75, 400):
        shaken.live(seconds).wait(13)
    assert shaken.received[:20] == calm.received[:20]
    assert len(calm.received) >= 20
    assert to_do(shaken) == ""


def test_a_full_disk_is_reported_and_the_band_keeps_its_frames(tmp_path):
    home = Home(tmp_path)

    def fill_the_disk():
        home.gateway.spool._db.execute("VACUUM")
        home.gateway.spool._db.execute("PRAGMA max_page_count = 1")

    home.answer = lambda request: httpx.Response(503) if request.method == "POST" else None
    home.live(100, fill_the_disk, 3600)
    assert "disk is full" in to_do(home)
    home.answer = lambda request: None
    assert home.live(200).missing(3780) == []
    assert to_do(home) == ""


@pytest.mark.parametrize(("kind", "three_minutes"), [("lidband", 78), ("lidband-1", 1000)])
def test_a_full_band_loses_what_it_must_and_the_loss_is_counted(tmp_path, kind, three_minutes):
    home = Home(tmp_path, [kind], band_options={"capacity_frames": three_minutes})
    home.live(62, lambda: home.radio.go_away("wrist"), 600, home.radio.away.clear, 300)
    missing = home.missing(840)
    assert missing == list(range(8, missing[-1] + 1))
    # The gap may take only a little of the epoch at each of its ends.
    assert 30 * (len(missing) - 2) < home.status.bands[0].lost_s < 30 * (len(missing) + 1)


@pytest.mark.parametrize("kind", ["movesense", "polar"])
def test_a_streaming_band_out_of_range_leaves_a_counted_gap(tmp_path, kind):
    home = Home(tmp_path, [kind])
    home.live(121, lambda: home.radio.go_away("wrist"), 900)
    assert "last heard 15 min ago" in to_do(home)
    home.radio.away.clear()
    assert "switches itself off" in to_do(home.live(120))
    home.come_back()
    assert home.live(300).missing(1320) == list(range(4, 38))
    assert home.statuses[-1]["bands"][0]["lost_s"] == pytest.approx(1020, abs=3)


@pytest.mark.parametrize("kind", LIVE_KINDS)
def test_bad_frames_are_counted_and_skipped(tmp_path, kind):
    home = Home(tmp_path, [kind], poll_s=40 if kind == "lidband" else 10)  # So that several frames come together
    tampers = [
        lambda frames: [b"", b"\x02", bytes(range(244)), *frames],
        lambda frames: [frames[0][:5] + b"\xee" + frames[0][6:], *frames[1:]],  # In a bought band, its time
        lambda frames: [frames[0][:-7], *frames[1:]],
        lambda frames: frames[:2] + frames,
    ]
    home.live(40, lambda: home.radio.links["wrist"].tampers.extend(tampers), 500)
    assert home.missing(240) == []
    assert home.worst_time_error_s() < 0.2
    assert home.status.bands[0].malformed_frames >= 5
    assert (home.status.bands[0].lost_s == 0) == ("lidband" in kind)


def test_a_spliced_movesense_frame_gives_no_wrong_rotation(tmp_path):
    home = Home(tmp_path, ["movesense"])
    home.live(20, lambda: home.radio.links["wrist"].tampers.append(lambda f: f[:1] + f[3:]), 60, keep_raw=True)
    rows = np.loadtxt(next(tmp_path.glob("raw/p/*.gz")), delimiter=",", skiprows=1)
    assert np.isnan(rows[:, 4]).sum() == 4
    assert np.nanmax(np.abs(rows[:, 4:] - rows[:, 1:4] / 10)) < 0.01


def test_polar_rotation_is_paired_with_its_acceleration(tmp_path):
    Home(tmp_path, ["polar"]).live(100, keep_raw=True)
    rows = np.loadtxt(next(tmp_path.glob("raw/p/*.gz")), delimiter=",", skiprows=1)
    assert np.abs(rows[100:, 4:] - rows[100:, 1:4] / 10).max() < 0.1


def test_a_polar_in_its_charger_says_so_and_comes_back(tmp_path):
    home = Home(tmp_path, ["polar"])
    home.live(60, lambda: home.bands["wrist"].set_charging(True), 120)
    assert "in its charger" in to_do(home)
    home.bands["wrist"].set_charging(False)
    assert home.live(300).missing(360) == [2, 3, 4, 5]


@pytest.mark.parametrize("fault", ["hangs", "babbles", "falls silent", "raises"])
def test_one_bad_band_stalls_no_other_and_is_tried_again(tmp_path, fault):
    home = Home(tmp_path, ["lidband", "lidband"])

    async def read(characteristic):
        if fault == "raises":
            raise RuntimeError("anything at all")
        return await asyncio.sleep(10**6 if fault == "hangs" else 0, b"\xff" * 9)

    def spoil():
        link = home.radio.links["leg"]
        setattr(link, *(("pump", lambda: None) if fault == "falls silent" else ("read", read)))

    home.live(50, spoil, 400)
    assert home.missing(360) == home.missing(360, "leg") == []


def test_uploads_back_off_with_jitter(tmp_path):
    home = Home(tmp_path, [])
    home.answer = lambda request: httpx.Response(500)
    waits = np.diff(home.live(7200).asked_at_s)
    assert waits[0] <= 2
    assert all(300 <= wait <= 600 for wait in waits[9:])
    assert len(set(waits.round(2))) > 12


@pytest.mark.parametrize(
    "headers",
    [{"Retry-After": "900"}, {"Retry-After": "Mon, 01 Jun 2026 12:15:00 GMT", "Date": "Mon, 01 Jun 2026 12:00:00 GMT"}],
)
def test_retry_after_is_honoured(tmp_path, headers):
    home = Home(tmp_path, [])
    home.answer = lambda request: httpx.Response(429, headers=headers)
    assert [900 <= b - a < 910 for a, b in pairwise(home.live(2000).asked_at_s)] == [True, True]


@pytest.mark.parametrize(
    ("response", "words"),
    [
        (httpx.Response(401, json={"detail": "this token was revoked"}), "revoked"),
        (httpx.Response(200, text="<h1>Welcome to the hotel</h1>"), "not answer as a lidwatch server"),
        (httpx.Response(400, text="Bad gateway config"), "not answer as a lidwatch server"),
        (httpx.Response(200, json={"committed": 0, "time": "2026-06-01T12:00:00Z"}), "stored 0 of"),
    ],
)
def test_nothing_is_dropped_without_the_servers_word(tmp_path, response, words):
    home = Home(tmp_path)
    home.answer = lambda request: response
    home.live(315)
    assert (home.status.backlog_epochs, home.status.refused_epochs) == (10, 0)
    assert words in to_do(home)
    home.answer = lambda request: None
    assert home.live(5).missing(300) == []


def test_a_refused_epoch_is_set_aside_and_blocks_nothing(tmp_path):
    home = Home(tmp_path)
    refusal = httpx.Response(422, json={"detail": [{"loc": ["body", "start"], "msg": "too odd"}]})
    home.answer = lambda request: refusal if b"12:02:30" in request.content else None
    home.wait(600)
    assert home.live(200).missing(600) == [5]
    assert "refused 1 measurements (body.start: too odd)" in to_do(home)
    assert home.statuses[-1]["refused_epochs"] == 1
    home.answer = lambda request: None
    assert home.live(lambda: home.gateway.spool.retry_refused(), 100).missing(600) == []


def test_what_a_band_stored_for_the_patient_before_is_not_sent(tmp_path):
    home = Home(tmp_path)
    home.wait(300)
    home.settings.since_us = home.clock.true_us()
    assert home.live(200).missing(420) == list(range(10))


@pytest.mark.parametrize("kind", ["lidband", "movesense"])
def test_kept_samples_replay_to_the_same_epochs_even_after_a_torn_write(tmp_path, kind):
    home = Home(tmp_path, [kind], drift_ppm=80).live(100, keep_raw=True)
    (path,) = tmp_path.glob("raw/p/2026-06-01_wrist.csv.gz")
    path.write_bytes(path.read_bytes() + gzip.compress(b"1,2,3,4\n" * 99)[:20])
    home.live(200, keep_raw=True)
    replayed = list(measure_stream(Recording(path, ReadOptions(ZoneInfo("UTC"))), "wrist", MODEL.classifiers))
    assert len(home.received) >= 8
    assert replayed[: len(home.received)] == home.received


def test_a_newer_spool_is_refused_untouched(tmp_path):
    sqlite3.connect(tmp_path / "spool.db").execute("PRAGMA user_version = 99").close()
    with pytest.raises(SpoolError, match="upgrade lidwatch"):
        Spool(tmp_path / "spool.db")


def test_the_server_hears_of_a_backlog_and_of_a_band_that_sends_nothing_usable(tmp_path):
    home = Home(tmp_path, ["lidband", "lidband"])
    home.bands["leg"].notifications = dict
    home.answer = lambda request: httpx.Response(500) if request.method == "POST" else None
    status = home.live(900).statuses[-1]
    assert status["backlog_epochs"] > 10
    assert [band["last_contact"] is None for band in status["bands"]] == [False, True]


def test_a_disk_too_full_for_a_delete_still_gives_up_every_epoch(tmp_path, monkeypatch):
    monkeypatch.setattr("sensor_gateway.uplink.sender.BATCH_EPOCHS", 3)
    home = Home(tmp_path)
    home.answer = lambda request: httpx.Response(503) if request.method == "POST" else None
    home.live(400)
    home.answer = lambda request: None

    def writable(yes):
        return lambda: home.gateway.spool._db.execute(f"PRAGMA query_only = {not yes}")

    seen = []
    home.live(writable(False), 300, lambda: seen.append(home.missing(360)), writable(True), 900)
    assert (seen, home.missing(1500)) == ([[]], [])
    assert home.status.backlog_epochs <= 2


@pytest.mark.parametrize("page", [0, 3])
def test_a_damaged_spool_is_kept_aside_and_the_gateway_goes_on(tmp_path, page):
    home = Home(tmp_path).live(100)
    with home.settings.spool_path(tmp_path).open("rb+") as file:
        file.seek(4096 * page)
        file.write(bytes(4096))
    assert [number for number in home.live(400).missing(420) if number > 3] == []
    assert "damaged-1-spool-p.db" in to_do(home)
    assert (tmp_path / "damaged-1-spool-p.db").stat().st_size > 4096


@pytest.mark.parametrize("kind", ["lidband", "movesense", "polar"])
def test_rotation_is_asked_for_only_while_a_classifier_reads_it(tmp_path, kind):
    home, sizes = Home(tmp_path, [kind]), []
    notifications = home.bands["wrist"].notifications

    def counted():
        due = notifications()
        sizes.append(sum(len(value) for values in due.values() for value in values))
        return due

    def give_a_model():
        home.without = sum(sizes)
        document = MODEL.grader._document | {"name": "turns"}
        home.classifiers = [document | {"input": document["input"] | {"sensor": "gyroscope", "unit": "dps"}}]

    home.bands["wrist"].notifications = counted
    home.live(300, give_a_model, 100, sizes.clear, 300)
    assert sum(sizes) > 1.4 * home.without
    assert ["turns" in home.measured()[number].scores for number in (2, -1)] == [False, True]
