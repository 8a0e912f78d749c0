"""The seam between the gateway and a radio. A failed call raises OSError."""

from collections.abc import Callable, Sequence
from contextlib import AbstractAsyncContextManager
from typing import Protocol


class Link(Protocol):
    """A connection to one band. Characteristics are named by UUID."""

    async def mtu(self) -> int: ...

    async def read(self, characteristic: str) -> bytes: ...

    async def write(self, characteristic: str, data: bytes) -> None: ...

    async def subscribe(self, characteristic: str, receive: Callable[[Sequence[bytes]], None]) -> None: ...

    def waited_us(self, characteristic: str) -> int:
        """How long its latest value has taken to get here from the radio, which may be far away."""

    @property
    def connected(self) -> bool: ...


class Radio(Protocol):
    def connect(self, address: str, *, pair: bool) -> AbstractAsyncContextManager[Link]: ...
