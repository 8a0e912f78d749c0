"""Starts and stops a Polar's offline recording. It believes what the band is doing, and not what the band answers."""

import asyncio

from sensor_gateway.bands.drivers.polar_control import Control
from sensor_gateway.bands.protocols import polar
from sensor_gateway.bands.protocols.polar import Op, Status, Type
from sensor_gateway.radio.link import Link

SETTINGS = polar.motion_settings(8, polar.OFFLINE_RATE_HZ)
POLL_S = 0.1
MOST_POLLS = 50  # The vendor's SDK waits 5 s.


class Recorder:
    """The commands that a recording needs."""

    def __init__(self, link: Link) -> None:
        self._link = link
        self._control = Control(link)

    async def open(self) -> None:
        await self._control.open()
        await self._link.subscribe(polar.DATA, lambda _: None)

    async def is_recording(self) -> bool:
        return bool(await self._activity() & polar.RECORDING)

    async def start(self) -> int:
        """Start a recording. The status is OK only if the band is then seen to record."""
        reply = await self._control.ask(polar.start_recording(SETTINGS))
        if reply.status not in (Status.OK, Status.ALREADY):
            return reply.status
        for _ in range(MOST_POLLS):
            if await self.is_recording():
                return Status.OK
            await asyncio.sleep(POLL_S)
        return Status.BAD_STATE

    async def stop(self) -> None:
        """End a recording or a stream of acceleration. The band answers at once, but finishes later."""
        await self._control.ask(polar.command(Op.STOP, Type.ACC))
        for _ in range(MOST_POLLS):
            if not await self._activity():
                return
            await asyncio.sleep(POLL_S)
        raise ConnectionError("the band is slow to close its recording")

    async def is_in_sdk_mode(self) -> bool:
        return any(await self._ask(Op.GET_SDK_MODE))

    async def leave_sdk_mode(self) -> None:
        """The band refuses this while it measures anything, so call `stop` first."""
        await self._control.ask(polar.command(Op.STOP, Type.GYRO))
        await self._control.ask(polar.command(Op.STOP, Type.SDK_MODE))

    async def set_trigger(self) -> bool:
        """Have it record from every power-on. True if the trigger then reads back as set."""
        for command in polar.record_at_power_on(SETTINGS):
            await self._control.ask(command)
        return polar.records_at_power_on(await self._ask(Op.GET_TRIGGER))

    async def _activity(self) -> int:
        return polar.activity_of(Type.ACC, await self._ask(Op.GET_ACTIVITY))

    async def _ask(self, question: Op) -> bytes:
        reply = await self._control.ask(bytes([question]))
        if reply.status != Status.OK:
            raise ConnectionError(
                f"the band will not say what it is doing (status {reply.status}); update its firmware"
            )
        return reply.settings
