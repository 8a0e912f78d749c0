"""The hosted gateway with a real database, in simulated time and with no browser."""

import json
import zipfile
from contextlib import closing, suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks import phone
from benchmarks.phone_rig.wearer import Bands, Wearer, ago
from inference.errors import InputError
from inference.hosting import Collected, Unassigned
from sensor_gateway.bands.protocols.errors import MalformedFrame
from sensor_gateway.hosted.relay import records_in
from server.services import patients, phone_sync, whole_record
from server.services.phone_sync import Keeper
from server.storage import backup
from server.storage.database import open_database

HOUR = 3600
SITE = "left_wrist"
KINDS = ["lidband", "polar-offline"]


def wearing(clinic, kind="lidband", *, patient=None, stored_s=0, serial="A"):
    wearer = Wearer(clinic.database, patient or clinic.patient, Bands({SITE: kind}, ago(30 * HOUR), serial=serial))
    wearer.bands.wait(stored_s)
    return wearer


def assert_whole(found):
    assert (found["lost"], found["doubled"]) == (0, 0)
    assert found["worst_time_error_s"] < 0.3


@pytest.mark.system
def test_a_whole_day_between_syncs_matches_a_home_gateway(small_clinic):
    found = phone.whole_day(small_clinic.database)
    assert_whole(found)
    assert found["compared_with_home"] == found["epochs"] == 2879
    assert max(found["worst_size_difference"], found["worst_grader_difference"]) < 0.05


@pytest.mark.parametrize("kind", KINDS)
def test_cut_off_anywhere_it_goes_on(small_clinic, kind):
    wearer = wearing(small_clinic, kind, stored_s=HOUR)
    for cut in [*range(0, 900, 45), 5000, 90_000, 20_000, 200_000]:
        assert not wearer.sync(SITE, cut_after_bytes=cut).finished
    page = wearer.sync(SITE)
    assert page.finished
    assert_whole(wearer.audit(HOUR - 30))


@pytest.mark.parametrize(
    "clock",
    [lambda s: 1.02 * s, lambda s: 0.98 * s, lambda s: s - 15 * (s > 30), lambda s: s + 500 * (s > 30)],
    ids=["fast", "slow", "asleep", "set forward"],
)
def test_times_hold_behind_a_backlog_whatever_the_phones_clock_does(small_clinic, clock):
    wearer = wearing(small_clinic, stored_s=HOUR)
    page = wearer.sync(SITE, bytes_per_s=6000, clock=clock)
    assert_whole(wearer.audit(HOUR))
    left = [word["left"] for word in page.said]
    assert (left[0] > 800_000, left[-1] < 200_000) == (True, True)


@pytest.mark.parametrize("kind", KINDS)
def test_a_band_frees_nothing_that_the_server_did_not_commit(small_clinic, kind):
    class Failing(Keeper):
        def commit(self, state, epochs, collected):
            if epochs:
                raise ConnectionError("the database is away")
            super().commit(state, epochs, collected)

    wearer = wearing(small_clinic, kind, stored_s=900)
    assert not wearer.bands.sync(SITE, Failing(wearer.database, wearer.caller)).finished
    assert wearer.sync(SITE).finished
    assert_whole(wearer.audit(840))


def test_only_the_unfinished_epoch_is_kept_raw(clinic):
    assert wearing(clinic, stored_s=900).sync(SITE).finished
    ((size,),) = clinic.sql("SELECT length(state) FROM phone_bands")
    assert 0 < size < 3000 * 20 + 2000


def test_a_later_sync_of_a_band_shuts_the_earlier_out(clinic):
    wearer = wearing(clinic)
    first, second = (Keeper(wearer.database, wearer.caller) for _ in range(2))
    state = first.claim("000000A0", None).state
    second.claim("000000A0", None)
    second.commit(state, [], Collected(None, None, None, 0))
    with pytest.raises(InputError, match="somewhere else"):
        first.commit(b"stale", [], Collected(None, None, None, 0))


@pytest.mark.parametrize("kind", KINDS)
def test_what_a_band_stored_for_another_patient_is_never_taken(small_clinic, kind):
    database = small_clinic.database
    before = wearing(small_clinic, kind, stored_s=29 * HOUR / 30)
    after = wearing(small_clinic, patient=small_clinic.other, serial="B")
    with pytest.raises(InputError, match="somebody else"):
        before.bands.sync(SITE, Keeper(database, after.caller), site="trunk")
    with pytest.raises(InputError, match="another patient"):
        phone_sync.assign(database, "test", patients.known(database, after.patient.id), "000000A0", "trunk")
    assert before.sync(SITE).finished
    assert_whole(before.audit(3000))

    before.bands.wait(900)
    phone_sync.remove(database, "test", before.patient, "000000A0")
    with pytest.raises(Unassigned) as asked:
        before.bands.sync(SITE, Keeper(database, after.caller), site=SITE)
    assert SITE not in asked.value.free_sites
    assert before.bands.sync(SITE, Keeper(database, after.caller), site="trunk").finished
    assert after.epochs() == []


@pytest.mark.parametrize(("kind", "words"), [("lidband-1", "too old"), ("movesense", "not a band that a phone")])
def test_a_band_that_a_phone_cannot_serve_is_refused_in_words(small_clinic, kind, words):
    keeper = Keeper(small_clinic.database, wearing(small_clinic).caller)
    with pytest.raises(InputError, match=words):
        Bands({SITE: kind}, ago(60)).sync(SITE, keeper)


def test_a_backup_carries_on_and_erasing_leaves_nothing(clinic, tmp_path):
    wearer = wearing(clinic, stored_s=1000)
    wearer.sync(SITE, cut_after_bytes=150_000)
    backup.back_up(clinic.database, tmp_path / "backup.db", "test")
    whole_record.export(clinic.database, "test", patients.known(clinic.database, wearer.patient.id), tmp_path / "a.zip")
    with zipfile.ZipFile(tmp_path / "a.zip") as archive:
        assert json.loads(archive.read("patient.json"))["phone_bands"][0]["site"] == SITE
        assert archive.read("bands/000000A0.state").startswith(b'{"version": 1')
    whole_record.erase(clinic.database, "test", wearer.patient)
    assert clinic.sql("SELECT count(*) FROM phone_bands") == [(0,)]
    with closing(open_database(f"sqlite:///{tmp_path}/restored.db")) as wearer.database:
        with backup.opened(tmp_path / "backup.db") as saved:
            backup.restore(wearer.database, saved, "test")
        assert wearer.sync(SITE).finished
        assert [epoch.coverage > 0.999 for epoch in wearer.epochs()[1:33]] == [True] * 32


@given(st.binary(max_size=60) | st.lists(st.integers(0, 4), max_size=60).map(bytes))
def test_the_relays_parser_on_any_bytes(message):
    with suppress(MalformedFrame):
        assert sum(9 + len(record.data) for record in records_in(message)) == len(message)
