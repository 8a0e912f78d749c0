"""The socket over which the patient's page lends its radio to the hosted gateway."""

import asyncio
import time
from collections import Counter
from collections.abc import Coroutine, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any, TypeVar

from fastapi import APIRouter, WebSocket, WebSocketDisconnect
from starlette.concurrency import run_in_threadpool

from inference.errors import InputError
from inference.hosting import RELAY_PROTOCOL, HostedGateway, Unassigned
from inference.reporting.wording import site_label
from server.auth.access import phone_on
from server.auth.failures import for_a_patient
from server.services.phone_sync import Keeper

MOST_MESSAGE_BYTES = 64 * 2**10
MOST_BYTES_PER_S = 1_000_000  # Far more than Bluetooth carries
LEAST_MESSAGE_COST = 2000  # So at most 500 messages a second
MOST_BYTES = 200 * 2**20  # More than any band holds. The page would carry on with a new socket.
MOST_SYNCS, MOST_FOR_A_PATIENT = 64, 3  # One cut off a moment ago may not have ended yet.
CHECK_EVERY_S = 2

T = TypeVar("T")
router = APIRouter()


class Syncs:
    """Each runs in a thread and a loop of its own, so that measuring and committing stall nobody's page."""

    def __init__(self, gateway: HostedGateway) -> None:
        self.gateway = gateway
        self.running: Counter[str | None] = Counter()
        self.threads = ThreadPoolExecutor(MOST_SYNCS, "sync")


class _Socket:
    """The web server's socket, for use from another thread's loop."""

    def __init__(self, socket: WebSocket) -> None:
        self._socket, self._loop = socket, asyncio.get_running_loop()
        self._bytes, self._paid_until = 0, time.monotonic()
        self._ended: asyncio.Future[Exception] = self._loop.create_future()

    def end(self, why: Exception) -> None:
        if not self._ended.done():
            self._ended.set_result(why)

    async def receive(self) -> bytes:
        data = (await self._at_home(self._socket.receive())).get("bytes")
        if not isinstance(data, bytes):
            raise ConnectionError("the page has gone")
        self._bytes += len(data)
        if len(data) > MOST_MESSAGE_BYTES or self._bytes > MOST_BYTES:
            raise ConnectionError("the page sent too much")
        # Not reading is the brake: the web server then stops reading too.
        now = time.monotonic()
        self._paid_until = max(self._paid_until, now - 1) + max(len(data), LEAST_MESSAGE_COST) / MOST_BYTES_PER_S
        if self._paid_until > now:
            await asyncio.sleep(self._paid_until - now)
        return data

    async def send(self, message: Mapping[str, Any]) -> None:
        await self._at_home(self._socket.send_json(message))

    async def _at_home(self, call: Coroutine[Any, Any, T]) -> T:
        return await asyncio.wrap_future(asyncio.run_coroutine_threadsafe(self._unless_ended(call), self._loop))

    async def _unless_ended(self, call: Coroutine[Any, Any, T]) -> T:
        task = asyncio.create_task(call)
        try:
            either: list[asyncio.Future[Any]] = [task, self._ended]
            await asyncio.wait(either, return_when=asyncio.FIRST_COMPLETED)
            if self._ended.done():
                raise self._ended.result()
            return task.result()
        except (WebSocketDisconnect, RuntimeError):  # The second is Starlette's, for a socket that has closed.
            raise ConnectionError("the page has gone") from None
        finally:
            if not task.cancel():
                task.exception()


@router.websocket("/me/sync")
async def sync(socket: WebSocket) -> None:
    syncs: Syncs | None = socket.app.state.syncs
    caller = await run_in_threadpool(phone_on, socket)
    if caller is None or syncs is None or RELAY_PROTOCOL not in socket.scope["subprotocols"]:
        return await socket.close()
    await socket.accept(RELAY_PROTOCOL)
    patient = caller.credential.patient_id
    if syncs.running.total() >= MOST_SYNCS or syncs.running[patient] >= MOST_FOR_A_PATIENT:
        last: dict[str, Any] = {"say": "again", "words": "the clinic's server is busy"}
    else:
        syncs.running[patient] += 1
        try:
            last = await _run(syncs, _Socket(socket), Keeper(socket.app.state.database, caller))
        finally:
            syncs.running -= Counter([patient])
    with suppress(WebSocketDisconnect, RuntimeError, OSError):
        await socket.send_json(last)
        await socket.close()
    return None


async def _run(syncs: Syncs, socket: _Socket, keeper: Keeper) -> dict[str, Any]:
    """The last word to the page."""
    watching = asyncio.create_task(_watch(socket, keeper))
    try:
        await run_in_threadpool(keeper.check)
        await asyncio.wrap_future(syncs.threads.submit(asyncio.run, syncs.gateway.sync(socket, keeper)))
        state = await run_in_threadpool(keeper.outcome)
        return {"say": "done", "name": state.name, "words": state.words}
    except Unassigned as error:
        return {"say": "where", "words": str(error), "sites": {site: site_label(site) for site in error.free_sites}}
    except InputError as error:
        return {"say": "refused", "words": str(error)}
    except ConnectionError as error:
        return {"say": "again", "words": str(error)}
    except Exception as error:
        return {"say": "again", "words": for_a_patient(error)}
    finally:
        watching.cancel()
        socket.end(ConnectionError("the server is stopping"))


async def _watch(socket: _Socket, keeper: Keeper) -> None:
    """So that a revocation also ends a socket that is storing nothing."""
    try:
        while True:
            await asyncio.sleep(CHECK_EVERY_S)
            await run_in_threadpool(keeper.check)
    except Exception as error:
        socket.end(error)
