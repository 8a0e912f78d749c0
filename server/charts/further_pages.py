"""What follows a sheet's first page. It is a run of strips, which a PDF breaks into pages and a picture does not."""

from collections.abc import Sequence

from server.charts.canvas import HEIGHT, MARGIN, WIDTH, Canvas
from server.charts.record_words import Listing
from server.charts.wrapping import wrapped

TOP = 62  # Under the title that every page has
BOTTOM = 572
SIZE = 8.5
LINE_HEIGHT = 11.5
HEADING_HEIGHT = 22
INDENT = 12  # Of an entry's later lines


def strips_of(listing: Listing) -> list[Canvas]:
    """A strip for each line of a listing. Its heading shares the first, so that it never ends a page."""
    lines = []
    for entry in [*listing.entries, *listing.remarks]:
        first, *others = wrapped(entry, WIDTH - 2 * MARGIN - INDENT, SIZE)
        lines.append(_line(MARGIN, first))
        lines += [_line(MARGIN + INDENT, words) for words in others]
    opening = Canvas(HEADING_HEIGHT + LINE_HEIGHT)
    opening.text(MARGIN, HEADING_HEIGHT - 8, listing.heading, 9.5, weight="bold")
    opening.paste(lines[0], HEADING_HEIGHT)
    return [opening, *lines[1:]]


def in_pages(strips: Sequence[Canvas]) -> list[Canvas]:
    """The strips on as many pages as they need, with room for a title on each."""
    pages: list[Canvas] = []
    top = float(BOTTOM)
    for strip in strips:
        if top + strip.height > BOTTOM:
            pages.append(Canvas())
            top = TOP
        pages[-1].paste(strip, top)
        top += strip.height
    return pages


def grown_downward(first_page: Canvas, strips: Sequence[Canvas]) -> Canvas:
    """The first page, made as much longer as the strips need."""
    if not strips:
        return first_page
    long_page = Canvas(HEIGHT + sum(strip.height for strip in strips) + HEIGHT - BOTTOM)
    long_page.paste(first_page, 0)
    top = float(HEIGHT)
    for strip in strips:
        long_page.paste(strip, top)
        top += strip.height
    return long_page


def _line(x: float, words: str) -> Canvas:
    strip = Canvas(LINE_HEIGHT)
    strip.text(x, LINE_HEIGHT / 2, words, SIZE)
    return strip
