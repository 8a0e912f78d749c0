"""Today's rules. Short ones set aside what cannot be judged, and the model's decision grades the rest."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from inference.epoch import Site, body_part
from inference.interpreting import signs, stillness, wear
from inference.interpreting.grades import Grading
from inference.interpreting.lanes import Lane, Reason, State, Verdicts
from inference.interpreting.model import Model
from inference.interpreting.track import Track
from inference.spans import Mask, without_short

# Other movement adds to chorea, so it takes this many times grade 3's least size to hide that grade.
HIDING_FACTOR = 1.3
# Ratings seldom hold purposeful movement, so a fit has no say in calling more than this calm.
MOST_CALM_MG = 175
TURN_IN_BED_EPOCHS = 1


class Band:
    """One band's epochs, and their states so far. Each is assessed until a rule takes it."""

    def __init__(self, track: Track, site: Site, model: Model) -> None:
        self.track = track
        self.context = track.context
        self.site = site
        self.model = model
        self.state = np.full(len(track), State.ASSESSED, dtype=np.int8)
        self.reason = np.zeros(len(track), dtype=np.int8)

    @property
    def assessed(self) -> Mask:
        return np.equal(self.state, State.ASSESSED)

    @cached_property
    def tremor(self) -> Mask:
        return signs.tremor(self.context)

    @cached_property
    def steps(self) -> Mask:
        return signs.steps(self.context, self.site, trembling=self.tremor)

    @cached_property
    def faulty(self) -> Mask:
        return signs.faulty(self.context)

    @cached_property
    def large_mg(self) -> float:
        """The size of movement that could hide grade 3."""
        return min(HIDING_FACTOR * self.model.thresholds_at(self.site).movement_mg, MOST_CALM_MG)

    @cached_property
    def grading(self) -> Grading:
        """The grades of what is assessed when they are first asked for. Later rules do not change them."""
        return Grading(self.track, self.site, self.assessed, self.model)


@dataclass
class Body:
    """All the bands together."""

    bands: list[Band]
    night: NDArray[np.intp]  # The number of each epoch's noon-to-noon day
    daytime: Mask

    @cached_property
    def walking(self) -> Mask:
        """A leg or the trunk takes steps."""
        walking = np.zeros_like(self.daytime)
        for band in self.bands:
            if body_part(band.site) in ("leg", "trunk"):
                walking |= band.steps & band.model.scored(band.track) & ~band.faulty
        return walking

    @cached_property
    def resting(self) -> Mask:
        """Every worn band lies as in sleep. It reads the states so far, so only the last rule may ask."""
        awake = np.zeros_like(self.daytime)
        for band in self.bands:
            worn = band.state >= State.ASSESSED
            stirring = without_short(signs.stirring(band.context), shortest=TURN_IN_BED_EPOCHS + 1)
            lying = stillness.sleep_period(band.context, worn=worn, night=self.night) & ~stirring
            awake |= worn & ~(lying & band.assessed)
        return ~awake


class Rule(NamedTuple):
    """A reason to set epochs aside, the state that they then have, and how to find them."""

    reason: Reason
    state: State
    fits: Callable[[Band, Body], Mask]


def _large_under_tremor(band: Band, _: Body) -> Mask:
    return np.asarray(band.tremor & (band.context["size_mg"] >= band.large_mg))


def _large_and_ungraded(band: Band, _: Body) -> Mask:
    """A mild grade stands through a burst of large movement, but not through minutes of it."""
    grade = band.grading.grade
    large = signs.kept_up_mg(band.context) >= band.large_mg
    stays_large = band.grading.severity.size_mg >= band.large_mg
    return np.asarray((large & (grade == 0)) | (stays_large & (grade < 3)))


# The first that fits gives the state, and what none fits is assessed. The decision sees what is left after `steps`.
RULES = (
    Rule(Reason.TOO_FEW_SAMPLES, State.NO_DATA, lambda band, _: ~band.track.is_measured),
    Rule(Reason.NOT_SCORED, State.NO_DATA, lambda band, _: ~band.model.scored(band.track)),
    Rule(Reason.FAULTY_SENSOR, State.UNRELIABLE, lambda band, _: band.faulty),
    Rule(Reason.LEFT_BEHIND, State.NOT_WORN, lambda band, body: wear.left_behind(band.context, body.walking)),
    Rule(Reason.COLD, State.NOT_WORN, lambda band, _: wear.cold(band.context)),
    Rule(Reason.PUT_DOWN, State.NOT_WORN, lambda band, body: wear.put_down(band.context, body.daytime)),
    Rule(Reason.FROZEN_SENSOR, State.UNRELIABLE, lambda band, _: signs.frozen(band.context)),
    Rule(Reason.BODY_WALKING, State.WALKING, lambda _, body: body.walking),
    Rule(Reason.LARGE_WITH_TREMOR, State.ACTIVE, _large_under_tremor),
    Rule(Reason.TREMOR, State.TREMOR, lambda band, _: band.tremor),
    Rule(Reason.STEPS, State.WALKING, lambda band, _: band.steps),
    Rule(Reason.LARGE_MOVEMENT, State.ACTIVE, _large_and_ungraded),
    Rule(Reason.SLEEP_POSTURE, State.ASLEEP, lambda _, body: body.resting),
)
# The reasons of the epochs that the decision saw: its own, and those of the rules from `large_movement` on
SEEN_BY_DECISION = (
    Reason.TOO_SMALL,
    Reason.TOO_BRIEF,
    Reason.NOT_CHOREA,
    Reason.CHOREA,
    Reason.LARGE_MOVEMENT,
    Reason.SLEEP_POSTURE,
)


def judge(tracks: Mapping[Site, Track], model: Model, night: NDArray[np.intp], daytime: Mask) -> dict[Site, Verdicts]:
    """The state, grade and reason of each band's epochs."""
    bands = [Band(track, site, model) for site, track in tracks.items()]
    _set_aside(Body(bands, night, daytime), RULES)
    return {band.site: _verdicts(band) for band in bands}


def grading_behind(lane: Lane, track: Track, site: Site, model: Model) -> Grading:
    """The steps to the grades of a lane that today's rules judged. The track has a row for each of its epochs."""
    return Grading(track, site, np.isin(lane.reason, SEEN_BY_DECISION), model)


def _set_aside(body: Body, rules: Sequence[Rule]) -> None:
    for rule in rules:
        for band in body.bands:
            taken = rule.fits(band, body) & band.assessed
            band.state[taken] = rule.state
            band.reason[taken] = rule.reason


def _verdicts(band: Band) -> Verdicts:
    return Verdicts(
        state=band.state,
        grade=band.grading.grade * band.assessed,
        reason=np.where(band.assessed, band.grading.reason, band.reason),
    )
