"""The crash study's second half: a phone's syncs and a clinician's uploads, cut off and killed at random moments."""

import asyncio
import json
import os
import random
import threading
import time
from collections import Counter
from contextlib import closing, suppress
from pathlib import Path

import httpx
import numpy as np
import psutil
from websockets.exceptions import WebSocketException

from benchmarks.parts.servers import enrolled_patients, fork_server, free_port
from benchmarks.phone_rig.story import add_wearer
from benchmarks.phone_rig.virtual_page import VirtualPage
from benchmarks.phone_rig.wearer import Bands, ago
from inference.interpreting.model import load_model
from inference.interpreting.track import pack
from inference.measuring.measure import measure_stream
from inference.measuring.samples import PERIOD_US, Samples
from inference.recordings.formats import native
from server.auth import accounts, passwords
from server.services.patients import set_care
from server.storage import epochs
from server.storage.database import open_database

SITE, FILE_EPOCHS = "left_wrist", 40
BACKLOG_S_A_FAULT = 160  # So that the band never runs dry before the last fault
FAULTS = {
    "phone cut off": 12,
    "server killed in a sync": 3,
    "upload cut off": 2,
    "reader killed": 1,
    "server killed in an upload": 2,
}


class Clinic:
    def __init__(self, database, url, backlog_s):
        self.url, self.port, self.rng = url, free_port(), random.Random(2)
        self.wearer = add_wearer(database, Bands({SITE: "lidband"}, ago(backlog_s)))
        ((self.patient, _),) = enrolled_patients(url)
        accounts.add_user(database, "study", "doctor", "clinician", passwords.made_up())
        set_care(database, "study", self.patient, "doctor", cares=True)
        token, self.address = accounts.issue_token(database, "study", "doctor"), f"http://127.0.0.1:{self.port}"
        self.http = httpx.Client(
            headers={"Authorization": f"Bearer {token}", "X-CSRF-Token": "none"}, timeout=120, trust_env=False
        )
        self.files, self.upload_s = [], 0
        self.wearer.bands.go_live()
        self.serve()

    def serve(self):
        self.server = fork_server(self.url, self.port)

    def kill_server(self):
        self.server.kill()
        self.server.join()

    def sync(self, **options):
        page = VirtualPage(self.wearer.bands.by_site[SITE], bytes_per_s=400_000, **options)
        with suppress(OSError, WebSocketException):
            return asyncio.run(page.sync_over(self.address, self.wearer.caller))

    def new_file(self):
        rows, number = FILE_EPOCHS * 3000, len(self.files)
        acc_mg = np.random.default_rng(number).normal([0, 0, 1000], 80, (rows, 3)).round().astype(np.float32)
        self.files.append(
            Samples(ago(0) - 30 * 86_400 * 10**6 + PERIOD_US * (np.arange(rows) + 2 * number * rows), acc_mg)
        )
        return native.header(gyro=False) + native.rows(self.files[-1], gyro=False)

    def upload(self, content):
        """True if the clinician was told that it was added."""
        readings = f"{self.address}/patients/{self.patient.id}/readings"
        with suppress(httpx.HTTPError, ConnectionError):
            lines = self.http.post(readings, params={"name": "a.csv"}, content=content).text.splitlines()
            if "id" in (last := json.loads(lines[-1])):
                return self.http.post(f"{readings}/{last['id']}", data={"site": "wrist"}).is_success
        return False

    def timed_upload(self, content):
        began = time.monotonic()
        assert self.upload(content), "an upload failed with no fault"
        self.upload_s = time.monotonic() - began

    def suffer(self, fault):
        if fault == "phone cut off":
            assert self.sync(cut_after_bytes=self.rng.randrange(90_000)) is None, "the band ran dry"
        elif fault == "server killed in a sync":
            self.during(self.sync, self.kill_server, 1.2)
        else:
            content = self.new_file()
            if fault == "upload cut off":
                assert not self.upload(self.cut(content))
            else:
                act = self.kill_reader if fault == "reader killed" else self.kill_server
                self.during(lambda: self.upload(content), act, self.upload_s)
            self.timed_upload(content)  # As anyone would who was not sure

    def cut(self, content):
        yield content[: self.rng.randrange(len(content))]
        raise ConnectionError

    def kill_reader(self):
        server = psutil.Process(self.server.pid)
        for _ in range(100):
            if children := server.children():
                with suppress(psutil.NoSuchProcess):
                    return children[0].kill()
            time.sleep(0.01)
        return None

    def during(self, work, act, within_s):
        thread = threading.Thread(target=work)
        thread.start()
        time.sleep(self.rng.uniform(0, within_s))
        act()
        thread.join()
        if not self.server.is_alive():
            self.serve()


def study(faults, folder):
    url, backlog_s, scratch = (
        f"sqlite:///{folder}/hosted.db",
        min(BACKLOG_S_A_FAULT * faults + 3600, 86_400),
        Path(os.environ["TMPDIR"]),
    )
    with closing(open_database(url)) as database:
        clinic = Clinic(database, url, backlog_s)
        try:
            clinic.timed_upload(clinic.new_file())
            chosen = clinic.rng.choices(list(FAULTS), list(FAULTS.values()), k=faults)
            for fault in chosen:
                clinic.suffer(fault)
            assert clinic.sync(), "the last sync did not finish"
        finally:
            clinic.kill_server()
        with database.snapshot() as connection:
            stored = [pack(epoch) for _, epoch in epochs.everything(connection, clinic.patient.number)]
        phone = clinic.wearer.audit(backlog_s)
    calm = {row[0]: row for row in map(pack, measure_stream(clinic.files, "wrist", load_model().classifiers))}
    slots = {row[0] for row in stored}
    return dict(Counter(chosen)) | {
        "epochs": phone["epochs"] + len(calm),
        "lost": phone["lost"] + len(calm.keys() - slots),
        "doubled": phone["doubled"] + len(stored) - len(slots),
        "changed": sum(calm.get(row[0]) != row for row in stored),
        "worst time error, s": phone["worst_time_error_s"],
        "raw files left": sum(path.is_file() for path in scratch.rglob("*")),
    }
