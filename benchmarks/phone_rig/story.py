"""A backlog goes through Chromium and a slow uplink to real servers, and is cut off in every way."""

import re
from contextlib import ExitStack, closing
from zoneinfo import ZoneInfo

from benchmarks.parts.servers import free_port, start_server
from benchmarks.phone_rig.background import background_loop
from benchmarks.phone_rig.bluez_stand_in import StandIn, own_bus
from benchmarks.phone_rig.chromium import chromium_phone
from benchmarks.phone_rig.uplink import Uplink
from benchmarks.phone_rig.wearer import Bands, Wearer, ago
from server.storage import patients
from server.storage.database import open_database

KINDS = {"left_wrist": "lidband", "right_wrist": "polar-offline"}
BETWEEN_FAULTS_BYTES = 220_000


def add_wearer(database, bands):
    with database.writing() as connection:
        patient = patients.add(connection, "Simulated patient", ZoneInfo("UTC"))
    return Wearer(database, patient, bands)


def serving(stack, url):
    port = free_port()
    server = stack.enter_context(start_server(url, port))
    stack.callback(server.kill)
    server.stdout.readline()
    return server, port


def sync_through_faults(folder, *, backlog_s=5400, bytes_per_s=50_000):
    with ExitStack() as stack:
        url = f"sqlite:///{folder}/server.db"
        wearer = add_wearer(stack.enter_context(closing(open_database(url))), Bands(KINDS, ago(backlog_s)))
        at_home = wearer.bands.at_home(backlog_s)
        (first, port), (_, other_port) = serving(stack, url), serving(stack, url)
        wearer.bands.go_live()
        bands, bus = list(wearer.bands.by_site.values()), stack.enter_context(own_bus(folder))
        run, radio, uplink = stack.enter_context(background_loop()), StandIn(bands), Uplink(port, bytes_per_s)
        run(radio.start(bus))
        address = run(uplink.start())
        stack.callback(lambda: run(uplink.stop()))
        phone = stack.enter_context(chromium_phone(address, bus, wearer.caller))

        def pick():
            for band in bands:
                phone.pick(band.serial)

        def kill():
            uplink.port = other_port
            first.kill()

        faults = {
            "dropped link": lambda: run(radio.drop_links()),
            "hidden page": lambda: phone.hide_for(5),
            "lost signal": lambda: run(uplink.cut()),
            "reload": lambda: (phone.load(), pick()),
            "killed server": kill,
        }
        pick()
        struck, said = [], set()

        def sends(count):
            target = uplink.sent_bytes + count

            def sent():
                said.add(re.sub(r"\d+", "N", phone.page.locator("#doing").inner_text()))
                return uplink.sent_bytes > target or len(phone.outcomes()) == len(bands)

            phone.until(sent)
            return len(phone.outcomes()) < len(bands)

        for name, strike in faults.items():
            if sends(BETWEEN_FAULTS_BYTES):
                strike()
                struck.append(name)
        phone.until(phone.outcomes)
        if sends(BETWEEN_FAULTS_BYTES):
            run(radio.drop_links())
            struck.append("dropped link, inside a Polar's file")
        phone.until(lambda: len(phone.outcomes()) == len(bands))
        seen = {"faults": struck, "outcomes": phone.outcomes(), "said": sorted(said), "page_errors": phone.errors}
        return wearer.audit(backlog_s, at_home) | seen
