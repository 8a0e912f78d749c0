"""What the patient and the clinic are told of a Polar, through a phone and through a home gateway."""

from datetime import UTC, datetime

import pytest

from benchmarks.phone_rig.wearer import Bands, Wearer, ago
from firmware_sim.bands.polar import Mode
from inference.errors import InputError
from inference.measuring.samples import US
from server.services.phone_sync import Keeper
from server.storage import phone_bands
from tests.phone.test_socket_and_pages import sync
from tests.phone.test_sync import HOUR, SITE, wearing

CURE = "Switch it off, and on again in heart mode, with the blue light."


def polar_wearer(clinic):
    wearer = wearing(clinic, "polar-offline")
    return wearer, wearer.bands.by_site[SITE]


def collect(wearer):
    """The server's last words to the page."""
    keeper = Keeper(wearer.database, wearer.caller)
    assert wearer.bands.sync(SITE, keeper).finished
    return keeper.outcome().words


def pages(clinic):
    doctor = clinic.browser()
    return [clinic.phone().get("/me").text, doctor.get("/").text, doctor.get(f"{clinic.pages}/set-up").text]


def stored(wearer):
    with wearer.database.reading() as connection:
        return phone_bands.find(connection, "000000A0")


def test_the_wrong_mode_is_told_to_all_and_its_cure_loses_nothing(clinic):
    wearer, band = polar_wearer(clinic)
    wearer.bands.wait(600)
    band.switch_off()
    band.switch_on(Mode.SWIMMING)
    wearer.bands.wait(600)
    with pytest.raises(InputError, match=CURE):
        collect(wearer)
    for page in pages(clinic):
        assert CURE in page

    band.switch_off()
    band.switch_on()
    assert collect(wearer).startswith("Collected up to")
    assert len([epoch for epoch in wearer.epochs() if epoch.context]) >= 39
    for page in pages(clinic):
        assert CURE not in page


def test_a_warning_gets_no_tick_on_the_page(small_clinic):
    wearer = Wearer(small_clinic.database, small_clinic.patient, Bands({SITE: "polar-offline"}, ago(60)))
    wearer.bands.go_live()
    band = wearer.bands.by_site[SITE]
    band.switch_off()
    band.switch_on(Mode.RECORDING)
    last = sync(small_clinic.url, wearer)
    assert last["say"] == "refused"
    assert CURE in last["words"]


def test_a_file_that_is_never_there_is_counted_and_told_to_all(small_clinic):
    wearer, band = polar_wearer(small_clinic)
    band.memory.phantoms[f"{band.memory.folder}ACC.REC"] = 5000
    wearer.bands.wait(900)
    band.switch_off()
    band.switch_on()
    wearer.bands.wait(900)
    with pytest.raises(InputError, match="15 min was lost lately"):
        collect(wearer)
    assert stored(wearer).lost_s == pytest.approx(900, abs=10)
    assert len([epoch for epoch in wearer.epochs() if epoch.context]) >= 29
    for page in pages(small_clinic):
        assert "A recording on it could not be read." in page


def test_an_old_clock_a_slow_stop_and_cuts_together(small_clinic):
    wearer, band = polar_wearer(small_clinic)
    wearer.bands.wait(900)
    band.clocks.set(band.clocks.calendar_us() + HOUR * US, 60)
    for _ in range(2):
        wearer.bands.wait(900)
        for cut in range(300, 1500, 60):
            wearer.sync(SITE, cut_after_bytes=cut)
    ended_s = wearer.bands.clock.elapsed_us / US
    wearer.bands.wait(400)
    collect(wearer)
    found = wearer.audit(ended_s)
    assert found["doubled"] == 0
    assert found["worst_time_error_s"] < 1
    assert found["lost"] <= 4  # Those in which it was stopped
    assert 1 < stored(wearer).lost_s < 30


@pytest.mark.parametrize(("more", "words"), [({}, "Working."), ({"warning": f"<b>{CURE}"}, f"&lt;b&gt;{CURE}")])
def test_a_gateways_warning_is_shown_and_an_old_gateway_needs_none(small_clinic, more, words):
    band = {"site": SITE, "battery_percent": 80, "lost_s": 0, "malformed_frames": 0, "trouble": None}
    band["last_contact"] = datetime.now(UTC).isoformat()
    status = {"bands": [band | more], "backlog_epochs": 0, "refused_epochs": 0, "trouble": None}
    assert small_clinic.gateway().put(f"{small_clinic.api}/gateway", json=status).status_code == 200
    patients_page, list_of_patients, set_up = pages(small_clinic)
    assert words in patients_page
    assert words in set_up
    assert (CURE in list_of_patients) == bool(more)
