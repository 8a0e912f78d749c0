"""Uploading a patient's recordings, and the list of all their sources."""

import asyncio
import json
from collections.abc import AsyncIterator
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, Annotated

from fastapi import APIRouter, Form, Query, Request, Response
from fastapi import Path as InPath
from fastapi.responses import JSONResponse, RedirectResponse, StreamingResponse
from starlette.concurrency import run_in_threadpool

from inference.epoch import SITES, Site, slot_start
from inference.errors import InputError
from inference.recordings.by_site import site_in_name
from server.auth.access import Clinician, Db, InCare
from server.auth.guard import MAX_RECORDING_BYTES
from server.pages.rendering import fragment, page
from server.services import file_reader, recordings, sources

READERS_AT_ONCE = 2  # Each takes a core, and up to 500 MB.

ReadingId = Annotated[str, InPath(pattern=r"^[0-9a-f]{1,32}$")]
router = APIRouter(prefix="/patients/{patient_id}")


@router.get("/recordings")
def recordings_page(request: Request, database: Db, caller: Clinician, patient: InCare) -> Response:
    listed = sources.of_patient(database, caller.name, patient)
    return page(request, "recordings.html", patient=patient, listed=listed, sites=SITES, limit=MAX_RECORDING_BYTES)


@router.post("/readings")
async def read_file(
    request: Request, database: Db, caller: Clinician, patient: InCare, choices: Annotated[file_reader.Choices, Query()]
) -> Response:
    """The body is the file. The answer is lines of JSON: the share done, and then an error or what was read."""
    choices.site = choices.site or site_in_name(Path(choices.name))
    readers: asyncio.Semaphore = request.app.state.readers

    async def lines(file: IO[bytes]) -> AsyncIterator[str]:
        try:
            classifiers = await run_in_threadpool(recordings.classifiers_for, database, patient)
            async with readers:
                async for word in file_reader.read(file, choices, patient.zone.key, classifiers):
                    if isinstance(word, float):
                        yield json.dumps({"done": word}) + "\n"
                        continue
                    held = await run_in_threadpool(recordings.hold, database, caller.name, patient, *word)
                    ends = slot_start(held.about.first_slot), slot_start(held.about.last_slot + 1)
                    html = fragment("reading.html", patient=patient, held=held, ends=ends)
                    yield json.dumps({"id": held.id, "site": choices.site, "html": html}) + "\n"
        except InputError as error:
            yield json.dumps({"error": str(error)}) + "\n"
        finally:
            file.close()

    with ExitStack() as stack:
        try:
            file = stack.enter_context(TemporaryFile())  # It has no name, so it is gone when the process is.
            async for chunk in request.stream():
                await run_in_threadpool(file.write, chunk)
            file.flush()
        except OSError as error:
            raise InputError(f"the server cannot take the file ({error.strerror}); tell its administrator") from None
        stack.pop_all()
    return StreamingResponse(lines(file), media_type="application/x-ndjson")


@router.post("/readings/{reading_id}")
def keep(
    database: Db, caller: Clinician, patient: InCare, reading_id: ReadingId, site: Annotated[Site, Form()]
) -> Response:
    start = recordings.keep(database, caller.name, patient, reading_id, site)
    return JSONResponse({"page": f"/patients/{patient.id}/days/{patient.date_at(start)}"})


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
