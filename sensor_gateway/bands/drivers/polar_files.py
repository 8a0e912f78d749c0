"""Asks a Polar for its time, its space and its files."""

import asyncio
import re
from collections.abc import Sequence

from sensor_gateway.bands.protocols import polar, polar_recording
from sensor_gateway.bands.protocols import polar_transfer as transfer
from sensor_gateway.bands.protocols.errors import MalformedFrame
from sensor_gateway.bands.protocols.polar_transfer import Message
from sensor_gateway.radio.link import Link

REPLY_S = 30
LONGEST_REPLY_BYTES = 2**16  # Of anything but a file
MOST_FOLDERS = 1000

Listing = dict[str, dict[str, int]]  # Each recording's folder, and the size of each file in it


class Busy(ConnectionError):
    """The band will not touch its files just now."""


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

    async def clock_us(self) -> int:
        return transfer.decode_time(await self._ask(transfer.query(transfer.GET_TIME)))

    async def free_bytes(self) -> int:
        return transfer.decode_free_bytes(await self._ask(transfer.query(transfer.GET_SPACE)))

    async def recordings(self) -> Listing:
        found: Listing = {}
        for day in await self._list(polar_recording.ROOT):
            if re.fullmatch(r"\d{8}/", day):
                parent = f"{polar_recording.ROOT}{day}R/"
                for time in await self._list(parent):
                    if polar_recording.start_of(parent + time) is not None:
                        found[parent + time] = await self._list(parent + time)
                    if len(found) > MOST_FOLDERS:
                        raise MalformedFrame("the band lists too many recordings; reset it with Polar's app")
        return found

    async def begin_reading(self, path: str) -> Message:
        """It fills as the file comes."""
        return await self._send(transfer.request(transfer.GET, path))

    async def remove(self, path: str) -> None:
        await self._ask(transfer.request(transfer.REMOVE, path))

    async def _list(self, folder: str) -> dict[str, int]:
        return transfer.decode_listing(await self._ask(transfer.request(transfer.GET, folder)))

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
        raise ConnectionError(f"the band would not give its files (error {reply.status}); switch it off and on again")
