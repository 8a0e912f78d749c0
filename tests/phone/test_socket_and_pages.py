"""The real socket and the pages around it, with no browser."""

import asyncio
import json
import time
from contextlib import AsyncExitStack

import pytest
from websockets.exceptions import ConnectionClosed

from benchmarks.phone_rig.virtual_page import VirtualPage, open_socket
from benchmarks.phone_rig.wearer import Bands, Wearer, ago
from sensor_gateway.hosted.relay import HEADER, Kind
from sensor_gateway.hosted.sync import PhoneGateway
from server.app import create_app
from server.pages import phone_socket
from server.web_server import in_background, listen

SITE = "left_wrist"
QUICK = 10**7


def wearing(clinic, stored_s=60):
    wearer = Wearer(clinic.database, clinic.patient, Bands({SITE: "lidband"}, ago(stored_s + 30)))
    wearer.bands.go_live()
    return wearer


def sync(url, wearer, **options):
    page = VirtualPage(wearer.bands.by_site[SITE], bytes_per_s=QUICK, **options)
    return asyncio.run(page.sync_over(url, wearer.caller))


def last_word(clinic, wearer, act):
    async def main():
        async with asyncio.timeout(30), open_socket(clinic.url, wearer.caller) as socket:
            assert json.loads(await socket.recv())["op"] == "open"
            await act(socket)
            try:
                return json.loads(await socket.recv())
            except ConnectionClosed as closed:
                return closed.rcvd.code

    return asyncio.run(main())


def test_cut_on_one_server_and_resumed_on_another(clinic):
    wearer = wearing(clinic, 1800)
    assert sync(clinic.url, wearer, cut_after_bytes=300_000) is None
    assert 10 < len(wearer.epochs()) < 55
    with in_background(create_app(clinic.database, PhoneGateway()), listen("127.0.0.1", 0)) as other:
        assert sync(other, wearer)["words"].startswith("Collected up to ")
    assert [epoch.coverage > 0.999 for epoch in wearer.epochs()[1:60]] == [True] * 59
    assert clinic.sql("SELECT count(DISTINCT patient) FROM epochs") == [(1,)]


@pytest.mark.parametrize(
    ("statement", "words"),
    [("DELETE FROM credentials", "no longer linked"), ("UPDATE patients SET phone_sync = false", "not turned on")],
)
def test_an_open_socket_ends_with_the_phones_right(small_clinic, statement, words):
    said = last_word(small_clinic, wearing(small_clinic), lambda _: asyncio.to_thread(small_clinic.sql, statement))
    assert (said["say"], words in said["words"]) == ("refused", True)


@pytest.mark.parametrize(
    ("message", "outcome"),
    [
        (bytes(phone_socket.MOST_MESSAGE_BYTES + 1), 1009),
        ("text", "again"),
        (b"\x07" * 20, "again"),
        (HEADER.pack(Kind.ANSWER, 1, 0, 2) + b"[]", "refused"),
    ],
    ids=["too large", "text", "damaged", "no description"],
)
def test_a_bad_message_ends_the_socket_quietly(small_clinic, caplog, message, outcome):
    said = last_word(small_clinic, wearing(small_clinic), lambda socket: socket.send(message))
    assert (said if isinstance(said, int) else said["say"]) == outcome
    assert not [record for record in caplog.records if record.name.startswith("server")]


def test_a_flood_is_slowed_and_then_ended(small_clinic, monkeypatch):
    monkeypatch.setattr(phone_socket, "MOST_BYTES_PER_S", 100_000)
    monkeypatch.setattr(phone_socket, "MOST_BYTES", 300_000)
    wearer = wearing(small_clinic)

    async def flood(socket):
        for _ in range(7):
            await socket.send(HEADER.pack(Kind.NOTIFICATION, 99, 0, 49_000) + bytes(49_000))

    began = time.monotonic()
    assert last_word(small_clinic, wearer, flood)["words"] == "the page sent too much"
    assert time.monotonic() - began > 1.9


def test_one_patient_cannot_take_every_thread(small_clinic):
    wearer = wearing(small_clinic)

    async def main():
        async with AsyncExitStack() as stack:
            sockets = [await stack.enter_async_context(open_socket(small_clinic.url, wearer.caller)) for _ in range(4)]
            return [json.loads(await socket.recv()).get("say") for socket in sockets]

    assert asyncio.run(main()) == [None, None, None, "again"]
    while small_clinic.app.state.syncs.running:
        time.sleep(0.05)
    assert sync(small_clinic.url, wearer)["say"] == "done"


def test_the_clinic_sets_bands_up_and_sees_them_collected(small_clinic):
    doctor, phone, pages = small_clinic.browser(), small_clinic.phone(), small_clinic.pages
    assert "Collect from" not in phone.get("/me").text
    assert doctor.post(f"{pages}/bands", data={"serial": "12345678", "site": "trunk"}).status_code == 422
    doctor.post(f"{pages}/phone-sync", data={"on": "true"})
    for page in (phone.get("/me"), doctor.get(f"{pages}/set-up")):
        assert "passes through" in page.text
    for serial, site, status in (("<b>", "trunk", 422), ("ab cd 12 34", "head", 303), ("12345678", "head", 422)):
        assert doctor.post(f"{pages}/bands", data={"serial": serial, "site": site}).status_code == status
    doctor.post(f"{pages}/bands", data={"serial": "ABCD1234", "site": "trunk"})
    assert "Trunk: Not collected yet" in doctor.get("/").text
    doctor.post(f"{pages}/band-removals", data={"serial": "ABCD1234"})

    sync(small_clinic.url, wearing(small_clinic))
    for page in (phone.get("/me").text, doctor.get("/").text):
        assert ("Collected up to" in page, "It will be full" in page, "gateway" in page.lower()) == (True, True, False)
    small_clinic.sql("UPDATE phone_bands SET full_at = synced - 1000")
    assert '<span class="flag">Left wrist: Collected' in doctor.get("/").text
    assert "Probably full since" in phone.get("/me").text
    doctor.post(f"{pages}/phone-sync", data={"on": "false"})
    assert small_clinic.sql("SELECT count(*) FROM phone_bands") == [(0,)]
