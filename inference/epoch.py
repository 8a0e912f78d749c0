"""What is measured of 30 s of one band. This is also the schema of an upload."""

from datetime import UTC, datetime, timedelta
from typing import Annotated, Literal, Self, get_args

from pydantic import AfterValidator, AwareDatetime, BaseModel, ConfigDict, Field, model_validator

from inference.errors import InputError
from inference.toml_file import Name

Site = Literal["head", "trunk", "left_wrist", "right_wrist", "wrist", "left_leg", "right_leg", "leg"]
SITES: tuple[Site, ...] = get_args(Site)

_START_OF_1970 = datetime(1970, 1, 1, tzinfo=UTC)
EPOCH_S = 30
MIN_COVERAGE = 0.9  # With less of its samples than this, an epoch is no data.
MAX_MG = 1e6  # Far beyond any sensor's range, yet its square still fits in a float32.
FIRST_YEAR, LAST_YEAR = 1980, 2200
MAX_SCORES = 16
LEAST_C, MOST_C = -20, 60  # Beyond these, a reading is a fault or is not in °C.


def as_site(text: str) -> Site:
    for site in SITES:
        if site == text.strip().lower().replace(" ", "_").replace("-", "_"):
            return site
    raise InputError(f"unknown site {text!r}; use one of {', '.join(SITES)}")


def body_part(site: Site) -> str:
    """The site without its side."""
    return site.rpartition("_")[2]


def _in_utc(time: datetime) -> datetime:
    if not FIRST_YEAR <= time.year <= LAST_YEAR:
        raise ValueError(f"the year must be from {FIRST_YEAR} to {LAST_YEAR}")
    return time.astimezone(UTC)


def _on_the_grid(start: datetime) -> datetime:
    if start.microsecond or start.second % EPOCH_S:
        raise ValueError("an epoch starts on the minute or the half minute")
    return start


Instant = Annotated[AwareDatetime, AfterValidator(_in_utc)]
Share = Annotated[float, Field(ge=0, le=1)]
_Level = Annotated[float, Field(ge=-MAX_MG, le=MAX_MG)]
_Size = Annotated[float, Field(ge=0, le=4 * MAX_MG**2)]
_Angle = Annotated[float, Field(ge=-90, le=90)]


class Context(BaseModel):
    """What tells walking, other activity, tremor, sleep, a band taken off and a faulty sensor from dyskinesia."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    arm_angles_deg: tuple[_Angle, _Angle, _Angle, _Angle, _Angle, _Angle]
    mean_mg: tuple[_Level, _Level, _Level]
    variance_mg2: tuple[_Size, _Size, _Size]
    min_mg: tuple[_Level, _Level, _Level]
    max_mg: tuple[_Level, _Level, _Level]
    clipped_share: Share = Field(description="Samples at the end of the sensor's range")
    movement_mg: _Size = Field(description="Median over 2 s windows of the three-axis RMS at 0.5-3.5 Hz")
    periodicity: Share = Field(description="Autocorrelation of that movement at a step's or stride's lag")
    vertical_share: Share = Field(description="That movement's power in the magnitude, of all three axes'")
    fast_share: Share = Field(description="Power at 3.5-8 Hz, of that at 0.5-8 Hz")
    tremor_share: Share = Field(description="Power in the strongest 1 Hz at 3.5-8 Hz, of that at 0.5-8 Hz")
    tremor_mg: _Size = Field(description="Three-axis RMS in that 1 Hz")
    # A gateway that is older than a measure does not send it. Add new ones last: `track` stores them in this order.
    size_mg: _Size | None = Field(None, description="Mean over 2 s windows of the three-axis RMS at 0.5-3.5 Hz")
    floor_mg: _Size | None = Field(None, description="The 10th percentile of those windows")
    turn_deg: float | None = Field(None, ge=0, le=180, description="How far the posture often moves in 3 s")
    repetition: Share | None = Field(None, description="Autocorrelation of the axes' movement at 0.8-2.75 s")
    pace_hz: float | None = Field(None, ge=0, le=50, description="That movement's mean frequency")
    line_share: Share | None = Field(None, description="1 for movement along a line, and 0.58 if it is alike all ways")
    rate_hz: float | None = Field(None, ge=0, le=1e6, description="The rate at which the samples came")
    temperature_c: float | None = Field(
        None, ge=LEAST_C, le=MOST_C, description="Null if the device has no thermometer"
    )


class Epoch(BaseModel):
    """30 s of one band, aligned to the UTC clock and measured from its own samples alone."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    site: Site
    start: Annotated[Instant, AfterValidator(_on_the_grid)]
    coverage: Share = Field(description="The share of the epoch's samples that were present")
    scores: dict[Name, float | None] = Field(
        max_length=MAX_SCORES, description="By classifier; null where there was no full window"
    )
    context: Context | None = Field(description="Null where coverage is under 0.9")

    @model_validator(mode="after")
    def _context_needs_coverage(self) -> Self:
        if self.context and self.coverage < MIN_COVERAGE:
            raise ValueError(f"context must be null where coverage is under {MIN_COVERAGE}")
        return self

    @property
    def slot(self) -> int:
        """Epochs since 1970."""
        return int(self.start.timestamp()) // EPOCH_S


def slot_start(slot: int) -> datetime:
    return unix_time(slot * EPOCH_S)


def unix_time(seconds: float) -> datetime:
    """The instant so long after 1970 began. On Windows, `datetime.fromtimestamp` fails before then and after 3000."""
    return _START_OF_1970 + timedelta(seconds=seconds)
