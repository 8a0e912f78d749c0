"""Runs the application on a socket of our own, so that a port in use is one clear line."""

import asyncio
import socket
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

import uvicorn
from fastapi import FastAPI

from inference.errors import InputError, LidwatchError
from server.pages.phone_socket import MOST_MESSAGE_BYTES


def listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET
    if ":" in host:
        family = socket.AF_INET6
    try:
        listener = socket.create_server((host, port), family=family)
    except OSError as error:
        cause = (error.strerror or "").partition(" (")[0]
        raise InputError(f"cannot listen on {host} port {port} ({cause}); choose another --port or --host") from None
    # asyncio sets this only on sockets that it made itself. Without it each reply waits 40 ms.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def address_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    if ":" in host:
        host = f"[{host}]"
    return f"http://{host}:{port}"


class _Server(uvicorn.Server):
    def run(self, sockets: list[socket.socket] | None = None) -> None:
        if sys.platform != "win32":
            super().run(sockets)
            return
        # Windows' usual loop stops listening if one client hangs up early: https://github.com/python/cpython/issues/93821
        with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
            runner.run(self.serve(sockets))


def web_server(app: FastAPI) -> uvicorn.Server:
    # An access log would hold patients' ids and single-use links.
    config = uvicorn.Config(
        app,
        log_level="warning",
        access_log=False,
        server_header=False,
        ws="websockets-sansio",
        ws_max_size=MOST_MESSAGE_BYTES,
        ws_per_message_deflate=False,
        ws_ping_interval=None,  # Its answer would wait behind a band's backlog. A sync has time limits of its own.
    )
    return _Server(config)


@contextmanager
def in_background(app: FastAPI, listener: socket.socket) -> Iterator[str]:
    """Serve on another thread until the block ends. It yields the address."""
    server = web_server(app)
    address = address_of(listener)
    thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
    thread.start()
    try:
        while not server.started:
            if not thread.is_alive():
                raise LidwatchError("the server did not start; see the messages above")
            time.sleep(0.01)
        yield address
    finally:
        server.should_exit = True
        thread.join(10)
