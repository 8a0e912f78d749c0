"""Fills in the demo's past, in a process of its own, and then keeps the first patient's bands live."""

import os
import signal
import threading
import time
from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from itertools import product
from multiprocessing import parent_process
from pathlib import Path
from typing import NamedTuple

from firmware_sim.routine import DAY_MINUTES, SIX_SITES, USUAL_DOSES, Activity, Routine, plan
from firmware_sim.virtual_time import VirtualClock
from firmware_sim.visit import rated_visit
from firmware_sim.wearer import Wearer
from inference.epoch import Site
from inference.errors import LidwatchError
from inference.interpreting.model import load_model
from inference.measuring.measure import measure_stream
from inference.measuring.samples import US
from inference.observations import Answer, Feeling
from inference.upload import MAX_EPOCHS_PER_UPLOAD, BandStatus, GatewayStatus, Replay
from lidwatch.demo.clinic import ACTOR, CLINICIAN, Clinic, prescribe
from lidwatch.virtual_home import Rig
from sensor_gateway.uplink.client import Client
from server.services import devices, diary, patients, ratings
from server.storage.database import open_database

LOWER_DOSES = ((7.5, 2), (12.0, 3), (16.0, 2), (20.0, 2))
NOON_DOSE_ALONE = ((7.5, 0), (12.0, 3), (16.0, 0), (20.0, 0))
HARMLESS_DOSES = ((7.5, 0), (12.0, 0), (16.0, 0), (20.0, 0))
SEVERE_DOSES = ((7.5, 4), (12.0, 4), (16.0, 4), (20.0, 4))
DIPHASIC_DOSES = ((7.5, 3), (12.0, 3), (16.0, 3), (20.0, 3))
LIVE_DAYS = 7
PLAIN_DAYS = 5
CHANGED_DAYS_BEFORE = 40  # A recording's last day


class PlainPatient(NamedTuple):
    """A patient with one band and one kind of answer, and nothing else to show."""

    name: str
    doses: tuple[tuple[float, int], ...]
    site: Site = "right_wrist"
    diphasic: bool = False


PLAIN_PATIENTS = (
    PlainPatient("Simulated patient D", NOON_DOSE_ALONE),
    PlainPatient("Simulated patient E", DIPHASIC_DOSES, diphasic=True),
    PlainPatient("Simulated patient F", SEVERE_DOSES, "left_wrist"),  # The simulator's chorea twists that wrist.
    PlainPatient("Simulated patient G", HARMLESS_DOSES),
)


class Recording(NamedTuple):
    """Some days of the patient who is recorded every few months."""

    days_back: int  # Of its last day
    amount_mg: float
    doses: tuple[tuple[float, int], ...]
    site: Site


RECORDINGS = (
    Recording(273, 75, NOON_DOSE_ALONE, "right_wrist"),
    Recording(182, 100, USUAL_DOSES, "right_wrist"),
    Recording(91, 100, USUAL_DOSES, "right_leg"),
    Recording(0, 75, LOWER_DOSES, "right_leg"),
)


