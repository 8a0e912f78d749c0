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

GET = 0
REMOVE = 3
GET_TIME = 4
GET_SPACE = 5
BEGIN = b"\x08"
END = b"\x09"
QUERY = 0x8000
NO_SUCH_FILE = 103
BUSY = 202
CLOCK_ZERO = datetime(2000, 1, 1, tzinfo=UTC)

# The ways in which protobuf lays a field out
_VARINT = 0
_SIZED = 2
_FIXED_BYTES = {1: 8, 5: 4}

Fields = list[tuple[int, int | bytes]]


class Part(IntEnum):
    """What a packet is to its message."""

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
    made = []
    for number, start in enumerate(starts):
        part = Part.MORE
        if start == starts[-1]:
            part = Part.LAST
        made.append(bytes([_header(number, part)]) + message[start : start + size - 1])
    return made


def _header(number: int, part: Part) -> int:
    """The first byte of a message's packet of this number."""
    follows_another = number > 0
    return follows_another | part << 1 | (number % 16) << 4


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
        parts = {bytes([_header(self._packets, part)]): part for part in Part}
        part = parts.get(packet[:1])
        if part is None:
            self.spoiled = True
        elif part == Part.STATUS:
            self.status = int.from_bytes(packet[1:3], "little")
        else:
            self.data += packet[1:]
            self.size += len(packet) - 1
            if part == Part.LAST:
                self.status = 0
        self._packets += 1


def encode_listing(sizes: dict[str, int]) -> bytes:
    return encode_fields([(1, encode_fields([(1, name.encode()), (2, size)])) for name, size in sizes.items()])


def decode_listing(data: bytes) -> dict[str, int]:
    """Each entry's size. A folder's name ends with a slash."""
    entries = [dict(decode_fields(_bytes(entry))) for number, entry in decode_fields(data) if number == 1]
    return {_bytes(entry.get(1, b"")).decode(errors="replace"): _number(entry.get(2, 0)) for entry in entries}


def encode_time(clock_us: int, zone_minutes: int | None = None) -> bytes:
    at = CLOCK_ZERO + timedelta(microseconds=clock_us)
    day = encode_fields([(1, at.year), (2, at.month), (3, at.day)])
    time = encode_fields([(1, at.hour), (2, at.minute), (3, at.second), (4, at.microsecond // 1000)])
    fields: Fields = [(1, day), (2, time)]
    if zone_minutes is not None:
        fields.append((3, zone_minutes % 2**64))  # Protobuf widens a negative number to 64 bits.
    return encode_fields(fields)


def decode_time(data: bytes) -> int:
    """The band's local time, by which it names its folders."""
    fields = dict(decode_fields(data))
    year, month, date = _numbers(fields.get(1, b""), count=3)
    hour, minute, second, ms = _numbers(fields.get(2, b""), count=4)
    try:
        return clock_us_at(datetime(year, month, date, hour, minute, second, 1000 * ms, UTC))
    except (ValueError, OverflowError):
        raise MalformedFrame("the band's time is no date") from None


def decode_zone_us(data: bytes) -> int:
    """How far the time in the same reply is ahead of UTC. 0 if the band does not say."""
    minutes = _number(dict(decode_fields(data)).get(3, 0)) % 2**32
    if minutes >= 2**31:
        minutes -= 2**32
    return minutes * 60_000_000


def clock_us_at(time: datetime) -> int:
    return (time - CLOCK_ZERO) // timedelta(microseconds=1)


def decode_free_bytes(data: bytes) -> int:
    fragment_bytes, _, free_fragments = _numbers(data, count=3)
    return fragment_bytes * free_fragments


# Four tiny messages of numbers and strings do not earn a protobuf compiler.
def encode_fields(fields: Fields) -> bytes:
    encoded = b""
    for number, value in fields:
        if isinstance(value, int):
            encoded += _varint(number << 3 | _VARINT) + _varint(value)
        else:
            encoded += _varint(number << 3 | _SIZED) + _varint(len(value)) + value
    return encoded


def decode_fields(data: bytes) -> Iterator[tuple[int, int | bytes]]:
    at = 0
    while at < len(data):
        tag, at = _read_varint(data, at)
        layout = tag & 7
        if layout in _FIXED_BYTES:  # None of our fields is one of these.
            at += _FIXED_BYTES[layout]
            continue
        value, at = _read_varint(data, at)
        if layout == _VARINT:
            yield tag >> 3, value
        elif layout == _SIZED and at + value <= len(data):
            yield tag >> 3, data[at : at + value]
            at += value
        else:
            raise MalformedFrame("a reply is cut short")


def _varint(value: int) -> bytes:
    if value < 0x80:
        return bytes([value])
    return bytes([value & 0x7F | 0x80]) + _varint(value >> 7)


def _read_varint(data: bytes, at: int) -> tuple[int, int]:
    value = 0
    for place, byte in enumerate(data[at : at + 10]):
        value |= (byte & 0x7F) << 7 * place
        if byte < 0x80:
            return value, at + place + 1
    raise MalformedFrame("a reply is cut short")


def _numbers(message: int | bytes, *, count: int) -> list[int]:
    """A message's first fields, with 0 for any that is left out."""
    fields = dict(decode_fields(_bytes(message)))
    return [_number(fields.get(number, 0)) for number in range(1, count + 1)]


def _bytes(value: int | bytes) -> bytes:
    if isinstance(value, int):
        raise MalformedFrame("a reply has a number where text belongs")
    return value


def _number(value: int | bytes) -> int:
    if isinstance(value, bytes):
        raise MalformedFrame("a reply has text where a number belongs")
    return value
