"""What the gateway asks of a driver. A driver lives for one connection."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, Protocol

from inference.measuring.samples import Samples
from sensor_gateway.radio.link import Link


class Sighting(NamedTuple):
    """The band's clock read `band_us` at or before the gateway's `monotonic_us`."""

    band_us: int
    monotonic_us: int


@dataclass(frozen=True)
class Batch:
    boot: int  # Times within one boot share a clock.
    samples: Samples | None  # Timed by the band's clock
    sighting: Sighting | None = None


@dataclass(frozen=True)
class Delivery:
    batches: Sequence[Batch]
    cursor: int  # Stored with the batches, and handed to the next connection's `start`
    battery_percent: int | None = None
    malformed: int = 0
    behind: bool = False  # The band holds more, so ask again soon.


class Driver(Protocol):
    service: ClassVar[str]
    name_prefix: ClassVar[str]
    needs_pairing: ClassVar[bool]
    min_mtu: ClassVar[int]

    def __init__(self, link: Link, monotonic_us: Callable[[], int]) -> None: ...

    async def start(self, cursor: int | None) -> None: ...

    async def collect(self) -> Delivery:
        """What has come since the last call."""

    async def confirm(self) -> None:
        """All that was collected is now safe on disk."""

    async def stop(self) -> None: ...
