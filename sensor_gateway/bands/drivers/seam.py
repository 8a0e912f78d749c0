"""What the gateway asks of a driver. A driver lives for one connection."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, Protocol

from inference.measuring.samples import Samples
from sensor_gateway.radio.link import Link

Cursor = int | dict[str, Any]  # A driver's own. It is stored with the batches, and handed to the next `start`.


@dataclass(frozen=True)
class Needs:
    """What the gateway wants of one connection, and its clocks."""

    monotonic_us: Callable[[], int]
    offset_us: Callable[[], int | None]  # UTC less that, if the date is known
    rotation: bool
    window_frames: int = 2048  # That may be on their way at once. These take 500 kB.


class Sighting(NamedTuple):
    """The band's clock read `band_us` at or before the gateway's `monotonic_us`."""

    band_us: int
    monotonic_us: int


class Emptied(NamedTuple):
    """The band has nothing more to give from before `until_us`, in UTC. What has not come by now is lost."""

    until_us: int
    why_lost: str | None  # A sentence, if a fault has cost some time since the band was last emptied


@dataclass(frozen=True)
class Batch:
    """Some samples, or a reading of the band's clock, or both."""

    boot: int  # Times within one boot share a clock.
    samples: Samples | None  # Timed by the band's clock
    sighting: Sighting | None = None


@dataclass(frozen=True)
class Delivery:
    """All that one call of `collect` has found."""

    batches: Sequence[Batch]
    cursor: Cursor
    battery_percent: int | None = None
    malformed: int = 0
    behind: bool = False  # The band holds more, so ask again soon.
    left_bytes: int = 0  # About how much more
    room_s: float | None = None  # Until a band that stores is full
    resting: bool = False  # It answers as it should, although it hands its samples over only now and then.
    at_work: bool = False  # The driver has got on with something other than samples.
    emptied: Emptied | None = None
    warning: str | None = None  # What is wrong with the band, and its cure, in sentences for the patient

    @property
    def shows_life(self) -> bool:
        return self.resting or any(batch.samples for batch in self.batches)


class Driver(Protocol):
    service: ClassVar[str]
    name_prefix: ClassVar[str]
    needs_pairing: ClassVar[bool]
    min_mtu: ClassVar[int]
    how_to_wake: ClassVar[str]  # For a carer

    def __init__(self, link: Link, needs: Needs) -> None: ...

    async def start(self, cursor: Cursor | None) -> None: ...

    async def collect(self) -> Delivery:
        """What has come since the last call."""

    async def confirm(self) -> None:
        """All that was collected is now safe on disk."""

    async def stop(self) -> None: ...
