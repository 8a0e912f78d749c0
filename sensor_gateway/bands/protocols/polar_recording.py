"""The files in which a Polar keeps an offline recording, and their names."""

import re
import struct
from datetime import UTC, datetime, timedelta

from sensor_gateway.bands.protocols import polar
from sensor_gateway.bands.protocols.errors import MalformedFrame
from sensor_gateway.bands.protocols.polar_transfer import CLOCK_ZERO, clock_us_at

ROOT = "/U/0/"
MAGIC = struct.pack("<I", 0x3D7C4C2B)
DATE_AT = 17
SETTINGS_AT = 37
NEEDED_TO_START_BYTES = 2_000_000  # Of free space, to start a recording or to set the trigger
STOPS_AT_BYTES = 300_000  # Of free space
APPEARS_WITHIN_US = 300_000_000  # Of its start. Until then a file may be missing or unreadable.
PART = re.compile(r"ACC(\d{0,4})\.REC")

Listing = dict[str, dict[str, int]]  # Each recording's folder, and the size of each file in it


def day_at(clock_us: int) -> str:
    return f"{ROOT}{CLOCK_ZERO + timedelta(microseconds=clock_us):%Y%m%d}/"


def folder_at(clock_us: int) -> str:
    return f"{day_at(clock_us)}R/{CLOCK_ZERO + timedelta(microseconds=clock_us):%H%M%S}/"


def start_of(folder: str) -> int | None:
    """The band's time that a recording's folder is named for. None for any other folder."""
    try:
        return clock_us_at(datetime.strptime(folder, f"{ROOT}%Y%m%d/R/%H%M%S/").replace(tzinfo=UTC))
    except ValueError:
        return None


def part_number(name: str) -> int | None:
    """Where a file comes in its recording: ACC.REC is before ACC0.REC. None for a file of another sensor."""
    found = PART.fullmatch(name)
    if not found:
        return None
    return int(found[1] or -1)


def encode_header(clock_us: int, settings: polar.Settings) -> bytes:
    date = f"{CLOCK_ZERO + timedelta(microseconds=clock_us):%Y-%m-%d %H:%M:%S}"
    encoded = polar.encode_settings(settings)
    return b"\0" + MAGIC.ljust(16, b"\0") + date.encode() + bytes([0, len(encoded)]) + encoded + b"\0"


def encode_entry(frame: bytes) -> bytes:
    return struct.pack("<H", len(frame)) + frame


class Reader:
    """Reads a file piece by piece, so that none need be held whole."""

    def __init__(self) -> None:
        self.start = ""
        self.settings: polar.Settings | None = None
        self.frames = 0
        self.malformed = 0
        self._held = bytearray()

    def feed(self, data: bytes) -> list[polar.Frame]:
        """The frames that these bytes complete."""
        held = self._held
        held += data
        at = 0
        if self.settings is None:
            at = self._read_header()
            if not at:
                return []
        frames = []
        while at + 2 <= len(held):
            end = at + 2 + int.from_bytes(held[at : at + 2], "little")
            if end > len(held):
                break
            try:
                frames.append(polar.decode_frame(bytes(held[at + 2 : end])))
            except MalformedFrame:
                self.malformed += 1
            at = end
        del held[:at]
        self.frames += len(frames)
        return frames

    def _read_header(self) -> int:
        """Its length, or 0 if more of it must come."""
        held = self._held
        if len(held) <= SETTINGS_AT:
            return 0
        if held[0] or held[1:5] != MAGIC:
            raise MalformedFrame("a recording is encrypted, or is of an unknown kind")
        security_at = SETTINGS_AT + 1 + held[SETTINGS_AT]
        if len(held) <= security_at:
            return 0
        end = security_at + 1 + held[security_at]
        if len(held) < end:
            return 0
        if any(held[security_at + 1 : end][:1]):
            raise MalformedFrame("a recording is encrypted")
        self.start = held[DATE_AT : SETTINGS_AT - 1].decode(errors="replace")
        self.settings = polar.decode_settings(bytes(held[SETTINGS_AT + 1 : security_at]))
        return end
