"""Sends one simulated day the whole way, saves its chart, and goes on serving."""

import json
import logging
from collections import Counter
from contextlib import ExitStack, closing
from datetime import UTC, date, datetime, timedelta
from multiprocessing import get_context
from pathlib import Path

import httpx

from firmware_sim.faults import Faults, FlakyNetwork
from firmware_sim.routine import SIX_SITES, plan
from firmware_sim.virtual_time import VirtualClock
from firmware_sim.wearer import Wearer
from inference.atomic_write import write_whole
from inference.errors import InputError
from inference.interpreting.model import load_model
from inference.measuring.samples import US
from inference.scratch import scratch_folder
from lidwatch.console import log_to_stderr, progress, say
from lidwatch.demo.clinic import CLINICIAN, Clinic, open_clinic
from lidwatch.demo.history import fill_in
from lidwatch.earlier_files import remove_earlier_charts
from lidwatch.stopping import wait_until_stopped
from lidwatch.virtual_home import Rig
from sensor_gateway.hosted.sync import PhoneGateway
from sensor_gateway.uplink.client import Client
from server.app import create_app
from server.storage.database import open_database
from server.web_server import in_background, listen

DEMO_DATE = date(2026, 6, 1)
USUAL_PORT = 8000


def run_demo(out: Path, *, seed: int, once: bool, with_faults: bool) -> None:
    out.mkdir(parents=True, exist_ok=True)
    log_to_stderr("sensor_gateway", logging.ERROR)
    # A demo that goes on serving runs up to the present, so that its pages look as they do in use.
    day = datetime.now(UTC).date() - timedelta(1)
    port = USUAL_PORT
    if once:
        day = DEMO_DATE
        port = 0
    fault_seed = None
    if with_faults:
        fault_seed = seed
    with ExitStack() as stack:
        folder = stack.enter_context(scratch_folder())
        database_url = f"sqlite:///{folder / 'server.db'}"
        database = stack.enter_context(closing(open_database(database_url)))
        clinic = open_clinic(database, day)
        try:
            listener = listen("127.0.0.1", port)
        except InputError:
            listener = listen("127.0.0.1", 0)
        url = stack.enter_context(in_background(create_app(database, PhoneGateway()), listener))

        faults = _send_day(url, clinic, Wearer(plan(seed, day), seed), folder, fault_seed)
        page = f"/patients/{clinic.patient_id}/days/{day}"
        _save(f"{url}/api/v1{page}", clinic, faults, out)
        if once:
            return
        history = get_context("spawn").Process(
            target=fill_in, args=(url, database_url, clinic, day, seed, folder), daemon=True
        )
        history.start()
        stack.callback(history.join)
        stack.callback(history.kill)
        print(
            f"\nOpen       {url}{page}\nUsername   {CLINICIAN}\nPassword   {clinic.password}\n\n"
            f"The patient's own page, once: {url}/welcome/{clinic.phone_link}\n"
            "More patients, one for each kind of answer, and a week of history are being filled in. The default\n"
            "grades patient C's small dyskinesia too low: open Ratings, and fit to them. Patient H comes last, and\n"
            "has nine months of recordings: open Months.\n"
            "Ctrl-C stops it all, and keeps nothing.",
            flush=True,
        )
        wait_until_stopped()


def _send_day(url: str, clinic: Clinic, wearer: Wearer, folder: Path, fault_seed: int | None) -> Counter[str]:
    """Play the wearer's day through a gateway, and count the faults of each kind that it met."""
    network = FlakyNetwork(httpx.HTTPTransport())
    clock = VirtualClock(wearer.start_us)
    with closing(Client(url, transport=network)) as client:
        client.enrol(clinic.codes[0])
        for dose in wearer.routine.doses:
            client.add_dose(clinic.patient_id, dose)
        movement = {site: wearer.movement(site) for site in SIX_SITES}
        classifiers = load_model().classifiers
        rig = Rig(movement, clock, client=client, patient_id=clinic.patient_id, classifiers=classifiers, folder=folder)
        faults = None
        if fault_seed is not None:
            faults = Faults(fault_seed, rig.radio, network, rig.crash)
        say("Sending a simulated day from six virtual bands through the gateway to the server.")
        with progress("Simulated day", (wearer.end_us - wearer.start_us) / US) as advance:
            clock.run(rig.play(wearer.end_us, advance, faults))
    if faults is None:
        return Counter()
    return faults.counts


def _save(address: str, clinic: Clinic, faults: Counter[str], out: Path) -> None:
    with httpx.Client(headers={"Authorization": f"Bearer {clinic.api_token}"}, timeout=60, trust_env=False) as http:
        summary = http.get(address).raise_for_status().json()
        write_whole(out / "chart.png", http.get(f"{address}/chart.png").raise_for_status().content)
    if faults:
        summary["faults"] = faults
    write_whole(out / "summary.json", json.dumps(summary) + "\n")
    if faults:
        print(f"Came through {faults.total()} simulated faults.")
    print(f"Saved {out / 'chart.png'} and {out / 'summary.json'}", flush=True)
    remove_earlier_charts(out)
