"""Any text file, gzipped or not, as chunks of whole UTF-8 lines."""

import codecs
import zlib
from collections.abc import Callable, Iterator
from itertools import chain
from pathlib import Path

from inference.errors import InputError

CHUNK_BYTES = 4 << 20
LONGEST_LINE = 64 << 10
LARGEST_EXPANSION = 200  # Real recordings shrink by under 20 times, and idle ones by about 100.
EXPANSION_ALLOWANCE = 100 << 20
_BOMS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def _as_cp1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("lidwatch-cp1252", _as_cp1252)


def check_expansion(path: Path, size: int) -> None:
    if size > max(EXPANSION_ALLOWANCE, LARGEST_EXPANSION * path.stat().st_size):
        raise InputError(f"it unpacks to over {LARGEST_EXPANSION} times its size; if that is right, unpack it first")


def byte_chunks(
    path: Path, warn: Callable[[str], None] = lambda words: None, on_progress: Callable[[int], None] = lambda size: None
) -> Iterator[bytes]:
    """zlib itself and not `gzip`, which throws away what it has read when a file is cut short."""
    with path.open("rb") as file:
        packed, inflater, size = file.peek(2)[:2] == b"\x1f\x8b", zlib.decompressobj(31), 0
        while data := file.read(CHUNK_BYTES // 4 if packed else CHUNK_BYTES):
            on_progress(len(data))
            while packed and data:
                if inflater.eof:  # Several members, or padding after the last
                    if not (data := data.lstrip(b"\0")):
                        break
                    inflater = zlib.decompressobj(31)
                try:
                    chunk = inflater.decompress(data, CHUNK_BYTES)
                except zlib.error:
                    raise InputError("the compressed file is damaged; copy it again") from None
                check_expansion(path, size := size + len(chunk))
                data = inflater.unused_data if inflater.eof else inflater.unconsumed_tail
                yield chunk
            if data:
                yield data
        if packed and not inflater.eof:
            yield inflater.flush()
            warn("the compressed file is cut short; what is whole was used")


def line_chunks(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """Lines end in \\n. Only the last chunk may end without one, and it is then that one line."""
    head = b""
    while len(head) < CHUNK_BYTES // 4 and (more := next(chunks, None)) is not None:
        head += more
    rest = b""
    for chunk in _as_utf8(head, chunks):
        held = b""
        if b"\r" in chunk or rest.endswith(b"\r"):
            chunk, rest = rest + chunk, b""
            held = b"\r" if chunk.endswith(b"\r") else b""  # Its \n may be in the next chunk.
            chunk = chunk.removesuffix(held).replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        cut = chunk.rfind(b"\n") + 1
        lines, rest = (rest + memoryview(chunk)[:cut], chunk[cut:]) if cut else (b"", rest + chunk)
        _check_lines(lines)
        _check_lines(rest)
        if lines:
            yield _valid(lines)
        rest += held
    if rest.strip(b"\0\x1a \r"):
        yield _valid(rest.rstrip(b"\0\x1a").replace(b"\r", b"\n"))


def _as_utf8(head: bytes, chunks: Iterator[bytes]) -> Iterator[bytes]:
    encoding = next((name for bom, name in _BOMS.items() if head.startswith(bom)), None)
    even, odd = head[:400:2].count(0), head[1:400:2].count(0)
    if not encoding and max(even, odd) > len(head[:400]) / 3 > 10 * min(even, odd):
        encoding = "utf-16-be" if even > odd else "utf-16-le"
    if encoding:
        return (text.encode() for text in codecs.iterdecode(chain([head], chunks), encoding, "replace"))
    return chain([head.removeprefix(codecs.BOM_UTF8)], chunks)


def _valid(lines: bytes) -> bytes:
    """What is not UTF-8 is read as Windows-1252. Numbers and times are the same in every code page."""
    return lines if lines.isascii() else lines.decode(errors="lidwatch-cp1252").encode()


def _check_lines(text: bytes) -> None:
    start = 0
    while len(text) - start > LONGEST_LINE:
        if (end := text.rfind(b"\n", start, start + LONGEST_LINE + 1)) < 0:
            raise InputError(f"a line is over {LONGEST_LINE:,} bytes; check that this is a table of text")
        start = end + 1
