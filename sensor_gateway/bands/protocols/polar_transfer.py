"""PSFTP, by which a Polar gives its time, its free space and its files."""

import struct
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from enum import IntEnum

from sensor_gateway.bands.protocols.errors import MalformedFrame

SERVICE = "0000feee-0000-1000-8000-00805f9b34fb"
REQUESTS = "fb005c51-02e7-f387-1cad-8acd2d8df0c8"  # And their replies
FROM_BAND = "fb005c52-02e7-f387-1cad-8acd2d8df0c8"
TO_BAND = "fb005c53-02e7-f387-1cad-8acd2d8df0c8"

GET, REMOVE = 0, 3
GET_TIME, GET_SPACE = 4, 5
BEGIN, END = b"\x08", b"\x09"
QUERY = 0x8000
NO_SUCH_FILE, BUSY = 103, 202
CLOCK_ZERO = datetime(2000, 1, 1, tzinfo=UTC)

Fields = list[tuple[int, int | bytes]]


class Part(IntEnum):
    STATUS = 0
    LAST = 1
    MORE = 3


def request(command: int, path: str) -> bytes:
    body = encode_fields([(1, command), (2, path.encode())])
    return struct.pack("<H", len(body)) + body


def query(number: int) -> bytes:
    return struct.pack("<H", number | QUERY)


def packets(message: bytes, size: int) -> list[bytes]:
    starts = range(0, max(len(message), 1), size - 1)
    return [
        bytes([(number > 0) | (Part.LAST if start == starts[-1] else Part.MORE) << 1 | number % 16 << 4])
        + message[start : start + size - 1]
        for number, start in enumerate(starts)
    ]


def status_packet(status: int) -> bytes:
    return struct.pack("<BH", 0, status)


class Message:
    """One message as it comes in. There is no checksum, so a packet out of turn spoils all that follows."""

    def __init__(self) -> None:
        self.data = bytearray()  # A reader of a long one may take from its front.
        self.size = 0
        self.status: int | None = None  # 0 once it is whole
        self.spoiled = False
        self._packets = 0

    def feed(self, packet: bytes) -> None:
        if self.status is not None or self.spoiled:
            return
        part = packet[0] >> 1 & 3 if packet else -1
        if part not in list(Part) or packet[0] & 0xF1 != (self._packets > 0) | self._packets % 16 << 4:
            self.spoiled = True
        elif part == Part.STATUS:
            self.status = int.from_bytes(packet[1:3], "little")
        else:
            self.data += packet[1:]
            self.size += len(packet) - 1
            self.status = 0 if part == Part.LAST else None
        self._packets += 1


def encode_listing(sizes: dict[str, int]) -> bytes:
    return encode_fields([(1, encode_fields([(1, name.encode()), (2, size)])) for name, size in sizes.items()])


def decode_listing(data: bytes) -> dict[str, int]:
    """Each entry's size. A folder's name ends with a slash."""
    entries = [dict(decode_fields(_bytes(entry))) for number, entry in decode_fields(data) if number == 1]
    return {_bytes(entry.get(1, b"")).decode(errors="replace"): _number(entry.get(2, 0)) for entry in entries}


def encode_time(clock_us: int) -> bytes:
    at = CLOCK_ZERO + timedelta(microseconds=clock_us)
    parts = (at.year, at.month, at.day), (at.hour, at.minute, at.second, at.microsecond // 1000)
    return encode_fields([(n, encode_fields(list(enumerate(part, 1)))) for n, part in enumerate(parts, 1)])


def decode_time(data: bytes) -> int:
    """On the clock of its frames."""
    fields = dict(decode_fields(data))
    day, time = (dict(decode_fields(_bytes(fields.get(number, b"")))) for number in (1, 2))
    year, month, date = (_number(day.get(number, 0)) for number in (1, 2, 3))
    hour, minute, second, ms = (_number(time.get(number, 0)) for number in (1, 2, 3, 4))
    try:
        return clock_us_at(datetime(year, month, date, hour, minute, second, 1000 * ms, UTC))
    except (ValueError, OverflowError):
        raise MalformedFrame("the band's time is no date") from None


def clock_us_at(time: datetime) -> int:
    return (time - CLOCK_ZERO) // timedelta(microseconds=1)


def decode_free_bytes(data: bytes) -> int:
    fields = dict(decode_fields(data))
    return _number(fields.get(1, 0)) * _number(fields.get(3, 0))  # A fragment's size, and how many are free


# Four tiny messages of numbers and strings do not earn a protobuf compiler.
def encode_fields(fields: Fields) -> bytes:
    return b"".join(
        _varint(number << 3) + _varint(value)
        if isinstance(value, int)
        else _varint(number << 3 | 2) + _varint(len(value)) + value
        for number, value in fields
    )


def decode_fields(data: bytes) -> Iterator[tuple[int, int | bytes]]:
    at = 0
    while at < len(data):
        tag, at = _read_varint(data, at)
        if tag & 7 in (1, 5):  # Fixed widths, which none of our fields has
            at += 8 if tag & 7 == 1 else 4
            continue
        value, at = _read_varint(data, at)
        if tag & 7 == 0:
            yield tag >> 3, value
        elif tag & 7 == 2 and at + value <= len(data):
            yield tag >> 3, data[at : at + value]
            at += value
        else:
            raise MalformedFrame("a reply is cut short")


def _varint(value: int) -> bytes:
    return bytes([value]) if value < 0x80 else bytes([value & 0x7F | 0x80]) + _varint(value >> 7)


def _read_varint(data: bytes, at: int) -> tuple[int, int]:
    value = 0
    for place, byte in enumerate(data[at : at + 10]):
        value |= (byte & 0x7F) << 7 * place
        if byte < 0x80:
            return value, at + place + 1
    raise MalformedFrame("a reply is cut short")


def _bytes(value: int | bytes) -> bytes:
    if isinstance(value, int):
        raise MalformedFrame("a reply has a number where text belongs")
    return value


def _number(value: int | bytes) -> int:
    if isinstance(value, bytes):
        raise MalformedFrame("a reply has text where a number belongs")
    return value
