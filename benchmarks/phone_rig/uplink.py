"""A mobile signal between a browser and a server on loopback: slow on the way up, and easily cut."""

import asyncio
from contextlib import suppress

LATENCY_S = 0.04


class Uplink:
    def __init__(self, port, bytes_per_s):
        self.port, self.bytes_per_s, self.sent_bytes, self._writers = port, bytes_per_s, 0, set()

    async def start(self):
        self._server = await asyncio.start_server(self._carry, "127.0.0.1", 0)
        return f"http://127.0.0.1:{self._server.sockets[0].getsockname()[1]}"

    async def cut(self):
        for writer in self._writers:
            writer.transport.abort()

    async def stop(self):
        self._server.close()
        await self.cut()

    async def _carry(self, from_phone, to_phone):
        writers = {to_phone}
        with suppress(OSError, asyncio.CancelledError):
            from_server, to_server = await asyncio.open_connection("127.0.0.1", self.port)
            writers.add(to_server)
            self._writers |= writers
            await asyncio.gather(
                self._copy(from_phone, to_server, up=True), self._copy(from_server, to_phone, up=False)
            )
        self._writers -= writers
        for writer in writers:
            writer.close()

    async def _copy(self, reader, writer, *, up):
        while (data := await reader.read(4096 if up else 2**20)) and not writer.is_closing():
            self.sent_bytes += up * len(data)
            await asyncio.sleep(len(data) / self.bytes_per_s if up else LATENCY_S)
            writer.write(data)
        writer.close()
