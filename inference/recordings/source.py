"""One pass through a file: the options that it is read with, and all that its readers find out."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta, timezone
from pathlib import Path
from typing import Literal
from zoneinfo import ZoneInfo

from inference import notices
from inference.epoch import unix_time
from inference.measuring.samples import US
from inference.notices import Code, Notice
from inference.recordings.between.date_range import DateRange

DateOrder = Literal["dmy", "mdy", "ymd"]

FLAGS = {
    "start": "--start",
    "rate_hz": "--rate",
    "units": "--units",
    "date_order": "--date-order",
    "utc_offset": "--utc-offset",
}

# Each option that a file may have no use for, with the usual reason. --tz always sets the chart's days,
# and --units is always checked against gravity.
_UNUSED = {
    "start": "it has dates of its own",
    "rate_hz": "it has times of its own",
    "utc_offset": "its times are in UTC or state their offset",
    "date_order": "none of its own dates can be read in two ways",
}


@dataclass(frozen=True)
class ReadOptions:
    """What a person says of a file, where the file itself may not."""

    zone: ZoneInfo | None = None
    start: datetime | None = None
    rate_hz: float | None = None
    units: str | None = None
    date_order: DateOrder | None = None
    utc_offset: timezone | None = None
    # Not in the repr, from which released replays made their fingerprints
    between: DateRange = field(default_factory=DateRange, repr=False)


@dataclass(frozen=True, order=True)
class StatedOffset:
    """How far a device's clock was ahead of UTC at an instant."""

    instant: datetime
    offset: timedelta


@dataclass(frozen=True)
class Gap:
    """A time with no rows."""

    from_us: int
    length_us: int


@dataclass
class Source:
    """One pass through a file, and all that it finds out."""

    path: Path
    options: ReadOptions
    site: str = ""  # The site that it is read as
    on_progress: Callable[[int], None] = lambda size: None

    # What the file says of itself. A format's reader sets these before it yields its first block.
    unit: str | None = None
    device: str | None = None  # Its make, model and serial number, as far as the file says
    wearer: str | None = None  # A name or a code
    worn_at: str | None = None  # The limb and the side, in the file's own words
    zone: ZoneInfo | None = None  # One that it names
    offsets: set[StatedOffset] = field(default_factory=set)
    member: str | None = None  # Of a zip, the name of the first file that is read, with those of any zips around it
    has_other_sensors: bool = False  # Then the site says which is read.
    is_logger: bool = False
    sleeps_when_still: bool = False  # As an ActiGraph does. Its repeated rows then mean stillness.
    settled: set[str] = field(default_factory=set)  # The fields of `options` that the file leaves no room for

    undated: bool = False
    used: set[str] = field(default_factory=set)  # The fields of `options` that a reader acted on
    named_as_unused: set[str] = field(default_factory=set)  # Those that a notice has already said were not used
    far_slots: set[int] = field(default_factory=set)  # Recorded, but too far from `options.between` to be read
    notices: list[Notice] = field(default_factory=list)
    counts: Counter[str] = field(default_factory=Counter)
    longest_gap: Gap | None = None

    @property
    def is_devices_own(self) -> bool:
        """Whether it is in a device's own format, which sets its rate and which nobody can edit as a table."""
        return "rate_hz" in self.settled

    def tell(self, *told: Notice) -> None:
        """Keep notices for the report. One that is told twice is kept once."""
        for notice in told:
            if notice not in self.notices:
                self.notices.append(notice)

    def note(self, code: Code, words: str) -> None:
        self.tell(notices.note(code, words))

    def warn(self, code: Code, words: str) -> None:
        self.tell(notices.warning(code, words))

    def warn_of_damage(self, words: str) -> None:
        self.warn("damage", words)

    def saw_gap(self, gap: Gap) -> None:
        """Keep the longest gap, since a clock that was set forward leaves one too."""
        if self.longest_gap is None or gap.length_us > self.longest_gap.length_us:
            self.longest_gap = gap

    def tell_unused_options(self, first_us: int) -> None:
        """Name each option that was given and that no reader acted on."""
        if self._began_at_start(first_us):
            self.used |= {"start", "utc_offset"}  # The start was read at that offset.
        for option, usual_reason in _UNUSED.items():
            if not getattr(self.options, option) or option in self.used | self.named_as_unused:
                continue
            reason = usual_reason
            if self.undated and option != "rate_hz":
                reason = "it has no dates"
            self.note("option", f"{reason}, so {FLAGS[option]} was not used for it")

    def _began_at_start(self, first_us: int) -> bool:
        if self.options.start is None:
            return False
        return "start" in self.used or round(self.options.start.timestamp() * US) == first_us

    def keeps_offset(self, offset: timedelta, instant: datetime) -> None:
        """Take note that the device's clock had this offset then."""
        self.offsets.add(StatedOffset(instant, offset))

    def keeps_named_zone(self, first_us: int) -> None:
        """Take note of the offset that its named zone had at its start, to be set against other files' zones."""
        if self.zone and not self.offsets and not self.options.zone:
            start = unix_time(first_us // US).astimezone(self.zone)
            self.keeps_offset(start.utcoffset() or timedelta(), start.astimezone(UTC))


def is_in_headline(notice: Notice) -> bool:
    """Whether it states the rate or the unit, which stand on the report's first line."""
    return notice.code in ("rate", "unit") and not notice.is_warning
