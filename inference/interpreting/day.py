"""The second pure step: a patient's epochs, doses and model become days."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import cached_property
from zoneinfo import ZoneInfo

import numpy as np

from inference.doses import Dose
from inference.epoch import EPOCH_S, SITES, Site, slot_start
from inference.interpreting import wear
from inference.interpreting.episodes import DoseResponse, Episode, dose_responses, find_episodes
from inference.interpreting.evidence import lacks_measures
from inference.interpreting.lanes import Lane, State, combine
from inference.interpreting.model import Model
from inference.interpreting.states import judge
from inference.interpreting.track import Track
from inference.spans import Mask
from inference.zones import Zones

EPOCH_MINUTES = EPOCH_S / 60
DAY_EPOCHS = 24 * 3600 // EPOCH_S
# Sleep's limit is set from noon to noon, and its blocks reach a little further.
MARGIN_EPOCHS = 14 * 3600 // EPOCH_S
# ParaDigMa's valid day: 10 hours of wear between 08:00 and 22:00
DAYTIME_HOURS = (8, 22)
ENOUGH_WEAR_MINUTES = 600


@dataclass(frozen=True, eq=False)
class Day:
    """From local midnight to local midnight. Each lane has a row for every epoch of the day."""

    date: date
    zones: Zones
    first_slot: int
    timeline: Lane
    lanes: Mapping[Site, Lane]
    tracks: Mapping[Site, Track]
    episodes: Sequence[Episode]  # All that touch the day, each with its whole length
    responses: Sequence[DoseResponse]
    daytime_wear_minutes: float
    doubtful_minutes: float  # Drawn as worn by day, but so still that it does not count toward that

    def __len__(self) -> int:
        return len(self.timeline.state)

    @property
    def zone(self) -> ZoneInfo:
        return self.zones.on(self.date)

    @cached_property
    def minutes(self) -> dict[str, float]:
        return minutes_in(self.timeline)

    @cached_property
    def findings(self) -> dict[str, float]:
        return findings_in(self.timeline)

    @property
    def sites(self) -> tuple[Site, ...]:
        """Those that were worn for at least half of the time that any was."""
        least = max(self.timeline.worn.sum() / 2, 1)
        return tuple(site for site, lane in self.lanes.items() if lane.worn.sum() >= least)

    @property
    def enough_wear(self) -> bool:
        return self.daytime_wear_minutes >= ENOUGH_WEAR_MINUTES

    @property
    def clipped_minutes(self) -> float:
        slots = [track.slot[track.context["clipped_share"] > 0] for track in self.tracks.values()]
        return len({slot for part in slots for slot in part.tolist()}) * EPOCH_MINUTES


def masks_of(lane: Lane) -> dict[str, Mask]:
    """The lane divided up, with every epoch in exactly one part."""
    masks = {"grade_4": lane.grade == 4, "grade_3": lane.grade == 3, "below_3": lane.assessed & (lane.grade < 3)}
    worn = (State.ACTIVE, State.WALKING, State.TREMOR, State.ASLEEP, State.LEFT_OUT)
    others = (*worn, State.NOT_WORN, State.UNRELIABLE, State.NO_DATA)
    return masks | {state.name.lower(): lane.state == state for state in others}


def minutes_in(lane: Lane) -> dict[str, float]:
    return {name: int(mask.sum()) * EPOCH_MINUTES for name, mask in masks_of(lane).items()}


def findings_of(lane: Lane) -> dict[str, Mask]:
    """What a clinician weighs. These may overlap, and do not add up to the day."""
    return {
        "dyskinesia": lane.significant,
        "grade_2": lane.grade == 2,
        "grade_1": lane.grade == 1,
        "active": lane.state == State.ACTIVE,
        "still": lane.still,
        "tremor": lane.tremor,
        "assessed": lane.assessed,
    }


def findings_in(lane: Lane) -> dict[str, float]:
    return {name: int(mask.sum()) * EPOCH_MINUTES for name, mask in findings_of(lane).items()}


def slot_at(day: date, hour: int, zone: ZoneInfo) -> int:
    return int(datetime.combine(day, time(hour), zone).timestamp()) // EPOCH_S


def slots_of(first: date, last: date, zones: Zones) -> tuple[int, int]:
    start, end = (int(zones.midnight(day).timestamp()) // EPOCH_S for day in (first, last + timedelta(1)))
    return start, max(start, end)


def slots_needed(first: date, last: date, zones: Zones) -> tuple[int, int]:
    """The epochs that bear on these days."""
    start, end = slots_of(first, last, zones)
    return start - MARGIN_EPOCHS, end + MARGIN_EPOCHS


def dates_between(first: date, last: date) -> list[date]:
    return [first + timedelta(offset) for offset in range((last - first).days + 1)]


def dates_covered(tracks: Mapping[Site, Track], zone: ZoneInfo) -> list[date]:
    ends = [int(track.slot[end]) for track in tracks.values() if len(track) for end in (0, -1)]
    return dates_between(*(slot_start(end(ends)).astimezone(zone).date() for end in (min, max))) if ends else []


def interpret(
    day: date,
    zones: Zones,
    tracks: Mapping[Site, Track],
    doses: Sequence[Dose],
    model: Model,
    left_out: Sequence[tuple[int, int]] = (),
) -> Day:
    """`left_out` holds stretches of slots that are to count toward no figure."""
    zone, (first, last) = zones.on(day), slots_needed(day, day, zones)
    noons = [slot_at(day + timedelta(offset), 12, zone) for offset in (-1, 0, 1)]
    night = np.searchsorted(noons, np.arange(first, last), side="right")
    near = [site for site in SITES if site in tracks and len(tracks[site].between(first, last))]
    edges = [slot_at(day + timedelta(offset), hour, zone) for offset in (-1, 0, 1) for hour in DAYTIME_HOURS]
    daytime = np.searchsorted(edges, np.arange(first, last), side="right") % 2 == 1
    spread = {site: tracks[site].spread(first, last) for site in near}
    lanes = judge(spread, model, night, daytime)
    excluded = np.zeros_like(daytime)
    for start, end in left_out:
        excluded[max(start - first, 0) : max(end - first, 0)] = True
    if excluded.any():
        lanes = {site: lane.without(excluded) for site, lane in lanes.items()}
    timeline = combine(lanes, last - first)
    counted = daytime & ~excluded
    surely_worn = np.zeros_like(daytime)
    for site, lane in lanes.items():
        by_old_rules = lacks_measures(spread[site]) | (model.version == 1)
        surely_worn |= lane.worn & (by_old_rules | ~wear.in_doubt(spread[site].context))

    start, end = first + MARGIN_EPOCHS, last - MARGIN_EPOCHS
    today = slice(MARGIN_EPOCHS, -MARGIN_EPOCHS)
    episodes = find_episodes(timeline, lanes, first)
    return Day(
        date=day,
        zones=zones,
        first_slot=start,
        timeline=timeline[today].copy(),
        lanes={site: lane[today].copy() for site, lane in lanes.items()},
        tracks={site: tracks[site].between(start, end) for site in near},
        episodes=[e for e in episodes if e.start < slot_start(end) and e.end > slot_start(start)],
        responses=dose_responses(doses, timeline, first, between=(start, end)),
        daytime_wear_minutes=int((surely_worn & counted)[today].sum()) * EPOCH_MINUTES,
        doubtful_minutes=int((timeline.worn & ~surely_worn & counted)[today].sum()) * EPOCH_MINUTES,
    )
