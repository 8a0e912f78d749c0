"""Logs a fault in work that no request answers for."""

import logging
import traceback

log = logging.getLogger(__name__)


def log_fault(what_failed: str, error: Exception) -> None:
    """Log where it happened, but not its message, which may quote a patient's data."""
    where = "".join(traceback.format_tb(error.__traceback__))
    log.error("%s: %s at\n%s", what_failed, type(error).__name__, where)
