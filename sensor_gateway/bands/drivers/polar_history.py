"""Which of a Polar's recordings are ours, and on which run of its clock.

A run is called a boot. One ends when a flat battery sets the clock back, or another app sets it.
"""

from typing import Any, Literal

from pydantic import BaseModel, Field

from inference.measuring.samples import US
from sensor_gateway.bands.drivers.polar_troubles import Cause, Trouble
from sensor_gateway.bands.protocols.polar_recording import APPEARS_WITHIN_US, Listing, start_of
from sensor_gateway.bands.protocols.polar_transfer import CLOCK_ZERO

LEAVE = 0  # In place of a boot: it was there before us, or has no date.
SLACK_US = 10 * US  # A smaller step of the clock is taken for drift.
CRYSTAL_DRIFT = 300e-6  # Owners report seconds a day, and this is 26.
MOST_DRIFT = 0.03
LATENCY_US = US  # Less drift than this cannot be told from the radio's delay.
NAMED_WITHIN_US = 30 * US  # A folder is named for the second in which it began, which is soon after we ask.
FURTHEST_ZONE_US = 15 * 3600 * US
CLOCK_ZERO_US = round(CLOCK_ZERO.timestamp()) * US


class Seen(BaseModel):
    """The latest reading of one boot's clock."""

    boot: int
    band_us: int
    utc_us: int
    zone_us: int = 0  # By which the band says that its clock is ahead of UTC
    first: tuple[int, int] | None = None  # The band's clock and UTC, when this boot was first seen
    started_us: int | None = None  # The band's clock just before we started the recording under way
    earliest_us: int | None = None  # Every folder from before this has been sorted out.

    def began(self, start_us: int) -> bool:
        """Whether a recording with this start is the one that we last started."""
        if self.started_us is None:
            return False
        return -US <= start_us - self.started_us <= NAMED_WITHIN_US

    def reach_us(self, utc_us: int) -> int:
        """The furthest that a clock can have run since."""
        return round(abs(utc_us - self.utc_us) * (1 + MOST_DRIFT)) + SLACK_US

    def runs_on_to(self, band_us: int, utc_us: int) -> bool:
        """Whether a later reading is of the same boot."""
        passed_us = utc_us - self.utc_us
        return abs(band_us - self.band_us - passed_us) <= SLACK_US + self._most_drift() * abs(passed_us)

    def may_have_named(self, start_us: int) -> bool:
        """Whether a new folder's start lies in the time that this boot has been watched."""
        return (self.earliest_us or 0) <= start_us <= self.band_us + SLACK_US

    def was_set(self) -> bool:
        """Whether it tells today's date. After a flat battery it is years behind."""
        return abs(CLOCK_ZERO_US + self.band_us - self.utc_us) < FURTHEST_ZONE_US

    def _most_drift(self) -> float:
        """A crystal's, unless this clock has shown itself to be worse."""
        if self.first is None:
            return MOST_DRIFT
        first_band_us, first_utc_us = self.first
        watched_us = self.utc_us - first_utc_us
        drift_us = abs(self.band_us - first_band_us - watched_us)
        if drift_us <= LATENCY_US or watched_us <= 0:
            return CRYSTAL_DRIFT
        return min(CRYSTAL_DRIFT + 2 * drift_us / watched_us, MOST_DRIFT)


class Lag(BaseModel):
    """How far one recording's frames are behind the clock that named its folder."""

    folder: str
    boot: int
    us: int
    measured: bool = True


