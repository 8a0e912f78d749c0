"""What the patient's page does, with no browser: in simulated time, or over a real socket."""

import asyncio
import json
from collections import deque
from contextlib import suppress

from websockets.asyncio.client import connect
from websockets.exceptions import ConnectionClosed

from firmware_sim.local_radio import LocalLink
from inference.hosting import RELAY_PROTOCOL
from sensor_gateway.hosted.relay import HEADER, Kind

BATCH_BYTES = 8192
DOWNLINK_S = 0.08


class VirtualPage:
    """It is the hosted gateway's socket. The radio is instant, so all of a backlog queues on the uplink."""

    def __init__(self, band, *, site=None, bytes_per_s=50_000, cut_after_bytes=None, clock=lambda seconds: seconds):
        self.band, self.site, self.link = band, site, LocalLink(band)
        self.bytes_per_s, self.cut_after_bytes, self.clock = bytes_per_s, cut_after_bytes, clock
        self.sent_bytes, self.said, self._queue, self._began = 0, [], deque(), None

    async def send(self, message):
        if "op" not in message:
            return self.said.append(message)
        await asyncio.sleep(DOWNLINK_S)
        call, target, answer = message["call"], message["characteristic"], None
        try:
            if message["op"] == "open":
                about = {
                    "name": f"{self.band.name} {self.band.serial}",
                    "characteristics": [*self.band.characteristics],
                }
                answer = json.dumps(about | {"site": self.site}).encode()
            elif message["op"] == "read":
                answer = await self.link.read(target)
            elif message["op"] == "write":
                await self.link.write(target, bytes.fromhex(message["data"]))
            else:
                await self.link.subscribe(target, lambda values: self._put(Kind.NOTIFICATION, call, *values))
        except ConnectionError:
            return self._put(Kind.DROPPED, 0, b"")
        return self._put(Kind.ANSWER, call, answer or b"")

    async def receive(self):
        while not self._queue:
            await asyncio.sleep(0.05)
        message = b""
        while self._queue and len(message) < BATCH_BYTES:
            message += self._queue.popleft()
        await asyncio.sleep(len(message) / self.bytes_per_s)
        self.sent_bytes += len(message)
        if self.cut_after_bytes is not None and self.sent_bytes > self.cut_after_bytes:
            raise ConnectionError("cut off")
        return message

    def _put(self, kind, call, *values):
        now = asyncio.get_running_loop().time()
        self._began = now if self._began is None else self._began
        stamp_ms = int(1000 * self.clock(now - self._began))
        self._queue += (HEADER.pack(kind, call, stamp_ms, len(value)) + value for value in values)

    async def sync(self, gateway, keeper):
        """True if it ran to the end."""
        try:
            await gateway.sync(self, keeper)
        except ConnectionError:
            return False
        finally:
            self.link.drop()
        return True

    async def sync_over(self, url, caller):
        """The server's last word, or None."""

        async def up(socket):
            with suppress(ConnectionError, ConnectionClosed):
                while True:
                    await socket.send(await self.receive())
            socket.transport.abort()

        async with open_socket(url, caller) as socket:
            sending = asyncio.create_task(up(socket))
            with suppress(ConnectionClosed):
                async for text in socket:
                    await self.send(json.loads(text))
            sending.cancel()
        self.link.drop()
        return next((word for word in self.said if word["say"] != "progress"), None)


def open_socket(url, caller):
    return connect(
        f"{url.replace('http', 'ws')}/me/sync",
        origin=url,
        subprotocols=[RELAY_PROTOCOL, caller.csrf],
        additional_headers={"Cookie": f"lidwatch_phone={caller.secret}"},
        proxy=None,
    )
