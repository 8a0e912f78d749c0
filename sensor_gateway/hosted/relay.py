"""A link through a phone's page. docs/architecture.md describes the messages."""

import asyncio
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from enum import IntEnum
from struct import Struct
from typing import NamedTuple

from inference.hosting import Socket
from sensor_gateway.bands.protocols.errors import MalformedFrame

ASSUMED_MTU = 247  # A page cannot see it. Chrome asks for 517, and frames that are cut short fail their checks.
HEADER = Struct("<BHIH")


class Kind(IntEnum):
    ANSWER = 0
    FAILURE = 1
    NOTIFICATION = 2
    DROPPED = 3


class Record(NamedTuple):
    kind: Kind
    call: int  # A notification has the number of the call that subscribed to it.
    stamp_ms: int  # By the page's clock
    data: bytes


def records_in(message: bytes) -> Iterator[Record]:
    at = 0
    while at < len(message):
        if at + HEADER.size > len(message):
            raise MalformedFrame("the page's message is cut short")
        kind, call, stamp_ms, size = HEADER.unpack_from(message, at)
        at += HEADER.size + size
        if at > len(message) or kind > Kind.DROPPED:
            raise MalformedFrame("the page's message is damaged")
        yield Record(Kind(kind), call, stamp_ms, message[at - size : at])


class PageClock:
    """Turns the page's stamps into our time. An answer was stamped after we asked, and before it came.

    Those two bounds follow a phone whose clock drifts, jumps or sleeps. The first stays tight behind any backlog,
    since that is all on the way up.
    """

    def __init__(self) -> None:
        self._offset_us: int | None = None

    def place(self, stamp_ms: int, *, arrived_us: int, asked_us: int | None) -> int:
        latest_us = arrived_us - 1000 * stamp_ms
        self._offset_us = latest_us if self._offset_us is None else min(self._offset_us, latest_us)
        if asked_us is not None:
            self._offset_us = max(self._offset_us, asked_us - 1000 * stamp_ms)
        return 1000 * stamp_ms + self._offset_us


class RelayLink:
    def __init__(self, socket: Socket, monotonic_us: Callable[[], int]) -> None:
        self._socket, self._monotonic_us = socket, monotonic_us
        self._clock = PageClock()
        self._calls = 0
        self._asked: dict[int, tuple[str, int, asyncio.Future[Record]]] = {}
        self._subscribed: dict[int, tuple[str, Callable[[Sequence[bytes]], None]]] = {}
        self._heard_us: dict[str, int] = {}
        self.connected = True

    async def listen(self) -> None:
        """Until the link or the socket ends, which is a ConnectionError."""
        try:
            while True:
                self._take(await self._socket.receive())
        finally:
            self.connected = False

    async def open(self) -> bytes:
        """What the page knows of the band."""
        return await self._call("open", "")

    async def mtu(self) -> int:
        return ASSUMED_MTU

    async def read(self, characteristic: str) -> bytes:
        return await self._call("read", characteristic)

    async def write(self, characteristic: str, data: bytes) -> None:
        await self._call("write", characteristic, data)

    async def subscribe(self, characteristic: str, receive: Callable[[Sequence[bytes]], None]) -> None:
        self._subscribed[self._next_call] = characteristic, receive
        await self._call("subscribe", characteristic)

    def waited_us(self, characteristic: str) -> int:
        return self._monotonic_us() - self._heard_us[characteristic]

    @property
    def _next_call(self) -> int:
        return (self._calls + 1) % 2**16

    async def _call(self, op: str, characteristic: str, data: bytes = b"") -> bytes:
        self._calls = call = self._next_call
        answer: asyncio.Future[Record] = asyncio.get_running_loop().create_future()
        self._asked[call] = characteristic if op == "read" else "", self._monotonic_us(), answer
        await self._socket.send({"call": call, "op": op, "characteristic": characteristic, "data": data.hex()})
        if (record := await answer).kind == Kind.FAILURE:
            raise ConnectionError("the band did not answer")
        return record.data

    def _take(self, message: bytes) -> None:
        now_us, notified = self._monotonic_us(), defaultdict[int, list[bytes]](list)
        try:
            for record in records_in(message):
                if record.kind == Kind.DROPPED:
                    raise ConnectionError("the link dropped")
                if record.kind == Kind.NOTIFICATION and record.call in self._subscribed:
                    notified[record.call].append(record.data)
                    heard_us = self._clock.place(record.stamp_ms, arrived_us=now_us, asked_us=None)
                    self._heard_us[self._subscribed[record.call][0]] = heard_us
                elif record.kind != Kind.NOTIFICATION and (asked := self._asked.pop(record.call, None)):
                    read, asked_us, answer = asked
                    self._heard_us[read] = self._clock.place(record.stamp_ms, arrived_us=now_us, asked_us=asked_us)
                    if not answer.done():
                        answer.set_result(record)
        finally:
            for call, values in notified.items():
                self._subscribed[call][1](values)
