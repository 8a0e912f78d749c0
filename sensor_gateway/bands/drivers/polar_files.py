"""Asks a Polar for its time, its space and its files."""

import asyncio
from collections.abc import Sequence
from contextlib import suppress

from sensor_gateway.bands.protocols import polar
from sensor_gateway.bands.protocols import polar_transfer as transfer
from sensor_gateway.bands.protocols.errors import MalformedFrame
from sensor_gateway.bands.protocols.polar_transfer import Message
from sensor_gateway.radio.link import Link

REPLY_S = 30
LONGEST_REPLY_BYTES = 2**19  # Of anything but a file


class Busy(ConnectionError):
    """The band will not touch its files just now."""


class Refused(ConnectionError):
    """The band answered a request with an error."""


class Files:
    """Makes one request at a time."""

    def __init__(self, link: Link) -> None:
        self._link = link
        self._reply = Message()
        self._ended = asyncio.Event()

    async def open(self) -> None:
        await self._link.subscribe(transfer.REQUESTS, self._receive)
        await self._link.subscribe(transfer.FROM_BAND, lambda _: None)  # It answers nothing until both are on.
        await self._write(transfer.TO_BAND, transfer.BEGIN)

    async def close(self) -> None:
        await self._write(transfer.TO_BAND, transfer.END)

    async def time(self) -> tuple[int, int]:
        """The band's local time, and how far it says that this is ahead of UTC, both in microseconds."""
        answer = await self._ask(transfer.query(transfer.GET_TIME))
        return transfer.decode_time(answer), transfer.decode_zone_us(answer)

    async def free_bytes(self) -> int:
        return transfer.decode_free_bytes(await self._ask(transfer.query(transfer.GET_SPACE)))

    async def entries(self, folder: str) -> dict[str, int]:
        """The size of each thing in a folder. A folder's name ends with a slash."""
        return transfer.decode_listing(await self._ask(transfer.request(transfer.GET, folder)))

    async def begin_reading(self, path: str) -> Message:
        """It fills as the file comes."""
        return await self._send(transfer.request(transfer.GET, path))

    async def remove(self, path: str) -> None:
        await self._ask(transfer.request(transfer.REMOVE, path))

    async def remove_if_empty(self, folder: str) -> None:
        """A band may remove a folder with all that is in it, so look first."""
        if not await self.entries(folder):
            with suppress(Refused):  # A folder that stays does no harm.
                await self.remove(folder)

    async def _ask(self, message: bytes) -> bytes:
        """Nothing, for a path that is not there."""
        reply = await self._send(message)
        async with asyncio.timeout(REPLY_S):
            await self._ended.wait()
        check(reply)
        if reply.size > LONGEST_REPLY_BYTES:
            raise MalformedFrame("the band's reply is too long")
        return bytes(reply.data)

    async def _send(self, message: bytes) -> Message:
        self._reply = Message()
        self._ended.clear()
        await self._write(transfer.REQUESTS, message)
        return self._reply

    async def _write(self, characteristic: str, message: bytes) -> None:
        for packet in transfer.packets(message, polar.MIN_MTU - 3):
            await self._link.write(characteristic, packet)

    def _receive(self, packets: Sequence[bytes]) -> None:
        for packet in packets:
            self._reply.feed(packet)
        if self._reply.status is not None or self._reply.spoiled:
            self._ended.set()


def check(reply: Message) -> None:
    if reply.spoiled:
        raise ConnectionError("part of the band's reply was lost")
    if reply.status == transfer.BUSY:
        raise Busy("the band is busy")
    if reply.status not in (None, 0, transfer.NO_SUCH_FILE):
        raise Refused(f"the band would not give its files (error {reply.status}); switch it off and on again")
