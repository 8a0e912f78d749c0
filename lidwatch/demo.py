"""The demo: a simulated patient, the real gateway and the real server, in one process."""

import json
import logging
import threading
from contextlib import ExitStack, closing, suppress
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory
from zoneinfo import ZoneInfo

import httpx

from firmware_sim.faults import Faults, FlakyNetwork
from firmware_sim.routine import SIX_SITES, plan
from firmware_sim.virtual_time import VirtualClock
from firmware_sim.wearer import Wearer
from inference.errors import InputError
from inference.model import load_model
from inference.samples import US
from lidwatch.console import log_to_stderr, progress, say
from lidwatch.rig import Rig
from sensor_gateway.client import Client
from server.app import create_app
from server.database import open_database
from server.running import in_background, listen
from server.storage import gateways, patients

DEMO_DATE = date(2026, 6, 1)


def run_demo(out: Path, *, seed: int, once: bool, with_faults: bool) -> None:
    out.mkdir(parents=True, exist_ok=True)
    with ExitStack() as stack:
        folder = Path(stack.enter_context(TemporaryDirectory(prefix="lidwatch-demo-")))
        database = stack.enter_context(closing(open_database(f"sqlite:///{folder / 'server.db'}")))
        try:
            listener = listen("127.0.0.1", 0 if once else 8000)
        except InputError:
            listener = listen("127.0.0.1", 0)
        url = stack.enter_context(in_background(create_app(database), listener))
        with database.writing() as connection:
            patient = patients.add(connection, "Simulated patient", ZoneInfo("UTC"))
            token = gateways.add(connection, patient.number)
        network = FlakyNetwork(httpx.HTTPTransport())
        client, patient_id = stack.enter_context(closing(Client(url, token, network))), patient.id

        wearer = Wearer(plan(seed, DEMO_DATE), seed)
        for dose in wearer.routine.doses:
            client.add_dose(patient_id, dose)
        clock = VirtualClock(wearer.start_us)
        movement = {site: wearer.movement(site) for site in SIX_SITES}
        rig = Rig(
            movement, clock, client=client, patient_id=patient_id, classifiers=load_model().classifiers, folder=folder
        )
        faults = Faults(seed, rig.radio, network, rig.crash) if with_faults else None
        log_to_stderr("sensor_gateway", logging.ERROR)
        say("Sending a simulated day from six virtual bands through the gateway to the server.")
        with progress("Simulated day", (wearer.end_us - wearer.start_us) / US) as advance:
            clock.run(rig.play(wearer.end_us, advance, faults))

        day = f"/patients/{patient_id}/days/{DEMO_DATE}"
        for name, path in (("summary.json", ""), ("chart.png", "/chart.png")):
            (out / name).write_bytes(httpx.get(f"{url}/api/v1{day}{path}", timeout=60).raise_for_status().content)
        if faults:
            summary = json.loads((out / "summary.json").read_bytes())
            (out / "summary.json").write_text(json.dumps(summary | {"faults": faults.counts}))
            print(f"Came through {faults.counts.total()} simulated faults.")
        print(f"Saved {out / 'chart.png'} and {out / 'summary.json'}", flush=True)
        if not once:
            print(f"Open {url}{day}  (Ctrl-C stops the server)", flush=True)
            with suppress(KeyboardInterrupt):
                threading.Event().wait()
