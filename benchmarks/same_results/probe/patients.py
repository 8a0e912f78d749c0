"""Fills a clinic with simulated patients, through its routes. Each function gives its patient's id."""

import csv
import gzip
import json
from datetime import date, datetime, timedelta
from functools import cache
from itertools import cycle, groupby
from pathlib import Path
from random import Random
from typing import Any

from benchmarks.same_results.probe import cases
from benchmarks.same_results.probe.clinic import Caller, Clinic, upload
from benchmarks.same_results.probe.private_names import measured, open_recording

Epoch = dict[str, Any]

FIRST_DAY = date(2026, 6, 1)  # Of the simulated recordings, and of the released uploads
DRUG = "co-careldopa 25/100"
RATED_MINUTES = 200
WRIST_HOURS = 5.5
CALM_EPOCHS = slice(290, 500)  # Between the simulated wrist's two episodes


def add_full_record(clinic: Clinic, doctor: Caller) -> str:
    """Two weeks with less levodopa and less dyskinesia in the second, and one of everything."""
    patient = clinic.admin("add-patient", "Full record", "--tz=Europe/London", "--clinician=doctor")
    pages = f"/patients/{patient}"
    gateway = clinic.gateway(patient)
    for number in range(7):
        upload(gateway, patient, _whole_day(number))
    for number in range(7, 14):
        upload(gateway, patient, _whole_day(number, calm_from=1))
    for file in cases.files("simulated/six-bands/*.gz", "simulated/night/*.gz"):
        site = Path(file).name.removesuffix(".csv.gz")
        if site != "right_wrist":
            upload(gateway, patient, _epochs_of(file, site))

    band = {"site": "leg", "battery_percent": 9, "last_contact": None, "lost_s": 90, "malformed_frames": 0}
    status = {"bands": [band | {"trouble": None}], "backlog_epochs": 0, "refused_epochs": 0, "trouble": None}
    gateway.send("PUT", f"/api/v1/patients/{patient}/gateway", json=status)

    doctor.post(f"{pages}/details", name="Full record", zone="Europe/London", identifier="H-17")
    times = ["07:30", "13:00", "18:00"]
    doctor.post(f"{pages}/schedule", since="2026-05-01", time=times, medication=[DRUG] * 3, amount_mg=[100] * 3)
    doctor.post(f"{pages}/schedule", since="2026-06-08", time=times, medication=[DRUG] * 3, amount_mg=[50] * 3)
    for number in range(14):
        day = FIRST_DAY + timedelta(number)
        for key, time in (("a", "07:30"), ("b", f"13:{4 * number:02}")):
            doctor.post(f"{pages}/days/{day}/doses/{key}{number}", do="add", time=time, drug=DRUG, amount_mg=100)

    first_day = f"{pages}/days/{FIRST_DAY}"
    doctor.post(f"{first_day}/doses/other", do="add", time="16:00", drug="amantadine", note="with <food>")
    doctor.post(f"{first_day}/notes/a", start="15:00", until="15:30", text="Physiotherapy", left_out="on")
    doctor.post(f"{first_day}/notes/b", start="16:00", until="16:30", text="Bus home")
    doctor.post(f"{pages}/ratings/a", day=FIRST_DAY, start="13:00", until="13:15", part="body", grade=0)
    doctor.post(f"{pages}/ratings/b", day=FIRST_DAY, start="13:40", until="14:10", part="left_leg", grade=3)
    doctor.post(f"{pages}/diary", on="true")
    doctor.post(f"{pages}/phone-sync", on="true")
    doctor.post(f"{pages}/bands", serial="ABCD1234", site="trunk")
    return patient


