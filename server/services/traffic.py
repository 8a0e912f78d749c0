"""Counts the requests that are being answered, so that work in the background can keep out of their way."""

import threading

from starlette.types import ASGIApp, Receive, Scope, Send


class Traffic:
    """The requests that this server is answering at present, and the background work that people are waiting for.

    Requests go first, then a list that is awaited, then days that are awaited, and last what nobody has asked for.
    """

    def __init__(self) -> None:
        self.list_is_awaited = False
        self.days_are_awaited = False
        self._requests = 0
        self._changed = threading.Condition()

    def counting(self, app: ASGIApp) -> ASGIApp:
        """The middleware."""

        async def counted(scope: Scope, receive: Receive, send: Send) -> None:
            if scope["type"] != "http":  # A phone's socket stays open for minutes, and is mostly idle.
                await app(scope, receive, send)
                return
            self._add(1)
            try:
                await app(scope, receive, send)
            finally:
                self._add(-1)

        return counted

    def wait_for_a_lull(self, most_s: float) -> bool:
        """Wait until no request is being answered, but for no longer than this, and say whether it came to that."""
        with self._changed:
            return self._changed.wait_for(lambda: not self._requests, most_s)

    def _add(self, requests: int) -> None:
        with self._changed:
            self._requests += requests
            self._changed.notify_all()
