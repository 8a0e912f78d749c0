"""Empties the spool into the server, and drops only what the server has committed."""

import asyncio
import logging
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from inference.measuring.samples import US
from inference.upload import GatewayStatus
from sensor_gateway.backoff import Backoff
from sensor_gateway.spool.database import Spool, SpoolError
from sensor_gateway.timing.clock import Timekeeper
from sensor_gateway.uplink.client import Client, Refused, Unavailable

BATCH_EPOCHS = 500
LONGEST_RETRY_AFTER_S = 24 * 3600

log = logging.getLogger(__name__)


@dataclass
class Uplink:
    client: Client
    patient_id: str
    spool: Spool
    timekeeper: Timekeeper
    status: Callable[[], GatewayStatus]
    interval_s: float
    on_classifiers: Callable[[list[dict[str, Any]]], None]
    trouble: str | None = None
    last_contact_us: int | None = None
    _sent: list[int] = field(default_factory=list)  # Not yet dropped: on a full disk, even a DELETE fails.

    async def run(self) -> None:
        backoff = Backoff(first_s=2, longest_s=600)
        while True:
            try:
                await self.flush()
            except (Unavailable, SpoolError) as error:
                if self.trouble != str(error):
                    log.warning("Uploads are waiting: %s", error)
                self.trouble = str(error)
                asked_s = error.retry_after_s if isinstance(error, Unavailable) else 0
                await asyncio.sleep(min(max(asked_s, 0), LONGEST_RETRY_AFTER_S) + backoff.next_s())
            else:
                backoff.reset()
                await asyncio.sleep(self.interval_s)

    async def flush(self) -> None:
        try:
            while rows := self.spool.waiting(BATCH_EPOCHS, after=max(self._sent, default=0)):
                await self._send(rows)
            self._drop_sent()
        except (SpoolError, Unavailable) as error:
            if not (isinstance(error, Unavailable) and error.retry_after_s):
                with suppress(Unavailable):  # The clinic should hear of a backlog, or of a full disk.
                    await self._report()
            raise
        await self._report()
        if self.trouble:
            log.info("Uploads are working again.")
        self.trouble, self.last_contact_us = None, self.timekeeper.now_us()

    async def _send(self, rows: Sequence[tuple[int, str]]) -> None:
        try:
            await asyncio.to_thread(self.client.upload, self.patient_id, [epoch for _, epoch in rows])
        except Refused as refusal:
            if len(rows) == 1:
                log.warning("The server refused an epoch, which is set aside: %s", refusal)
                self.spool.set_aside(rows[0][0], str(refusal))
            else:  # Halve it, so that the good epochs are not set aside with the bad.
                await self._send(rows[: len(rows) // 2])
                await self._send(rows[len(rows) // 2 :])
        else:
            self._sent += [number for number, _ in rows]
            with suppress(SpoolError):
                self._drop_sent()

    def _drop_sent(self) -> None:
        while self._sent:
            self.spool.drop_epochs(self._sent[:BATCH_EPOCHS])
            del self._sent[:BATCH_EPOCHS]

    async def _report(self) -> None:
        status, clock = self.status(), self.timekeeper.clock
        asked_us = clock.monotonic_us()
        try:
            reply = await asyncio.to_thread(self.client.report, self.patient_id, status)
        except Refused as refusal:
            raise Unavailable(f"the server refused the gateway's status ({refusal}); upgrade lidwatch") from None
        server_us = round(reply.time.timestamp() * US)
        self.timekeeper.heard_from_server(server_us, asked_us=asked_us, answered_us=clock.monotonic_us())
        self.on_classifiers(reply.classifiers)
