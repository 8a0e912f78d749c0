"""The patient's real page collects from bands, in Chromium."""

from contextlib import ExitStack

import pytest
from playwright.sync_api import expect

from benchmarks.phone_rig.background import background_loop
from benchmarks.phone_rig.bluez_stand_in import StandIn, own_bus
from benchmarks.phone_rig.chromium import chromium_phone
from benchmarks.phone_rig.story import KINDS, sync_through_faults
from benchmarks.phone_rig.wearer import Bands, Wearer, ago
from tests.system.test_browser import accessible

pytestmark = pytest.mark.system
COUNT_STOPS = """() => {
    const { prototype } = BluetoothRemoteGATTCharacteristic;
    const stop = prototype.stopNotifications;
    let running = 0;
    window.stopsAtOnce = [];
    prototype.stopNotifications = function () {
        running += 1;
        stopsAtOnce.push(running);
        return stop.call(this).finally(() => { running -= 1; });
    };
}"""
FAIL_TO_CONNECT = """(name) => {
    Object.defineProperty(BluetoothDevice.prototype, "name", { value: null });
    BluetoothRemoteGATTServer.prototype.connect = async () => { throw new DOMException("", name); };
}"""


def test_our_band_and_a_polar_through_every_fault(tmp_path):
    found = sync_through_faults(tmp_path)
    assert (len(found["faults"]), found["page_errors"]) == (6, [])
    assert (found["lost"], found["doubled"], found["compared_with_home"]) == (0, 0, found["epochs"])
    assert found["worst_time_error_s"] < 1
    assert max(found["worst_size_difference"], found["worst_grader_difference"]) < 0.05
    assert ["Collected up to" in outcome for outcome in found["outcomes"]] == [True, True]
    assert any("left." in words for words in found["said"])


@pytest.mark.usefixtures("one_date")
def test_a_patient_sets_up_new_bands_and_a_browser_with_no_bluetooth_is_told(small_clinic, tmp_path):
    wearer, new = Wearer(small_clinic.database, small_clinic.patient, Bands({}, ago(0))), Bands(KINDS, ago(600))
    new.go_live()
    with ExitStack() as stack:
        bus, run = stack.enter_context(own_bus(tmp_path)), stack.enter_context(background_loop())
        run(StandIn(new.by_site.values()).start(bus))
        phone = stack.enter_context(chromium_phone(small_clinic.url, bus, wearer.caller))
        page = phone.page
        page.evaluate("""() => {
            window.locks = [];
            const lock = () => ({ released: false, release() { this.released = true; } });
            navigator.wakeLock.request = async () => locks[locks.push(lock()) - 1];
        }""")
        page.evaluate(COUNT_STOPS)
        for number, (band, site) in enumerate(zip(new.by_site.values(), ("Left leg", "Trunk"), strict=True), 1):
            phone.pick(band.serial)
            expect(page.get_by_role("button", name="Head")).to_be_visible()
            assert page.evaluate("locks.map((lock) => lock.released)") == [True] * (number - 1) + [False]
            accessible(page)
            page.screenshot(path=tmp_path / f"asking-{number}.png", full_page=True)
            for answer in ("Head", "No", site, "Yes"):
                page.get_by_role("button", name=answer, exact=True).evaluate("(button) => button.click()")
            phone.until(lambda number=number: len(phone.outcomes()) == number)
        expect(page.locator("#facts")).to_contain_text("Trunk Set up today")
        accessible(page)
        page.screenshot(path=tmp_path / "done.png", full_page=True)
        assert sorted(small_clinic.sql("SELECT site FROM phone_bands")) == [("left_leg",), ("trunk",)]
        assert all(epoch.coverage < 0.9 for epoch in wearer.epochs())  # What they had stored was not taken.
        assert new.by_site["right_wrist"].memory.folder

        stops = page.evaluate("stopsAtOnce")
        assert len(stops) > len(KINDS)  # So one band had several to stop
        assert max(stops) == 1

        page.add_init_script("delete Navigator.prototype.bluetooth")
        page.reload()
        expect(page.locator("#collecting")).to_contain_text("This browser cannot talk to your bands")
        expect(page.locator("#collect")).to_be_hidden()
        assert phone.errors == []


def test_each_trouble_with_bluetooth_has_its_own_words(small_clinic, tmp_path):
    bands = Bands({"left_wrist": "lidband"}, ago(60))
    wearer = Wearer(small_clinic.database, small_clinic.patient, bands)
    (band,) = bands.by_site.values()
    radio = StandIn([band])
    with ExitStack() as stack:
        bus = stack.enter_context(own_bus(tmp_path))
        run = stack.enter_context(background_loop())
        run(radio.start(bus))
        phone = stack.enter_context(chromium_phone(small_clinic.url, bus, wearer.caller))
        card = phone.page.locator("#collecting")
        phone.pick_none(lambda: run(radio.switch(on=False)))  # Off from the start, a list is not reported to tests.
        expect(card).to_contain_text("Check that Bluetooth is switched on")

        run(radio.switch(on=True))
        for error, words in (
            ("SecurityError", "Your band: The phone did not allow the link"),
            ("NetworkError", "Bluetooth is off, or the band is out of reach"),
            ("NotFoundError", "the band did not answer as it should"),
        ):
            phone.load()
            phone.page.evaluate(FAIL_TO_CONNECT, error)
            phone.pick(band.serial)
            expect(card).to_contain_text(words)
        assert phone.errors == []
