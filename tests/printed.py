"""Reads the words back out of a sheet's SVG or PDF."""

import re
import zlib
from xml.etree import ElementTree

PDF_STRING = rb"\(((?:\\.|[^\\)])*)\)"
PDF_ESCAPES = {b"n": b"\n", b"r": b"\r"}


def lines_in_svg(svg):
    return [label.text or "" for label in ElementTree.fromstring(svg).findall(".//{*}text")]


def lines_in_pdf(pdf):
    """The lines of each page of a PDF that matplotlib wrote."""
    objects = dict(re.findall(rb"(?s)\n(\d+) 0 obj\n(.*?)\nendobj", pdf))
    letters_by_font = {}
    for font, number in re.findall(rb"/(F[\d.]+) (\d+) 0 R", pdf):
        letters_by_font[font] = _letters(_stream(objects, objects[number], b"ToUnicode"))
    pages = []
    for body in objects.values():
        if re.search(rb"/Type\s+/Page\b", body):
            texts = re.findall(rb"(?s)\nBT\n(.*?)\nET\n", _stream(objects, body, b"Contents"))
            pages.append([_line(text, letters_by_font) for text in texts])
    return pages


def squeezed(*texts):
    """The texts as one, with no spaces, so that it does not matter where their lines break."""
    return "".join("".join(texts).split())


def _stream(objects, body, key):
    """The stream to which an object refers under a key."""
    (number,) = re.findall(rb"/%s\s+(\d+) 0 R" % key, body)
    _, packed = objects[number].split(b"stream\n", 1)
    return zlib.decompressobj().decompress(packed)


def _letters(unicode_map):
    """What each of a font's codes stands for."""
    letters = {}
    for first, run in re.findall(rb"<(\w+)> <\w+> \[(.*?)\]", unicode_map):
        for code, letter in enumerate(re.findall(rb"<(\w*)>", run), int(first, 16)):
            letters[code] = bytes.fromhex(letter.decode()).decode("utf-16be")
    return letters


def _line(text, letters_by_font):
    line = ""
    letters = {}
    for font, string in re.findall(rb"(?s)/(F[\d.]+)\s|" + PDF_STRING, text):
        if font:
            letters = letters_by_font[font]
        codes = re.sub(rb"(?s)\\(.)", lambda escape: PDF_ESCAPES.get(escape[1], escape[1]), string)
        line += "".join(letters[code] for code in codes)
    return line
