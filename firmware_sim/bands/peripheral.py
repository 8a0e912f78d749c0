"""The seam between a virtual band and whatever carries its bytes."""

from collections.abc import Mapping
from typing import ClassVar, Protocol

from sensor_gateway.bands.protocols import battery, polar_transfer

_OTHER_SERVICES = {battery.LEVEL: battery.SERVICE} | dict.fromkeys(
    (polar_transfer.REQUESTS, polar_transfer.FROM_BAND, polar_transfer.TO_BAND), polar_transfer.SERVICE
)


class Peripheral(Protocol):
    name: ClassVar[str]
    service: ClassVar[str]
    characteristics: ClassVar[Mapping[str, tuple[str, ...]]]  # UUID to "read", "write", "notify", "indicate"
    encrypted: ClassVar[bool]
    asks_to_pair: ClassVar[bool]  # By itself, as soon as it is connected
    serial: str

    def is_on(self) -> bool: ...

    def wake(self) -> None:
        """What a carer does to a band that has switched itself off."""

    def connected(self) -> None: ...

    def read(self, characteristic: str) -> bytes: ...

    def write(self, characteristic: str, data: bytes) -> None:
        """Raises MalformedFrame where a real band would answer with an ATT error."""

    def notifications(self) -> Mapping[str, list[bytes]]:
        """All that has come due since the last call, by characteristic."""

    def disconnected(self) -> None: ...


def service_of(band: Peripheral, characteristic: str) -> str:
    return _OTHER_SERVICES.get(characteristic, band.service)
