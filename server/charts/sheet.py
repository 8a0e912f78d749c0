"""A printed chart: its first page, and whatever follows that. No word is dropped for want of room."""

from collections.abc import Sequence
from typing import Literal, Protocol

from matplotlib.figure import Figure

from server.charts import further_pages, head, saving
from server.charts.canvas import Box, Canvas
from server.charts.description import Headline
from server.charts.foot import Foot
from server.charts.paints import INK
from server.charts.record_words import Listing

Format = Literal["png", "svg", "pdf"]


class Shown(Protocol):
    """What a sheet needs to know of the days that it shows. A `Report` is one."""

    @property
    def identifier(self) -> str:
        """The patient's."""

    @property
    def notices(self) -> Sequence[str]:
        """All the words that must go with its figures."""


class Sheet(Canvas):
    """An A4 page with its head and its foot. A chart draws the rest.

    What does not fit goes on further pages of a PDF. A picture grows downward instead.
    """

    def __init__(self, shown: Shown, title: str, subtitle: str, foot: Foot) -> None:
        super().__init__()
        self._description = " ".join(shown.notices)
        self._listings = foot.later
        self._more_of_the_chart: list[Canvas] = []
        self._title = Canvas()
        self._were_cut = head.draw_title(self._title, title, subtitle, shown.identifier)
        self.paste(self._title, 0)
        foot.draw(self)

    def answer(self, sentences: Sequence[str]) -> None:
        """Write the words that head the sheet."""
        self._were_cut += head.draw_answer(self, sentences)
        self._description = " ".join([*sentences, self._description])

    def headline(self, figures: Sequence[Headline]) -> None:
        """Write the large figures under the answer. Each has a name, the figure itself, and a footing."""
        self._were_cut += head.draw_headline(self, figures)

    def text_in(self, box: Box, words: str, size: float, colour: str = INK, *, weight: str = "normal") -> None:
        """Write words of any length in a box. If they must be cut, they follow in full after the first page."""
        self._were_cut += head.write_in(self, box, words, size, colour, weight=weight)

    def continue_with(self, strip: Canvas) -> None:
        """Add a part of the chart that the first page has no room for. It must be no higher than a further page."""
        self._more_of_the_chart.append(strip)

    @property
    def figure(self) -> Figure:
        return saving.as_figure(self._one_long_page())

    def save(self, format: Format) -> bytes:
        if format == "pdf":
            return saving.as_pdf(self._pages(), self._description)
        if format == "svg":
            return saving.as_svg(self._one_long_page(), self._description)
        return saving.as_png(self._one_long_page(), self._description)

    def _strips(self) -> list[Canvas]:
        """All that follows the first page."""
        listings = list(self._listings)
        if self._were_cut:
            listings.append(Listing("In full, what is cut short above", self._were_cut))
        strips = list(self._more_of_the_chart)
        for listing in listings:
            strips += further_pages.strips_of(listing)
        return strips

    def _one_long_page(self) -> Canvas:
        return further_pages.grown_downward(self, self._strips())

    def _pages(self) -> list[Canvas]:
        further = further_pages.in_pages(self._strips())
        if not further:
            return [self]
        for page in further:
            page.paste(self._title, 0)
        first = Canvas()
        first.paste(self, 0)
        pages = [first, *further]
        for number, page in enumerate(pages, start=1):
            head.draw_page_number(page, number, len(pages))
        return pages
