"""Seeded faults in the radio, the gateway and the network. Each is counted when it strikes."""

import asyncio
import random
from collections import Counter
from collections.abc import Awaitable, Callable

import httpx

from firmware_sim.local_radio import LocalLink, LocalRadio

KINDS = (
    "dropped_link", "lost_frame", "repeated_frame", "damaged_frame", "gateway_crash", "server_outage", "lost_reply",
)  # fmt: skip


class FlakyNetwork(httpx.BaseTransport):
    """Carries real HTTP, except when told to fail."""

    def __init__(self, real: httpx.BaseTransport) -> None:
        self._real = real
        self.down = False
        self.refusals = 0
        self.lose_reply = False

    def handle_request(self, request: httpx.Request) -> httpx.Response:
        if self.down:
            self.refusals += 1
            if self.refusals % 2:
                raise httpx.ConnectError("simulated outage")
            return httpx.Response(503, headers={"Retry-After": "120"})
        response = self._real.handle_request(request)
        if self.lose_reply and request.url.path.endswith("/epochs"):
            self.lose_reply = False
            response.close()
            raise httpx.ReadError("simulated loss of a reply")
        return response

    def close(self) -> None:
        self._real.close()


class Faults:
    def __init__(
        self, seed: int, radio: LocalRadio, network: FlakyNetwork, crash: Callable[[float], Awaitable[None]]
    ) -> None:
        self._random = random.Random(seed)
        self._radio = radio
        self._network = network
        self._crash = crash
        self.counts: Counter[str] = Counter()

    async def inject(self, *, each: int, over_s: float) -> None:
        """`each` of every kind, in a random order. Faults of different kinds may overlap."""
        starts = {kind: sorted(self._random.uniform(0.02, 0.8) * over_s for _ in range(each)) for kind in KINDS}
        await asyncio.gather(*(self._inject_kind(kind, starts[kind], over_s) for kind in KINDS))

    async def _inject_kind(self, kind: str, starts_s: list[float], over_s: float) -> None:
        loop = asyncio.get_running_loop()
        began = loop.time()
        for start_s in starts_s:
            await asyncio.sleep(began + start_s - loop.time())
            await self._strike(kind, self._random.uniform(0.005, 0.04) * over_s)
            self.counts[kind] += 1

    async def _strike(self, kind: str, seconds: float) -> None:
        if kind == "gateway_crash":
            await self._crash(seconds / 4)
        elif kind == "server_outage":
            self._network.down, before = True, self._network.refusals
            await asyncio.sleep(seconds)
            await _until(lambda: self._network.refusals > before)
            self._network.down = False
        elif kind == "lost_reply":
            self._network.lose_reply = True
            await _until(lambda: not self._network.lose_reply)
        elif kind == "dropped_link":
            # Between the gateway's write to disk and its acknowledgement, which is the worst moment.
            address, link = await self._live_link()
            link.drop_at_next_write = True
            await _until(lambda: not link.connected)
            self._radio.go_away(address)
            await asyncio.sleep(seconds)
            self._radio.away.discard(address)
        else:
            while not await self._spoil_frames(kind):
                pass

    async def _spoil_frames(self, kind: str) -> bool:
        def tamper(frames: list[bytes]) -> list[bytes]:
            place = self._random.randrange(len(frames))
            damaged = bytearray(frames[place])
            damaged[self._random.randrange(len(damaged))] ^= 1 << self._random.randrange(8)
            instead = {"lost_frame": [], "repeated_frame": [frames[place]] * 2, "damaged_frame": [bytes(damaged)]}
            return frames[:place] + instead[kind] + frames[place + 1 :]

        _, link = await self._live_link()
        link.tampers.append(tamper)
        await _until(lambda: tamper not in link.tampers or not link.connected)
        return tamper not in link.tampers

    async def _live_link(self) -> tuple[str, LocalLink]:
        await _until(lambda: any(link.connected for link in self._radio.links.values()))
        return self._random.choice([pair for pair in self._radio.links.items() if pair[1].connected])


async def _until(condition: Callable[[], bool]) -> None:
    while not condition():
        await asyncio.sleep(5)
