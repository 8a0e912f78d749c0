"""A patient with a linked phone, whose bands were set up some time ago and have been storing since."""

import asyncio
import time
from collections import Counter
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.parts.dial import dial, time_error_s
from benchmarks.phone_rig.virtual_page import VirtualPage
from firmware_sim.bands import BANDS
from firmware_sim.bands.polar import Polar
from firmware_sim.bands.sensor import Sensor
from firmware_sim.local_radio import LocalRadio
from firmware_sim.virtual_time import VirtualClock
from inference.epoch import Epoch
from inference.interpreting.model import load_model
from inference.measuring.samples import EPOCH_US, US
from sensor_gateway.band_session import BandSession
from sensor_gateway.bands.drivers import DRIVERS
from sensor_gateway.hosted.sync import PhoneGateway
from sensor_gateway.intake import Intake
from sensor_gateway.spool.database import Spool
from sensor_gateway.timing.clock import Timekeeper
from server.auth.callers import Caller
from server.services.phone_sync import Keeper
from server.storage import credentials, epochs, patients, phone_bands

DRIFT_PPM = (100, -100, 40)


def ago(seconds):
    return (time.time_ns() // 1000 - round(seconds * US)) // EPOCH_US * EPOCH_US


class Bands:
    """In simulated time, until `go_live`."""

    def __init__(self, kinds, start_us, *, movement=None, drift_ppm=DRIFT_PPM, serial="A"):
        self.kinds, self.start_us, self.clock, self._live = kinds, start_us, VirtualClock(start_us), False
        self.by_site, self.drift_ppm = {}, drift_ppm
        for number, (site, kind) in enumerate(kinds.items()):
            moves = movement(start_us) if movement else dial(start_us, rough=True)
            band = self.by_site[site] = BANDS[kind](Sensor(moves, self.true_us, drift_ppm=drift_ppm[number]))
            band.serial = f"{serial:0>7}{number}"

    def true_us(self):
        return time.time_ns() // 1000 if self._live else self.clock.true_us()

    def wait(self, seconds):
        self.clock.elapsed_us += round(seconds * US)

    def go_live(self):
        self._live = True
        for band in self.by_site.values():
            band.is_on()
            band.notifications()  # The backlog is sampled now, and not in the middle of a call.

    def sync(self, site, keeper, /, **options):
        """In simulated time. Returns the page."""
        page = VirtualPage(self.by_site[site], **options)
        page.finished = self.clock.run(page.sync(PhoneGateway(self.clock), keeper))
        return page

    def at_home(self, seconds):
        """The epochs that a gateway in the house makes of the same movement, with the bands always in range."""
        twins = Bands(self.kinds, self.start_us, drift_ppm=self.drift_ppm)
        for band in twins.by_site.values():
            if isinstance(band, Polar):
                band.stop_takes_us = 0  # So that every epoch is whole, and can be compared
        radio, classifiers = LocalRadio(twins.by_site, interval_s=60), load_model().classifiers

        async def live(spool):
            keeper = Timekeeper(twins.clock, spool)
            async with asyncio.TaskGroup() as tasks:
                running = [
                    tasks.create_task(
                        BandSession(DRIVERS[kind], radio, Intake(site, site, spool, keeper, classifiers), 60).run()
                    )
                    for site, kind in self.kinds.items()
                ]
                await asyncio.sleep(seconds + 2000)  # A Polar is emptied each half hour.
                for task in running:
                    task.cancel()

        with TemporaryDirectory() as folder, closing(Spool(Path(folder) / "spool.db")) as spool:
            twins.clock.run(live(spool))
            return [Epoch.model_validate_json(epoch) for _, epoch in spool.waiting(-1)]


class Wearer:
    """`audit` needs SQLite, in which a trigger notes every epoch that is ever offered."""

    def __init__(self, database, patient, bands):
        self.database, self.patient, self.bands = database, patient, bands
        with database.writing() as connection:
            patients.set_phone_sync(connection, patient, on=True)
            secret = credentials.issue(connection, credentials.Kind.PHONE, patient=patient.number)
            self.caller = Caller(credentials.find(connection, secret, credentials.Kind.PHONE), secret)
            for site, band in bands.by_site.items():
                since = datetime.fromtimestamp(bands.start_us / US, UTC)
                assert phone_bands.add(connection, patient.number, band.serial, site, since)
            if database.is_sqlite:
                connection.exec_driver_sql("CREATE TABLE IF NOT EXISTS offered (patient, site, slot)")
                connection.exec_driver_sql(
                    "CREATE TRIGGER IF NOT EXISTS offer BEFORE INSERT ON epochs "
                    "BEGIN INSERT INTO offered VALUES (NEW.patient, NEW.site, NEW.slot); END"
                )
        for site in bands.by_site:
            assert self.sync(site).finished

    def sync(self, site, **options):
        return self.bands.sync(site, Keeper(self.database, self.caller), **options)

    def epochs(self):
        with self.database.snapshot() as connection:
            return [epoch for _, epoch in epochs.everything(connection, self.patient.number)]

    def audit(self, seconds, at_home=None):
        """Of the epochs in the first `seconds`, but for the first one, in which the bands were set up."""
        first = self.bands.start_us // EPOCH_US
        wanted = {(site, first + number) for site in self.bands.kinds for number in range(1, int(seconds) // 30)}
        whole = {(e.site, e.slot): e for e in self.epochs() if (e.site, e.slot) in wanted and e.coverage > 0.999}
        with self.database.reading() as connection:
            query = f"SELECT site, slot FROM offered WHERE patient = {self.patient.number}"
            offered = Counter(map(tuple, connection.exec_driver_sql(query)))
        found = {
            "epochs": len(wanted),
            "lost": len(wanted) - len(whole),
            "doubled": offered.total() - len(offered),
            "worst_time_error_s": max(
                round(abs(float(time_error_s(e, self.bands.start_us))), 3) for e in whole.values()
            ),
        }
        if at_home:
            pairs = [(whole[e.site, e.slot], e) for e in at_home if (e.site, e.slot) in whole and e.coverage > 0.999]
            found["compared_with_home"] = len(pairs)
            for name, of in (("size", lambda e: e.context.size_mg), ("grader", lambda e: e.scores["eq2_8hz"])):
                found[f"worst_{name}_difference"] = round(max(abs(of(a) / of(b) - 1) for a, b in pairs), 4)
        return found