def fill_in(url: str, database_url: str, clinic: Clinic, day: date, seed: int, folder: Path) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The demo ends this process.
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with suppress(LidwatchError), closing(Client(url)) as client:  # The server goes first when the demo stops.
        _second_patient(url, database_url, day, seed + 1)
        _third_patient(url, database_url, day, seed + 2)
        for number, patient in enumerate(PLAIN_PATIENTS):
            _plain_patient(url, database_url, day, seed + 3 + number, patient)
        client.enrol(clinic.codes[1])
        today = day + timedelta(1)
        live = Wearer(plan(seed, today, LIVE_DAYS), seed)
        minute = (time.time_ns() // 1000 - live.start_us) // (60 * US)
        _upload(client, clinic.patient_id, live, SIX_SITES, minute)
        earlier = [Wearer(plan(seed, day - timedelta(back)), seed) for back in range(1, 7)]
        threading.Thread(target=_stay_live, args=(client, clinic.patient_id, live, minute, folder)).start()
        for wearer in earlier:
            _upload(client, clinic.patient_id, wearer, SIX_SITES, DAY_MINUTES)
        _patient_with_months(url, database_url, day, seed + 3 + len(PLAIN_PATIENTS))
        threading.Event().wait()


def _end_with_parent() -> None:
    if parent := parent_process():
        parent.join()
        os._exit(0)


def _second_patient(url: str, database_url: str, day: date, seed: int) -> None:
    """One band, a dose that was lowered four days ago, and a battery that goes flat."""
    lowered = day - timedelta(3)
    with closing(open_database(database_url)) as database:
        patient = patients.add(database, ACTOR, "Simulated patient B", "UTC", [CLINICIAN])
        prescribe(database, patient, day - timedelta(30), 100)
        prescribe(database, patient, lowered, 75)
        code = devices.invite(database, ACTOR, patient, "gateway")
    with closing(Client(url)) as client:
        client.enrol(code)
        for back in range(8):
            past = day - timedelta(back)
            routine = plan(seed, past)
            if past >= lowered:
                routine = _with_amounts(plan(seed, past, doses=LOWER_DOSES), 75)
            minutes = {0: 21 * 60, 5: 11 * 60}.get(back, DAY_MINUTES)
            _upload(client, patient.id, Wearer(routine, seed), ["right_wrist"], minutes)
        flat_at = datetime(day.year, day.month, day.day, 21, tzinfo=UTC)
        band = BandStatus(
            site="right_wrist",
            battery_percent=1,
            last_contact=flat_at,
            lost_s=13 * 3600,
            malformed_frames=0,
            trouble=None,
        )
        client.report(patient.id, GatewayStatus(bands=[band], backlog_epochs=0, refused_epochs=0, trouble=None))


def _third_patient(url: str, database_url: str, day: date, seed: int) -> None:
    """Dyskinesia of a third of the size that the default expects, half an hour of ratings, and a diary."""
    routines = [plan(seed, day - timedelta(back)) for back in (3, 2, 1, 0)]
    with closing(open_database(database_url)) as database:
        patient = patients.add(database, ACTOR, "Simulated patient C", "UTC", [CLINICIAN])
        prescribe(database, patient, day - timedelta(30), 100)
        for number, rating in enumerate(rated_visit(routines[0])):
            ratings.put(database, ACTOR, patient, f"visit-{number}", rating)
        diary.switch(database, ACTOR, patient, on=True)
        for routine, minute in product(routines, range(440, 1320, 90)):
            answer = Answer(routine.start + timedelta(minutes=minute), _feeling(routine, minute))
            diary.log_answer(database, ACTOR, replace(patient, keeps_diary=True), f"{answer.time:%j-%H%M}", answer)
        code = devices.invite(database, ACTOR, patient, "gateway")
    with closing(Client(url)) as client:
        client.enrol(code, Replay(name="simulated logger", fingerprint="0" * 64))
        for routine in routines:
            _upload(client, patient.id, Wearer(routine, seed, chorea_scale=1 / 3), ["right_wrist"], DAY_MINUTES)


def _plain_patient(url: str, database_url: str, day: date, seed: int, kind: PlainPatient) -> None:
    with closing(open_database(database_url)) as database:
        patient = patients.add(database, ACTOR, kind.name, "UTC", [CLINICIAN])
        prescribe(database, patient, day - timedelta(30), 100)
        code = devices.invite(database, ACTOR, patient, "gateway")
    with closing(Client(url)) as client:
        client.enrol(code, Replay(name="simulated logger", fingerprint="0" * 64))
        for back in range(PLAIN_DAYS):
            routine = plan(seed, day - timedelta(back), doses=kind.doses, diphasic=kind.diphasic)
            _upload(client, patient.id, Wearer(routine, seed), [kind.site], DAY_MINUTES)


def _patient_with_months(url: str, database_url: str, day: date, seed: int) -> None:
    """Five days every three months. The dose goes up and comes down again, and the band moves to a leg."""
    with closing(open_database(database_url)) as database:
        patient = patients.add(database, ACTOR, "Simulated patient H", "UTC", [CLINICIAN])
        for recording in RECORDINGS:
            prescribe(
                database, patient, day - timedelta(recording.days_back + CHANGED_DAYS_BEFORE), recording.amount_mg
            )
        code = devices.invite(database, ACTOR, patient, "gateway")
    with closing(Client(url)) as client:
        client.enrol(code, Replay(name="simulated logger", fingerprint="0" * 64))
        for recording, back in product(RECORDINGS, range(PLAIN_DAYS)):
            routine = plan(seed, day - timedelta(recording.days_back + back), doses=recording.doses)
            wearer = Wearer(_with_amounts(routine, recording.amount_mg), seed)
            _upload(client, patient.id, wearer, [recording.site], DAY_MINUTES)


def _with_amounts(routine: Routine, amount_mg: float) -> Routine:
    return replace(routine, doses=[replace(dose, amount_mg=amount_mg) for dose in routine.doses])


def _feeling(routine: Routine, minute: int) -> Feeling:
    if routine.activity[minute] in (Activity.STILL, Activity.TREMOR):
        return "stiff_or_slow"
    if routine.grade[minute] >= 3:
        return "too_much_movement"
    return "good"


def _upload(client: Client, patient_id: str, wearer: Wearer, sites: Sequence[Site], minutes: int) -> None:
    """The past skips the radio and the spool, which the first day has been through."""
    for dose in wearer.routine.doses:
        if dose.time < wearer.routine.start + timedelta(minutes=minutes):
            client.add_dose(patient_id, dose)
    for site in sites:
        measured = measure_stream(wearer.movement(site, 0, minutes), site, load_model().classifiers)
        epochs = [epoch.model_dump_json() for epoch in measured]
        for first in range(0, len(epochs), MAX_EPOCHS_PER_UPLOAD):
            client.upload(patient_id, epochs[first : first + MAX_EPOCHS_PER_UPLOAD])


def _stay_live(client: Client, patient_id: str, wearer: Wearer, minute: int, folder: Path) -> None:
    clock = VirtualClock(time.time_ns() // 1000, speed=1)
    movement = {site: wearer.movement(site, minute) for site in SIX_SITES}
    classifiers = load_model().classifiers
    rig = Rig(movement, clock, client=client, patient_id=patient_id, classifiers=classifiers, folder=folder / "live")
    with suppress(LidwatchError):
        clock.run(rig.play(wearer.end_us))
