"""A Polar's control point: one command at a time, and its reply."""

import asyncio
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from sensor_gateway.bands.protocols import polar
from sensor_gateway.bands.protocols.errors import MalformedFrame
from sensor_gateway.bands.protocols.polar import Op, Reply
from sensor_gateway.radio.link import Link

REPLY_S = 10
HOW_TO_WAKE = (
    "It switches itself off when it finds no pulse. Charge it, put it on, and press its button until it lights."
)


class Control:
    """Sends commands, and matches the replies to them."""

    def __init__(self, link: Link) -> None:
        self._link = link
        self._replies: asyncio.Queue[Reply] = asyncio.Queue(16)
        self.stopped = False  # The band ended its streams by itself.

    async def open(self) -> None:
        await self._link.subscribe(polar.CONTROL, self._receive)

    async def ask(self, command: bytes) -> Reply:
        await self._link.write(polar.CONTROL, command)
        parts = b""
        async with asyncio.timeout(REPLY_S):
            while True:
                reply = await self._replies.get()
                if _answers(reply, command):
                    parts += reply.settings
                    if not reply.more:
                        return replace(reply, settings=parts)

    def _receive(self, indications: Sequence[bytes]) -> None:
        for data in indications:
            if data[:1] == bytes([polar.STOPPED]):
                self.stopped = True
            else:
                with suppress(MalformedFrame, asyncio.QueueFull):
                    self._replies.put_nowait(Reply.decode(data))


def _answers(reply: Reply, command: bytes) -> bool:
    if reply.op != command[0]:
        return False
    if reply.op in (Op.START, Op.STOP):
        return reply.kind & polar.TYPE_BITS == command[1] & polar.TYPE_BITS
    return True
