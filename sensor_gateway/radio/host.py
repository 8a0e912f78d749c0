"""The seam between our radio and a platform's Bluetooth stack."""

from typing import Protocol

from bleak.backends.device import BLEDevice


class RadioError(ConnectionError):
    """Bluetooth itself is off, missing or not allowed."""


class Host(Protocol):
    """What a platform's Bluetooth stack needs beyond bleak."""

    async def prepare_to_pair(self, address: str) -> None:
        """From now on this band may pair, whichever side begins it."""

    async def already_connected(self, address: str) -> BLEDevice | None: ...

    async def forget(self, device: BLEDevice) -> None:
        """Drop our bond with it."""

    def close(self) -> None: ...


class PlainHost:
    """Android, macOS and Windows pair and tidy up by themselves."""

    async def prepare_to_pair(self, address: str) -> None:
        return None

    async def already_connected(self, address: str) -> BLEDevice | None:
        return None

    async def forget(self, device: BLEDevice) -> None:
        return None

    def close(self) -> None:
        return None
