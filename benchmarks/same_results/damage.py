"""Seeded ways to damage a file. Each takes sound bytes, and gives damaged ones."""

import gzip
import io
import zipfile
from collections.abc import Callable
from random import Random

Damage = Callable[[bytes, Random], bytes]

HEADER_BYTES = 1100  # The longest header of a logger's file is a little shorter.


def truncated(data: bytes, rng: Random) -> bytes:
    return data[: rng.randrange(len(data))]


def bytes_flipped(data: bytes, rng: Random) -> bytes:
    flipped = bytearray(data)
    for _ in range(5):
        flipped[rng.randrange(len(data))] ^= 1 << rng.randrange(8)
    return bytes(flipped)


def header_flipped(data: bytes, rng: Random) -> bytes:
    size = rng.choice([40, HEADER_BYTES])
    return bytes_flipped(data[:size], rng) + data[size:]


def block_zeroed(data: bytes, rng: Random) -> bytes:
    first = rng.randrange(len(data))
    size = min(1024, len(data) - first)
    return data[:first] + bytes(size) + data[first + size :]


def lines_dropped(data: bytes, rng: Random) -> bytes:
    lines = data.splitlines(keepends=True)
    del lines[_some_of(lines, rng)]
    return b"".join(lines)


def lines_repeated(data: bytes, rng: Random) -> bytes:
    lines = data.splitlines(keepends=True)
    chosen = _some_of(lines, rng)
    lines[chosen] = 2 * lines[chosen]
    return b"".join(lines)


def lines_swapped(data: bytes, rng: Random) -> bytes:
    """Two pairs of lines change places: one pair of neighbours, and one from anywhere."""
    lines = data.splitlines(keepends=True)
    first = rng.randrange(len(lines))
    lines[first : first + 2] = reversed(lines[first : first + 2])
    one = rng.randrange(len(lines))
    other = rng.randrange(len(lines))
    held = lines[one]
    lines[one] = lines[other]
    lines[other] = held
    return b"".join(lines)


def cells_spoilt(data: bytes, rng: Random) -> bytes:
    lines = data.splitlines()
    for _ in range(1 + len(lines) // 200):
        row = rng.randrange(len(lines))
        cells = lines[row].split(b",")
        cells[rng.randrange(len(cells))] = rng.choice([b"", b"NaN", b"?", b"0", b"-1", b"1e30", b'"', b"1,5"])
        lines[row] = b",".join(cells)
    return b"\n".join(lines) + b"\n"


OF_ANY_FILE: tuple[Damage, ...] = (truncated, bytes_flipped, header_flipped, block_zeroed)
OF_TEXT: tuple[Damage, ...] = (lines_dropped, lines_repeated, lines_swapped, cells_spoilt)


def damaged_copies(sound: bytes, seed: str) -> dict[str, bytes]:
    """A copy for each kind of damage that suits the file, by the name of the damage.

    What a gzip or zip file holds is damaged and packed again, since its checksums would stop everything else.
    """
    rng = Random(seed)
    if sound.startswith(b"\x1f\x8b"):
        copies = {"packing_truncated": truncated(sound, rng)}
        for name, content in damaged_copies(gzip.decompress(sound), seed).items():
            copies[name] = gzip.compress(content, compresslevel=1, mtime=0)
        return copies
    if sound.startswith(b"PK"):
        return {"packing_truncated": truncated(sound, rng)} | _with_largest_member_damaged(sound, seed)

    kinds = OF_ANY_FILE
    if b"\0" not in sound:
        kinds += OF_TEXT
    return {damage.__name__: damage(sound, rng) for damage in kinds}


def _with_largest_member_damaged(sound: bytes, seed: str) -> dict[str, bytes]:
    with zipfile.ZipFile(io.BytesIO(sound)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    largest = max(members, key=lambda name: len(members[name]))
    copies = {}
    for damage, content in damaged_copies(members[largest], seed).items():
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w") as archive:
            for name, member in (members | {largest: content}).items():
                archive.writestr(zipfile.ZipInfo(name), member)
        copies[damage] = packed.getvalue()
    return copies


def _some_of(lines: list[bytes], rng: Random) -> slice:
    """A run of up to a fifth of the lines."""
    first = rng.randrange(len(lines))
    return slice(first, first + 1 + rng.randrange(1 + len(lines) // 5))
