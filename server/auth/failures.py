"""What a caller is told when the server itself fails, and what its administrator finds in the log."""

import logging
import traceback
from tempfile import gettempdir

from sqlalchemy.exc import InterfaceError, OperationalError
from sqlalchemy.exc import TimeoutError as PoolTimeout
from starlette.exceptions import HTTPException

from server.storage.disk_space import DiskFullError, is_lack_of_space

_RETRY = {"Retry-After": "30"}

log = logging.getLogger(__name__)


def as_refusal(error: Exception) -> HTTPException:
    """The answer to a request that ended in this error. A fault of the server's is logged."""
    if isinstance(error, HTTPException):
        return error
    if is_lack_of_space(error):  # The server writes files nowhere else.
        error = DiskFullError(gettempdir())
    if isinstance(error, DiskFullError):
        log.error("A request failed: %s", error)
        return HTTPException(503, "the server is short of disk space; tell its administrator, then try again", _RETRY)
    if isinstance(error, OperationalError | InterfaceError | PoolTimeout):
        log.error("The database is not answering: %s", type(getattr(error, "orig", error)).__name__)
        return HTTPException(503, "the database is not answering; try again shortly", _RETRY)
    _log_fault(error)
    return HTTPException(500, "something went wrong in the server; tell its administrator")


def for_a_patient(error: Exception) -> str:
    """Why a patient's collection ended in this error, which is logged."""
    if isinstance(error, DiskFullError):
        log.error("A collection failed: %s", error)
        return "the clinic's server is short of disk space"
    _log_fault(error)
    return "the clinic's server had a fault"


def _log_fault(error: Exception) -> None:
    """Logs where it happened, but not its message, which may quote a patient's data."""
    log.error("%s at\n%s", type(error).__name__, "".join(traceback.format_tb(error.__traceback__)))
