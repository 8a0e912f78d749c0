"""The seam between a virtual band and whatever carries its bytes."""

from collections.abc import Mapping
from typing import ClassVar, Protocol


class Peripheral(Protocol):
    name: ClassVar[str]
    service: ClassVar[str]
    characteristics: ClassVar[Mapping[str, tuple[str, ...]]]  # UUID to "read", "write", "notify", "indicate"
    encrypted: ClassVar[bool]

    def read(self, characteristic: str) -> bytes: ...

    def write(self, characteristic: str, data: bytes) -> None:
        """Raises MalformedFrame where a real band would answer with an ATT error."""

    def notifications(self) -> Mapping[str, list[bytes]]:
        """All that has come due since the last call, by characteristic."""

    def disconnected(self) -> None: ...
