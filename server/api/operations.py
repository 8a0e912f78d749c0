"""For whoever keeps the server running."""

from fastapi import APIRouter, HTTPException, Request, Response
from prometheus_client import CONTENT_TYPE_LATEST

from server.auth.access import Db
from server.services import health

router = APIRouter()


@router.get("/health/live")
async def live() -> dict[str, bool]:
    return {"live": True}


@router.get("/health/ready")
def ready(database: Db) -> dict[str, bool]:
    health.check_ready(database)
    return {"ready": True}


@router.get("/metrics")
async def metrics(request: Request) -> Response:
    """For an administrator's token, or a scraper on this machine that came through no proxy."""
    caller, proxied = request.state.caller, {"x-forwarded-for", "forwarded"} & set(request.headers)
    local = request.client and request.client.host in ("127.0.0.1", "::1") and not proxied
    if not (caller.role == "admin" if caller else local):
        raise HTTPException(403 if caller else 401, "give an administrator's token, from lidwatch admin token")
    return Response(request.app.state.metrics.text(), media_type=CONTENT_TYPE_LATEST)
