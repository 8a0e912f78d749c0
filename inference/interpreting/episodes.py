"""Episodes of grade 3 or more, and what followed each dose."""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime

from inference.doses import Dose
from inference.drugs import is_levodopa
from inference.epoch import EPOCH_S, Site, slot_start
from inference.interpreting.lanes import Lane, State
from inference.spans import bridged, spans

LONGEST_LULL_EPOCHS = 4  # Chorea waxes and wanes: two minutes' lull does not end an episode.
RESPONSE_EPOCHS = 4 * 3600 // EPOCH_S  # A levodopa dose has worn off after about four hours.
SAME_SITTING_EPOCHS = 30  # No levodopa acts within 15 minutes, so doses that close share what follows.
BEFORE_ONSET_EPOCHS = 20


@dataclass(frozen=True)
class Episode:
    start: datetime
    end: datetime
    peak_grade: int
    sites: tuple[Site, ...]

    @property
    def minutes(self) -> float:
        return (self.end - self.start).total_seconds() / 60


@dataclass(frozen=True, eq=False)
class DoseResponse:
    dose: Dose
    first_of_sitting: bool
    after: Lane  # From the dose's epoch to the next levodopa, for four hours at most. Empty for any other drug

    @property
    def followed(self) -> bool:
        return bool(len(self.after.state))

    @property
    def already_present(self) -> bool:
        return bool(self.after.significant[:1].any())

    @property
    def onset_minutes(self) -> float | None:
        """None if there was no onset to see: no grade 3 or more, or it had already begun."""
        if self.already_present or not self.after.significant.any():
            return None
        onset_s = int(self.after.significant.argmax()) * EPOCH_S - self.dose.time.timestamp() % EPOCH_S
        return round(onset_s / 60, 1)

    @property
    def onset_seen(self) -> bool:
        """False if most of the ten minutes before the onset was not assessed, so that it may have come earlier."""
        onset = int(self.after.significant.argmax()) if self.onset_minutes is not None else 0
        return bool(onset and self.after.assessed[max(onset - BEFORE_ONSET_EPOCHS, 0) : onset].mean() >= 0.5)

    @property
    def window_minutes(self) -> float:
        return len(self.after.state) * EPOCH_S / 60

    @property
    def assessed_minutes(self) -> float:
        return int(self.after.assessed.sum()) * EPOCH_S / 60

    @property
    def active_minutes(self) -> float:
        return int((self.after.state == State.ACTIVE).sum()) * EPOCH_S / 60

    @property
    def significant_minutes(self) -> float:
        return int(self.after.significant.sum()) * EPOCH_S / 60

    @property
    def still_minutes(self) -> float:
        return int(self.after.still.sum()) * EPOCH_S / 60

    @property
    def tremor_minutes(self) -> float:
        return int(self.after.tremor.sum()) * EPOCH_S / 60


def find_episodes(timeline: Lane, lanes: Mapping[Site, Lane], first_slot: int) -> list[Episode]:
    return [
        Episode(
            start=slot_start(first_slot + first),
            end=slot_start(first_slot + last),
            peak_grade=int(timeline.grade[first:last].max()),
            sites=tuple(site for site, lane in lanes.items() if lane[first:last].significant.any()),
        )
        for first, last in spans(bridged(timeline.significant, longest=LONGEST_LULL_EPOCHS, over=timeline.worn))
    ]


def dose_responses(
    doses: Sequence[Dose], timeline: Lane, first_slot: int, *, between: tuple[int, int]
) -> list[DoseResponse]:
    """For the doses in the slots `between`."""
    reach = range(between[0] - SAME_SITTING_EPOCHS, between[1] + RESPONSE_EPOCHS)
    near = [(dose, slot) for dose in doses if (slot := int(dose.time.timestamp()) // EPOCH_S) in reach]
    levodopa = sorted(slot for dose, slot in near if is_levodopa(dose.drug))
    responses, last = [], None
    for dose, start in sorted(near):
        end, first = start, False
        if is_levodopa(dose.drug):
            later = bisect_right(levodopa, start + SAME_SITTING_EPOCHS)
            end = min([start + RESPONSE_EPOCHS, *levodopa[later : later + 1]])
            first, last = last is None or last < start - SAME_SITTING_EPOCHS, start
        if between[0] <= start < between[1]:
            responses.append(DoseResponse(dose, first, timeline[start - first_slot : end - first_slot].copy()))
    return responses
