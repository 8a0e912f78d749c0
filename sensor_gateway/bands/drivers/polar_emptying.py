"""The work of emptying a Polar once: what it holds, which files to read, and which folders to remove."""

import re
from collections import deque
from contextlib import suppress

from sensor_gateway.bands.drivers.polar_download import File
from sensor_gateway.bands.drivers.polar_files import Files, Refused
from sensor_gateway.bands.drivers.polar_history import LEAVE, SLACK_US, History
from sensor_gateway.bands.drivers.polar_troubles import CAUSE_WORDS, Cause
from sensor_gateway.bands.drivers.seam import Emptied
from sensor_gateway.bands.protocols.errors import MalformedFrame
from sensor_gateway.bands.protocols.polar_recording import ROOT, Listing, day_at, part_number, start_of

FOLDERS_A_TURN = 20  # So that no call is long, however many there are
MOST_FOLDERS = 20_000  # More than its memory has room for
MOST_TRIES = 3  # Of a file that the band lists, but says is not there


class Emptying:
    """It lists the band, then hands out its files oldest first, and then tidies up."""

    def __init__(self, files: Files, history: History) -> None:
        self._files = files
        self._history = history
        self.listing: Listing = {}
        self.waiting: deque[File] = deque()
        self._put_off: list[str] = []  # Recordings that are left for the next time
        self._days: list[str] = []
        self._to_list = deque([ROOT])
        self._to_remove: deque[str] = deque()
        self._tries = 0

    async def list_more(self) -> bool:
        """List some folders. True once all are listed."""
        for _ in range(FOLDERS_A_TURN):
            if self._to_list:
                await self._list(self._to_list.popleft())
        if len(self.listing) + len(self._to_list) > MOST_FOLDERS:
            raise MalformedFrame("the band lists more recordings than it can hold")
        return not self._to_list

    def plan(self) -> None:
        """Queue the files of each finished recording of ours."""
        history = self._history
        history.sort_out(self.listing)
        for folder in sorted(self.listing, key=lambda folder: (history.boot_of(folder), folder)):
            if history.boot_of(folder) == LEAVE:
                continue
            if self._put_off or history.is_unfinished(folder):  # Time only runs on, so later ones must wait too.
                self._put_off.append(folder)
            else:
                self._queue(folder)

    def next_file(self) -> File | None:
        """The file to ask for. Like the vendor's SDK, it passes over those of size 0."""
        while self.waiting and self.waiting[0].size == 0:
            self._pass_over_next()
        return next(iter(self.waiting), None)

    def done_with_next(self) -> None:
        self.waiting.popleft()
        self._tries = 0

    def next_is_missing(self) -> None:
        """The band says that the next file is not there."""
        self._tries += 1
        if self._tries == MOST_TRIES:
            self._pass_over_next()

    async def remove(self, file: File) -> None:
        await self._files.remove(file.path)
        del self.listing[file.folder][file.name]

    def finish(self) -> Emptied:
        """Queue the emptied folders for removal, and say how far the band has been emptied."""
        now = self._history.now
        open_from_us = now.started_us or now.band_us
        for folder, sizes in self.listing.items():
            if not sizes and folder not in self._put_off and not now.began(start_of(folder) or 0):
                self._history.forget(folder)
                self._to_remove.append(folder)
        # The recording under way may not be listed yet, so its day only looks empty.
        in_use = {day_at(open_from_us), day_at(now.band_us)}
        for day in self._days:
            if day not in in_use:
                self._to_remove += [f"{day}R/", day]

        cause = self._history.cause
        open_from_utc_us = open_from_us + now.utc_us - now.band_us
        put_off_from_us = [self._history.began_at_us(folder) or 0 for folder in self._put_off]
        until_us = min([open_from_utc_us, *put_off_from_us])
        if open_from_utc_us - until_us < SLACK_US:  # Else the gap may lie among those that were put off.
            self._history.cause = None
        if cause is None:
            return Emptied(until_us, None)
        return Emptied(until_us, CAUSE_WORDS[cause])

    async def erase_given_up(self) -> None:
        """Make room. Call it only once their time has been counted as lost."""
        for path in self._history.given_up[:FOLDERS_A_TURN]:
            with suppress(Refused):
                await self._files.remove(path)
            self._history.given_up.remove(path)

    async def tidy_more(self) -> bool:
        """Remove some empty folders, since each slows every listing. True once none is left."""
        for _ in range(FOLDERS_A_TURN):
            if self._to_remove:
                await self._files.remove_if_empty(self._to_remove.popleft())
        return not self._to_remove

    def _pass_over_next(self) -> None:
        file = self.waiting[0]
        self.done_with_next()
        if not file.is_first_part and not self.waiting:  # It may be young, and it keeps nothing waiting.
            self._put_off.append(file.folder)
        else:
            self._history.give_up(file.path, Cause.UNREADABLE)

    async def _list(self, folder: str) -> None:
        entries = await self._files.entries(folder)
        if folder == ROOT:
            self._days = [ROOT + name for name in entries if re.fullmatch(r"\d{8}/", name)]
            self._to_list += [f"{day}R/" for day in self._days]
        elif start_of(folder) is None:
            self._to_list += [folder + name for name in entries if start_of(folder + name) is not None]
        else:
            self.listing[folder] = entries

    def _queue(self, folder: str) -> None:
        numbers = {name: part_number(name) for name in self.listing[folder]}
        parts = sorted((number, name) for name, number in numbers.items() if number is not None)
        for number, name in parts:
            is_first_part = number <= 0 and name == parts[0][1]
            file = File(folder, name, self.listing[folder][name], is_first_part)
            if file.path not in self._history.given_up:
                self.waiting.append(file)
