"""Puts the web application together. It keeps no state that matters, so any number can share one database."""

import asyncio
import mimetypes
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path
from tempfile import gettempdir

from fastapi import Depends, FastAPI
from fastapi.exceptions import RequestValidationError
from fastapi.staticfiles import StaticFiles
from starlette.exceptions import HTTPException

from inference import scratch
from inference.errors import InputError
from inference.hosting import HostedGateway
from server.api import diary, doses, gateway, operations, results
from server.auth.body_limits import check_declared_length
from server.auth.guard import Guard
from server.auth.openid.discovery import Discovery
from server.metrics import Metrics
from server.pages import (
    admin,
    compare,
    details,
    discharge,
    dose_forms,
    dose_sheets,
    months,
    note_forms,
    overview,
    patient_list,
    periods,
    phone,
    phone_socket,
    ratings,
    recordings,
    schedule,
    set_up,
    sharing,
    sign_in,
    week,
)
from server.pages.error_responses import problem
from server.services.day_filler import DayFiller
from server.services.refresher import Refresher
from server.services.traffic import Traffic
from server.storage.database import Database

# Python would ask Windows' registry, where other programs may have made scripts plain text. A browser runs none then.
STATIC_TYPES = {
    ".css": "text/css",
    ".js": "text/javascript",
    ".png": "image/png",
    ".svg": "image/svg+xml",
    ".webmanifest": "application/manifest+json",
}
API = (gateway, doses, diary, results)
PAGES = (
    *sign_in.PAGES,
    patient_list,
    sharing,
    discharge,
    periods,
    week,
    compare,
    details,
    dose_forms,
    dose_sheets,
    note_forms,
    overview,
    months,
    ratings,
    recordings,
    schedule,
    set_up,
    phone,
    phone_socket,
    *admin.PAGES,
    operations,
)


@asynccontextmanager
async def _refreshing(app: FastAPI) -> AsyncIterator[None]:
    app.state.refresher.start()
    app.state.day_filler.start()
    yield
    await asyncio.to_thread(app.state.day_filler.stop)
    await asyncio.to_thread(app.state.refresher.stop)


def create_app(
    database: Database, gateway_for_phones: HostedGateway | None = None, *, identifier_system: str | None = None
) -> FastAPI:
    app = FastAPI(
        title="lidwatch",
        version="1",
        description="Research software, not a certified medical device. docs/server.md describes the roles.",
        docs_url=None,  # Those pages load scripts from outside.
        redoc_url=None,
        redirect_slashes=False,
        lifespan=_refreshing,
        dependencies=[Depends(check_declared_length)],
    )
    traffic = Traffic()
    app.state.refresher = Refresher(database, traffic)
    app.state.day_filler = DayFiller(database, traffic)
    app.state.database = database
    app.state.metrics = Metrics()
    app.state.discovery = Discovery()
    app.state.syncs = None
    if gateway_for_phones:
        app.state.syncs = phone_socket.Syncs(gateway_for_phones)
    app.state.identifier_system = identifier_system
    app.state.readers = asyncio.Semaphore(recordings.READERS_AT_ONCE)
    scratch.sweep(Path(gettempdir()))
    app.add_middleware(Guard, database=database, metrics=app.state.metrics, problem=problem)
    app.add_middleware(traffic.counting)
    for error in (HTTPException, RequestValidationError, InputError):
        app.add_exception_handler(error, problem)
    for module in API:
        app.include_router(module.router, prefix="/api/v1")
    for module in PAGES:
        app.include_router(module.router, include_in_schema=False)
    for suffix, media_type in STATIC_TYPES.items():
        mimetypes.add_type(media_type, suffix)
    app.mount("/static", StaticFiles(directory=Path(__file__).parent / "pages/static"))
    return app