class History(BaseModel):
    """What is kept of a band between connections."""

    version: Literal[1, 2] = 2
    boot: int
    seen: Seen | None = None
    before_reset: Seen | None = None  # Kept until the folders from both sides of it are sorted out
    resets: int = 0
    folders: dict[str, int] | None = None  # The boot of each. None until the band has first been listed.
    offsets_us: dict[int, int] = Field(default_factory=dict)  # UTC less each boot's clock
    given_up: list[str] = Field(default_factory=list)  # Files of ours that could not be read or dated
    lag: Lag | None = None  # Of the recording that was read last
    left_recording: bool = False  # So that a recording that has stopped by itself is noticed
    troubles: set[Trouble] = Field(default_factory=set)
    cause: Cause | None = None  # Of what has been lost since the band was last emptied
    bytes_per_s: float = Field(default=280, gt=0)  # At first, what fills a band soonest

    @classmethod
    def opened(cls, stored: dict[str, Any]) -> "History":
        history = cls.model_validate(stored)
        if history.version == 1:  # Of a recording that it had half taken, the frames had no lag.
            history.lag = Lag(folder="", boot=history.boot, us=0, measured=False)
            history.version = 2
        return history

    @property
    def now(self) -> Seen:
        """The latest reading, once there has been one."""
        assert self.seen
        return self.seen

    def sight(self, band_us: int, zone_us: int, utc_us: int) -> None:
        """Note a reading of the clock. One that has jumped begins a new boot."""
        if self.seen and not self.seen.runs_on_to(band_us, utc_us):
            self.boot += 1
            self.resets += 1
            self.before_reset = self.before_reset or self.seen
            self.seen = None
        if self.seen is None:
            self.seen = Seen(boot=self.boot, band_us=band_us, utc_us=utc_us, earliest_us=band_us - US)
        self.seen.band_us = band_us
        self.seen.utc_us = utc_us
        self.seen.zone_us = zone_us
        self.seen.first = self.seen.first or (band_us, utc_us)
        self.offsets_us[self.boot] = utc_us - band_us

    def meet(self, listing: Listing) -> None:
        """Note what was on the band before us."""
        self.folders = dict.fromkeys(listing, LEAVE)
        self.now.earliest_us = self.now.band_us - US
        self.before_reset = None
        self.resets = 0

    def sort_out(self, listing: Listing) -> None:
        """Give each new folder its boot, and forget what is gone."""
        known = self.folders or {}
        dated = self._date([folder for folder in listing if folder not in known])
        for folder, boot in dated.items():
            if boot == LEAVE:
                for name in listing[folder]:
                    self.give_up(folder + name, Cause.UNDATED)
        boots = known | dated
        self.folders = {folder: boots[folder] for folder in listing}
        paths = {folder + name for folder in listing for name in listing[folder]}
        self.given_up = [path for path in self.given_up if path in paths]
        in_use = {self.boot, *self.folders.values()}
        self.offsets_us = {boot: offset_us for boot, offset_us in self.offsets_us.items() if boot in in_use}

        earliest_us = (self.now.started_us or self.now.band_us) - APPEARS_WITHIN_US - SLACK_US
        if not self.before_reset:
            earliest_us = max(earliest_us, self.now.earliest_us or 0)
        self.now.earliest_us = earliest_us
        self.before_reset = None
        self.resets = 0

    def boot_of(self, folder: str) -> int:
        return (self.folders or {}).get(folder, LEAVE)

    def forget(self, folder: str) -> None:
        """Forget an emptied folder, whose name may come again: every flat battery goes back to the same date."""
        if self.folders:
            self.folders.pop(folder, None)

    def give_up(self, path: str, cause: Cause) -> None:
        self.given_up.append(path)
        self.cause = cause

    def began_at_us(self, folder: str) -> int | None:
        """When a recording began, in UTC. None if its clock is not known."""
        offset_us = self.offsets_us.get(self.boot_of(folder))
        if offset_us is None:
            return None
        return (start_of(folder) or 0) + offset_us

    def is_unfinished(self, folder: str) -> bool:
        """Whether a recording may still be growing, or is so young that its file may be still to come."""
        began_us = self.began_at_us(folder)
        if began_us is not None and self.now.utc_us - began_us < APPEARS_WITHIN_US + SLACK_US:
            return True
        if self.now.started_us is None or self.boot_of(folder) != self.boot:
            return False
        return (start_of(folder) or 0) >= self.now.started_us - US

    def find_lag_us(self, folder: str, apparent_us: int | None) -> int | None:
        """What to add to a recording's stamps, to put them on its boot's clock. None if that cannot be told.

        `apparent_us` is the folder's start less the recording's first stamp, if that was read.
        """
        boot = self.boot_of(folder)
        lag_us = self._lag_us(folder, boot, apparent_us)
        if lag_us is not None:
            self.lag = Lag(folder=folder, boot=boot, us=lag_us)
        return lag_us

    def _lag_us(self, folder: str, boot: int, apparent_us: int | None) -> int | None:
        last = self.lag
        if last and last.boot == boot:
            if last.folder == folder:
                return last.us
            if last.measured and last.us == 0 and self.now.zone_us == 0:
                return 0  # The two clocks agree, and only a new boot can part them.
            if not last.measured and apparent_us is None:
                return last.us
        if apparent_us is None:
            return None
        # A name is only good to the second, so a lag that is known exactly is better.
        exact = [0, self.now.zone_us]
        if last:
            exact.append(last.us)
        for lag_us in exact:
            if abs(lag_us - apparent_us) <= SLACK_US:
                return lag_us
        return apparent_us + US // 2

    def _date(self, folders: list[str]) -> dict[str, int]:
        """The boot of each new folder, or LEAVE where that would be a guess."""
        if self.before_reset:
            return self._across_reset(folders, self.before_reset)
        boots = dict.fromkeys(folders, LEAVE)
        for folder in folders:
            if self.now.may_have_named(start_of(folder) or 0):
                boots[folder] = self.boot
        return boots

    def _across_reset(self, folders: list[str], old: Seen) -> dict[str, int]:
        now = self.now
        reach_us = old.reach_us(now.utc_us)
        old_from_us = old.earliest_us or (old.started_us or old.band_us) - US
        known_starts_us = [start_of(folder) or 0 for folder in self.folders or ()]
        old_awaits_folder = not any(old.began(start_us) for start_us in known_starts_us)
        boots = dict.fromkeys(folders, LEAVE)
        after = []
        for folder in folders:
            start_us = start_of(folder) or 0
            old_began = old_awaits_folder and old.began(start_us)
            fits_old = old_from_us <= start_us <= old.band_us + reach_us
            fits_new = now.band_us - reach_us <= start_us <= now.band_us + SLACK_US
            if old_began and now.began(start_us):
                continue
            if old_began:
                boots[folder] = old.boot
            elif now.began(start_us) or (now.may_have_named(start_us) and not fits_old):
                boots[folder] = now.boot
            elif self.resets > 1:  # It may be from a boot between the two.
                continue
            elif fits_old and not fits_new:
                boots[folder] = old.boot
            elif fits_new and not fits_old:
                after.append(folder)
        # Every flat battery goes back to the same date, so of several, some may be from a clock that nobody saw.
        if len(after) == 1 or now.was_set():
            boots |= dict.fromkeys(after, now.boot)
        return boots
