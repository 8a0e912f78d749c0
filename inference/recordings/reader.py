"""The one reader of recordings, whatever wrote them."""

import errno
import os
from collections.abc import Callable, Generator, Iterator
from functools import partial
from itertools import chain
from pathlib import Path, PurePath

from inference.epoch import Site
from inference.errors import InputError
from inference.measuring.samples import Samples
from inference.notices import Notice
from inference.recordings.cleaning import cleaned
from inference.recordings.formats import actigraph, archive, axivity, edf, empatica, foreign, geneactiv
from inference.recordings.formats.content import Content
from inference.recordings.formats.zip_members import members_of
from inference.recordings.quality import quality_of
from inference.recordings.refusals import FileRefused
from inference.recordings.source import ReadOptions, Source
from inference.recordings.wearing.site_choice import SiteChoice, choose_site

_DEVICES = (axivity, geneactiv, empatica, edf)  # Each has the first bytes of its files, and yields their blocks.
OUT_OF_MEMORY = "the computer ran out of memory while reading it; close other programs, or raise the limit on memory"
_NO_ROOM = "there is no room to unpack it; unpack it yourself, or set TMPDIR to a folder with more room"
_SHORTAGES: dict[int | None, str] = {errno.ENOMEM: OUT_OF_MEMORY, errno.ENOSPC: _NO_ROOM, errno.EDQUOT: _NO_ROOM}


class Recording:
    """Iterating reads the file afresh, as blocks of samples in UTC and mg. `source` holds what was found."""

    def __init__(self, path: Path, options: ReadOptions, site: str = "") -> None:
        self.path = path
        self.named_path = PurePath(os.path.normpath(path.absolute()))  # Its name and folders, as clues to what it holds
        self.source = Source(path, options, site)
        self.on_progress: Callable[[int], None] = lambda size: None
        self._options = options
        self._choose_site: Callable[[Source], SiteChoice] | None = None
        self._first_us: int | None = None
        self._begun: Iterator[Samples] | None = None  # A pass that a look at the first block has begun

    def __iter__(self) -> Iterator[Samples]:
        blocks = self._begun or self._pass()
        self._begun = None
        return blocks

    @property
    def size(self) -> int:
        """In bytes, as it is stored. 0 if it is in no file."""
        if not self.path.is_file():
            return 0
        return self.path.stat().st_size

    def find_site(self, given: Site | None, *, hold: bool) -> Site:
        """Choose the site, and read the file as that from now on. Unless it is given, the first block is read.

        With `hold`, the next pass carries on from that block, and the file stays open until then.
        """
        self._choose_site = partial(choose_site, given, self.named_path)
        self._read_as(self.site_choice)
        if not given:
            self._peek(hold=hold)
            self._read_as(self.site_choice)
        return self.site_choice.site

    @property
    def site_choice(self) -> SiteChoice:
        """The clues to the site that are known so far. There are none until `find_site` is called."""
        if self._choose_site is None:
            return SiteChoice([])
        return self._choose_site(self.source)

    def first_us(self) -> int:
        """The time of its first sample."""
        if self._first_us is None:
            self._peek(hold=False)
        return self._first_us or 0

    def _read_as(self, choice: SiteChoice) -> None:
        if choice.place and choice.site != self.source.site:
            self.source.site = choice.site
            self._first_us = None  # The site says which of several sensors is read.
            self._begun = None

    def _peek(self, *, hold: bool) -> None:
        if not hold:
            self.source = Source(self.path, self._options, self.source.site)
            self._first_us = self._stated_start_us(self.source)
            if self._first_us is not None:
                return
        blocks = self._pass(reports_progress=hold)
        first = next(blocks, None)
        if first is None:
            return
        self._first_us = int(first.time_us[0])
        if hold:
            self._begun = chain([first], blocks)
        else:
            blocks.close()

    def _advance(self, size: int) -> None:
        self.on_progress(size)

    def _pass(self, *, reports_progress: bool = True) -> Generator[Samples, None, None]:
        source = Source(self.path, self._options, self.source.site)
        if reports_progress:
            source.on_progress = self._advance
        self.source = source
        try:
            yield from self._samples(source)
        except InputError as error:
            raise FileRefused(self.path, str(error), error) from None
        except MemoryError as error:
            raise FileRefused(self.path, OUT_OF_MEMORY, error) from None
        except OSError as error:
            words = _SHORTAGES.get(error.errno) or f"{error.strerror}; check the path"
            raise FileRefused(self.path, words, error) from error  # A server tells its own full disk by the cause.

    def _stated_start_us(self, source: Source) -> int | None:
        try:
            return empatica.stated_start_us(source, Content.of(self.path))
        except (InputError, MemoryError, OSError):
            return None  # Reading it will meet the same fault, and word it.

    def _samples(self, source: Source) -> Iterator[Samples]:
        return _read(source, Content.of(self.path))

    def quality(self) -> list[Notice]:
        """What was read, assumed and left out. Known once the file has been read."""
        notices = quality_of(self.source)
        # A reader that doubts the site has said so in the file's own terms.
        if not any(notice.code == "site" and notice.is_warning for notice in notices):
            notices += self.site_choice.notices()
        return notices


def _read(source: Source, content: Content) -> Iterator[Samples]:
    """A format is known by its first bytes, since an upload has no name."""
    head = content.head()
    device = next((module for module in _DEVICES if module.MAGIC.match(head)), None)
    if head.startswith(foreign.ZIP):
        with members_of(content) as members:
            foreign.refuse_if_document(members)
            if actigraph.is_gt3x(members):
                yield from cleaned(actigraph.blocks(source, members), source)
            else:
                yield from archive.blocks(source, members, _read)
    elif device:
        yield from cleaned(device.blocks(source, content), source)
    else:
        yield from _read_table(source, content, head)


def _read_table(source: Source, content: Content, head: bytes) -> Iterator[Samples]:
    # Only tables need polars, which takes as long to load as half a day of a device's file takes to measure.
    from inference.recordings.formats.parquet import table as parquet
    from inference.recordings.formats.text_table import table_in
    from inference.recordings.tables import reading

    if parquet.MAGIC.match(head):
        with parquet.opened(source, content) as table:
            yield from cleaned(reading.blocks(source, table), source)
    else:
        foreign.refuse_if_binary(head)
        yield from cleaned(reading.blocks(source, table_in(source, content.chunks)), source)