def add_both_releases(clinic: Clinic) -> str:
    """1 June holds the released uploads, 2 June first-release epochs, 3 June both kinds, and 4 June today's."""
    patient = clinic.admin("add-patient", "Both releases", "--clinician=doctor")
    gateway = clinic.gateway(patient)
    as_json = {"Content-Type": "application/json"}
    first_requests = json.loads(gzip.decompress(Path("released/v1/requests.json.gz").read_bytes()))
    for request in first_requests:
        path = f"/api/v1/patients/{patient}/{request['path']}"
        gateway.send(request["method"], path, content=request["body"], headers=as_json)
    second_upload = json.loads(gzip.decompress(Path("released/v2/upload.json.gz").read_bytes()))
    upload(gateway, patient, _moved(second_upload["epochs"], timedelta(hours=6)))

    example = json.loads(first_requests[0]["body"])["epochs"][0]
    upload(gateway, patient, [_with_fields_of(example, epoch) for epoch in _whole_day(1)])
    mixed = _whole_day(2)
    half = len(mixed) // 2
    upload(gateway, patient, [_with_fields_of(example, epoch) for epoch in mixed[:half]])
    upload(gateway, patient, mixed[half:])
    upload(gateway, patient, _whole_day(3))
    return patient


def add_rated(clinic: Clinic, doctor: Caller, name: str) -> str:
    """A visit at which mild dyskinesia was rated 3, so that a fit can improve on the default model."""
    patient = clinic.admin("add-patient", name, "--clinician=doctor")
    upload(clinic.gateway(patient), patient, _epochs_of(cases.WRIST, "right_wrist"))
    with Path("simulated/wrist/truth.csv").open() as file:
        minutes = list(csv.DictReader(file))
    rated = minutes[:RATED_MINUTES]
    for number, (grade, run) in enumerate(groupby(rated, key=lambda minute: int(minute["grade"]))):
        times = [datetime.fromisoformat(minute["time"]) for minute in run]
        until = times[0] + timedelta(minutes=len(times))
        if grade == 2:
            grade = 3
        form = {"day": FIRST_DAY, "start": f"{times[0]:%H:%M}", "until": f"{until:%H:%M}", "grade": grade}
        doctor.post(f"/patients/{patient}/ratings/{number}", part="body", **form)
    return patient


def add_clock_changes(clinic: Clinic, doctor: Caller) -> str:
    """Days on which the clocks go forward and back, each with a dose."""
    patient = clinic.admin("add-patient", "Zoë Ōtomo", "--tz=Europe/London", "--clinician=doctor")
    gateway = clinic.gateway(patient)
    for day in (date(2025, 10, 26), date(2026, 3, 29)):
        overnight = day - FIRST_DAY - timedelta(hours=13)
        upload(gateway, patient, _moved(_epochs_of(cases.WRIST, "right_wrist"), overnight))
        doctor.post(f"/patients/{patient}/days/{day}/doses/{day}", do="add", time="00:10")
    return patient


@cache
def _epochs_of(file: str, site: str) -> list[Epoch]:
    return list(measured(open_recording(file, {}), site))


def _whole_day(number: int, *, calm_from: int = 3) -> list[Epoch]:
    """The simulated wrist's hours three times over, which is enough wear to count. No two days are quite alike.

    From repeat number `calm_from` on, the hours of dyskinesia are replaced by later ones that have none.
    """
    epochs = _epochs_of(cases.WRIST, "right_wrist")
    calm = epochs[CALM_EPOCHS]
    without_dyskinesia = []
    for epoch, other in zip(epochs, cycle(calm)):
        without_dyskinesia.append(other | {"start": epoch["start"]})

    day = []
    for repeat in range(3):
        shift = timedelta(number, hours=WRIST_HOURS * (repeat - 1))
        if repeat < calm_from:
            day += _moved(epochs, shift)
        else:
            day += _moved(without_dyskinesia, shift)
    rng = Random(number)
    first = rng.randrange(len(day) // 3)
    del day[first : first + rng.randrange(60)]
    return day


def _moved(epochs: list[Epoch], shift: timedelta) -> list[Epoch]:
    moved = []
    for epoch in epochs:
        start = datetime.fromisoformat(epoch["start"]) + shift
        moved.append(epoch | {"start": start.isoformat()})
    return moved


def _with_fields_of(example: Epoch, epoch: Epoch) -> Epoch:
    """The epoch with only the scores and the measures that the example has."""
    scores = {name: epoch["scores"][name] for name in example["scores"]}
    context = {name: epoch["context"][name] for name in example["context"]}
    return epoch | {"scores": scores, "context": context}
