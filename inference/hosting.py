"""The seam between a server and the gateway code that it hosts for a phone. Neither imports the other."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Protocol

from inference.epoch import Epoch, Site
from inference.errors import InputError
from inference.measuring.classifier import Classifier

RELAY_PROTOCOL = "lidwatch-relay-1"


class Unassigned(InputError):
    """Nobody has said where this band is worn."""

    def __init__(self, free_sites: Sequence[Site]) -> None:
        super().__init__("Where is this band worn?")
        self.free_sites = free_sites


@dataclass(frozen=True)
class Claim:
    site: Site
    since: datetime  # What the band stored before this may be another patient's.
    state: bytes | None
    classifiers: Sequence[Classifier]


@dataclass(frozen=True)
class Collected:
    """What a sync has found out about its band so far."""

    until: datetime | None
    full_at: datetime | None
    battery_percent: int | None
    lost_s: float
    warning: str | None = None  # A fault or a recent loss, in one line of sentences for the patient


class Socket(Protocol):
    """To the page. Both calls raise ConnectionError once it is gone."""

    async def receive(self) -> bytes: ...

    async def send(self, message: Mapping[str, Any]) -> None: ...


class Keeper(Protocol):
    """The server's storage for one band of one patient. A refusal is an InputError, in words for the patient."""

    def claim(self, serial: str, site: Site | None) -> Claim:
        """Any other sync of this band can store nothing from now on."""

    def commit(self, state: bytes, epochs: Sequence[Epoch], collected: Collected) -> None:
        """All of it is on disk when this returns, or none of it."""


class HostedGateway(Protocol):
    @property
    def chooser(self) -> Mapping[str, Any]:
        """What a page gives to `requestDevice`."""

    async def sync(self, socket: Socket, keeper: Keeper) -> None:
        """Empty one band. It blocks its event loop as it measures, so it needs one of its own."""
