"""Which of a Polar's recordings are ours, and on which run of its clock. A flat battery sets that clock back."""

from collections.abc import Collection
from typing import Literal

from pydantic import BaseModel, Field

from inference.measuring.samples import US
from sensor_gateway.bands.protocols.polar_recording import start_of

LEAVE = 0  # In place of a boot: it was there before us, or has no date, or cannot be read. It stays on the band.
SLACK_US = 10 * US
MOST_DRIFT = 0.03
NAMED_WITHIN_US = 30 * US  # A folder is named for the second in which it began, which is soon after we ask.


class Seen(BaseModel):
    """The latest reading of one run of the band's clock."""

    boot: int
    band_us: int
    utc_us: int
    started_us: int | None = None  # The band's clock just before we last started a recording

    def began(self, start_us: int) -> bool:
        """Whether a recording with this start is the one that we last started."""
        if self.started_us is None:
            return False
        return -US <= start_us - self.started_us <= NAMED_WITHIN_US

    def reach_us(self, utc_us: int) -> int:
        """The furthest that a clock can have run since."""
        return round(abs(utc_us - self.utc_us) * (1 + MOST_DRIFT)) + SLACK_US


class History(BaseModel):
    """What is kept of a band between connections."""

    version: Literal[1] = 1
    boot: int
    seen: Seen | None = None
    before_reset: Seen | None = None  # Kept until the folders from both sides of it are sorted out
    resets: int = 0
    folders: dict[str, int] | None = None  # The boot of each. None until the band has first been listed.
    bytes_per_s: float = Field(default=280, gt=0)  # At first, what fills a band soonest

    def sight(self, band_us: int, utc_us: int) -> Seen:
        """Note a reading of the clock. One that has jumped begins a new boot."""
        last = self.seen
        self.seen = Seen(boot=self.boot, band_us=band_us, utc_us=utc_us)
        if last is None:
            return self.seen
        passed_us = utc_us - last.utc_us
        if abs(band_us - last.band_us - passed_us) <= SLACK_US + MOST_DRIFT * abs(passed_us):
            self.seen.started_us = last.started_us
            return self.seen
        self.boot += 1
        self.resets += 1
        self.before_reset = self.before_reset or last
        self.seen.boot = self.boot
        return self.seen

    def sort_out(self, listed: Collection[str]) -> dict[str, int]:
        """Give each new folder its boot, and forget those that are gone."""
        if self.folders is None:
            self.folders = dict.fromkeys(listed, LEAVE)
        new = [folder for folder in listed if folder not in self.folders]
        if self.before_reset:
            self.folders |= self._across_reset(new)
        else:
            self.folders |= dict.fromkeys(new, self.boot)
        self.folders = {folder: self.folders[folder] for folder in listed}
        self.before_reset = None
        self.resets = 0
        return self.folders

    def is_open(self, folder: str) -> bool:
        """Whether a recording may still be growing."""
        assert self.seen
        assert self.folders
        if self.seen.started_us is None or self.folders[folder] != self.boot:
            return False
        return (start_of(folder) or 0) >= self.seen.started_us - US

    def _across_reset(self, folders: list[str]) -> dict[str, int]:
        old = self.before_reset
        now = self.seen
        assert old
        assert now
        reach_us = old.reach_us(now.utc_us)
        boots = dict.fromkeys(folders, LEAVE)
        after = []
        for folder in folders:
            start_us = start_of(folder) or 0
            fits_old = (old.started_us or old.band_us) - US <= start_us <= old.band_us + reach_us
            fits_new = now.band_us - reach_us <= start_us <= now.band_us + SLACK_US
            if now.began(start_us):
                boots[folder] = now.boot
            elif fits_old and (old.began(start_us) or not fits_new):
                boots[folder] = old.boot
            elif fits_new and not fits_old:
                after.append(folder)
        # Every reset goes back to the same date, so of several, some may be from a clock that nobody saw.
        if len(after) == 1 and self.resets == 1:
            boots[after[0]] = now.boot
        return boots
