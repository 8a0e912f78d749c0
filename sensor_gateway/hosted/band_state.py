"""All that a hosted gateway keeps of a band between syncs, as bytes for the server to store."""

import json
from pathlib import Path
from typing import Any

from inference.epoch import Epoch
from inference.errors import InputError
from inference.measuring.samples import join
from sensor_gateway.intake import band_record
from sensor_gateway.spool.database import Spool, samples_from, samples_to_bytes

FORMAT_VERSION = 1
BAND = "band"  # Each of these spools has only one.


def spool_from(state: bytes | None) -> Spool:
    """In memory. The state is a line of JSON, and then the unfinished epoch's samples."""
    line, _, samples = (state or b"").partition(b"\n")
    document: dict[str, Any] = json.loads(line) if line else {"version": FORMAT_VERSION, "record": {}}
    if document["version"] > FORMAT_VERSION:
        raise InputError("The clinic's server needs an upgrade before it can read this band. Please tell your clinic.")
    spool = Spool(Path(":memory:"))
    spool.set_note(f"band {BAND}", document["record"])
    if samples:
        spool.add_unfinished(BAND, samples_from(samples))
    return spool


def state_of(spool: Spool) -> bytes:
    line = json.dumps({"version": FORMAT_VERSION, "record": band_record(spool, BAND).model_dump(mode="json")})
    if not (parts := spool.take_unfinished(BAND)):
        return line.encode()
    spool.add_unfinished(BAND, samples := join(parts))
    return line.encode() + b"\n" + samples_to_bytes(samples)


def take_epochs(spool: Spool) -> list[Epoch]:
    rows = spool.waiting(limit=-1)
    spool.drop_epochs([number for number, _ in rows])
    return [Epoch.model_validate_json(epoch) for _, epoch in rows]
