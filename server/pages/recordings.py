"""Uploading a patient's recordings, and the list of all their sources."""

import asyncio
import json
from collections.abc import AsyncIterator
from contextlib import aclosing
from datetime import datetime, timedelta
from typing import Annotated
from zoneinfo import ZoneInfo

from fastapi import APIRouter, Form, Query, Request, Response
from fastapi import Path as InPath
from fastapi.responses import JSONResponse, RedirectResponse, StreamingResponse
from starlette.concurrency import run_in_threadpool

from inference.epoch import SITES, Site, slot_start
from inference.errors import InputError
from server.auth.access import Clinician, Db, InCare
from server.auth.body_limits import BodyLimit, body_limit, declared_bytes
from server.auth.failures import as_refusal
from server.pages.rendering import fragment, page
from server.services import dose_sheets, file_reader, recordings, sources
from server.services.reader_process import Choices
from server.services.shared_file import SharedFile

READERS_AT_ONCE = 2  # Each takes a core, and up to 500 MB.
MOST_BYTES = 4 * 2**30  # A week of 100 Hz as text takes about 2.5 GB.

ReadingId = Annotated[str, InPath(pattern=r"^[0-9a-f]{1,32}$")]
TypedTime = Annotated[str | None, Form(max_length=40)]
router = APIRouter(prefix="/patients/{patient_id}")


@router.get("/recordings")
def recordings_page(request: Request, database: Db, caller: Clinician, patient: InCare) -> Response:
    listed = sources.of_patient(database, caller.name, patient)
    sheets = dose_sheets.of_patient(database, patient)
    return page(
        request, "recordings.html", patient=patient, listed=listed, sheets=sheets, sites=SITES, limit=MOST_BYTES
    )


@router.post("/readings")
@body_limit("clinician", BodyLimit.of(MOST_BYTES))
async def read_file(
    request: Request, database: Db, caller: Clinician, patient: InCare, choices: Annotated[Choices, Query()]
) -> Response:
    """The body is the file. The answer is lines of JSON: the share done, and then an error or what was read."""
    readers: asyncio.Semaphore = request.app.state.readers

    def held(measured: file_reader.Measured) -> dict[str, object]:
        reading = recordings.hold(database, caller.name, patient, measured.about, measured.pieces)
        ends = slot_start(reading.about.first_slot), slot_start(reading.about.last_slot + 1)
        html = fragment("reading.html", patient=patient, held=reading, ends=ends)
        return {
            "id": reading.id,
            "site": reading.about.site,
            "site_evidence": reading.about.site_evidence,
            "has_other_sensors": reading.about.has_other_sensors,
            "html": html,
            "dates": _as_fields(*ends, patient.zone),
        }

    async def lines(file: SharedFile) -> AsyncIterator[str]:
        try:
            classifiers = await run_in_threadpool(recordings.classifiers_for, database, patient)
            async with readers, aclosing(file_reader.read(file, choices, patient.zone.key, classifiers)) as words:
                async for word in words:
                    if isinstance(word, float):
                        yield _line({"done": word})
                    else:
                        yield _line(await run_in_threadpool(held, word))
        except InputError as error:
            yield _line({"error": str(error)})
        except Exception as error:  # The answer has begun, so it is too late for a status.
            yield _line({"error": as_refusal(error).detail})
        finally:
            file.close()

    file = await file_reader.received(request.stream(), declared_bytes(request))
    return StreamingResponse(lines(file), media_type="application/x-ndjson")


def _as_fields(start: datetime, end: datetime, zone: ZoneInfo) -> dict[str, str]:
    """What the fields of dates show at first: the whole minutes that hold the recording."""
    end += timedelta(seconds=-end.second % 60)
    return {"since": f"{start.astimezone(zone):%Y-%m-%dT%H:%M}", "until": f"{end.astimezone(zone):%Y-%m-%dT%H:%M}"}


def _line(word: dict[str, object]) -> str:
    return json.dumps(word) + "\n"


@router.post("/readings/{reading_id}")
def keep(
    database: Db,
    caller: Clinician,
    patient: InCare,
    reading_id: ReadingId,
    site: Annotated[Site, Form()],
    since: TypedTime = None,
    until: TypedTime = None,
) -> Response:
    added = recordings.keep(database, caller.name, patient, reading_id, site, since, until)
    first_day = patient.date_at(added.start)
    return JSONResponse({"page": f"/patients/{patient.id}/days/{first_day}", "remarks": added.remarks})


@router.delete("/readings/{reading_id}")
def discard(database: Db, patient: InCare, reading_id: ReadingId) -> Response:
    recordings.discard(database, patient, reading_id)
    return JSONResponse({})


@router.post("/source-removals")
def remove_source(
    database: Db, caller: Clinician, patient: InCare, source: Annotated[int, Form(ge=0, lt=2**31)]
) -> Response:
    sources.remove(database, caller.name, patient, source)
    return RedirectResponse(f"/patients/{patient.id}/recordings", 303)
