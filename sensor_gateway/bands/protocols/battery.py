"""Bluetooth's standard Battery Service."""

SERVICE = "0000180f-0000-1000-8000-00805f9b34fb"
LEVEL = "00002a19-0000-1000-8000-00805f9b34fb"


def decode(data: bytes) -> int | None:
    return data[0] if len(data) == 1 and data[0] <= 100 else None
