"""What each part of the verdict does: the share of epochs whose state or grade changes without it.

python -m benchmarks.ablation [--fitting]

Prints the table in docs/accuracy.md, for the half of the people that the evolution never saw.
"""

import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from datetime import date
from unittest.mock import patch

import numpy as np
from numpy.typing import NDArray

from benchmarks import wear
from benchmarks.parts import cohort, life, spells
from benchmarks.parts.tables import print_table
from evolution.decision.search import PASSES_ALL
from firmware_sim.routine import SIX_SITES, plan
from firmware_sim.wearer import Wearer
from inference.epoch import Site
from inference.interpreting import grades, rules
from inference.interpreting.day import DAYTIME_HOURS
from inference.interpreting.decision import INPUTS, event_classifiers
from inference.interpreting.model import Model, default_model
from inference.interpreting.states import judge
from inference.interpreting.track import Track
from inference.measuring.measure import measure_stream

Bands = Mapping[Site, Track]  # Worn together

MODEL = default_model()
HOUR_EPOCHS = 120
PASSING_SCORE = -1e31  # Even an epoch with no events is above it.


@dataclass(frozen=True)
class Variant:
    """The product with one part taken out."""

    model: Model = MODEL
    patched: Callable[[], AbstractContextManager[object]] = nullcontext
    changed_track: Callable[[Track], Track] = lambda track: track


def variants() -> Iterator[tuple[str, Variant]]:
    yield "The expression, which is forced to pass", Variant(replace(MODEL, own_decision=PASSES_ALL))
    yield "The events' scores, in the expression and the grades", Variant(_without_grader(), changed_track=_typical)
    yield "The events' scores, in the grades alone", Variant(_without_grader())
    yield "The size's backing of horizontal movement", Variant(patched=_setting(grades, "HORIZONTAL_SHARE", 0))
    yield "The size's backing of slow movement", Variant(patched=_setting(grades, "SLOW_HZ", 0))
    yield "The brief span", Variant(patched=_setting(grades, "LEAST_BRIEF_GRADE", 5))
    for rule in rules.RULES:
        if rule.state != rules.State.NO_DATA:
            others = [other for other in rules.RULES if other is not rule]
            yield f"The rule `{rule.reason.name.lower()}`", Variant(patched=_setting(rules, "RULES", others))


def real(*, fitting: bool) -> list[Bands]:
    """Each scripted recording, each set of bands that were worn together, and the whole recordings of life."""
    half = int(not fitting)
    cases = cohort.split(cohort.real_cases())[half]
    together = cohort.worn_together([case for case in cases if case.source == "imwsha"])
    found: list[Bands] = []
    for case in [*(case for case in cases if case.source != "imwsha"), *together]:
        found.append({site: life.measured(life.at_100_hz(path, site)[1], site, MODEL) for site, path in case.bands})
    for recording in cohort.split(life.recordings())[half]:
        found.append({"wrist": wear.track_of(recording)})
    return found


def with_chorea(*, fitting: bool) -> list[Bands]:
    return [{"wrist": spell.track} for spell in spells.all_spells(MODEL, fitting=fitting) if spell.rms_mg]


def simulated_day() -> list[Bands]:
    """The demo's day, which has what the recordings lack: a night, tremor, and six bands of which one is taken off."""
    wearer = Wearer(plan(1, date(2026, 6, 1)), 1)
    return [{site: Track.of(measure_stream(wearer.movement(site), site, MODEL.own_classifiers)) for site in SIX_SITES}]


def verdicts(recordings: Sequence[Bands], variant: Variant) -> NDArray[np.int8]:
    """A row of the state and the grade, for each measured epoch of each band."""
    parts = []
    with variant.patched():
        for bands in recordings:
            first = min(int(track.slot[0]) for track in bands.values())
            last = max(int(track.slot[-1]) for track in bands.values()) + 1
            tracks = {site: variant.changed_track(track).spread(first, last) for site, track in bands.items()}
            hour = np.arange(first, last) // HOUR_EPOCHS % 24
            daytime = (hour >= DAYTIME_HOURS[0]) & (hour < DAYTIME_HOURS[1])
            for site, lane in judge(tracks, variant.model, (hour >= 12).astype(np.intp), daytime).items():
                parts.append(np.column_stack([lane.state, lane.grade])[tracks[site].is_measured])
    return np.concatenate(parts)


def _setting(module: object, name: str, value: object) -> Callable[[], AbstractContextManager[object]]:
    return lambda: patch.object(module, name, value)


def _without_grader() -> Model:
    passing = {"grade_3": PASSING_SCORE, "grade_4": PASSING_SCORE / 2}
    return replace(MODEL, thresholds={part: each.model_copy(update=passing) for part, each in MODEL.thresholds.items()})


def _typical(track: Track) -> Track:
    """The track with one typical score in every epoch."""
    scores = {each.name: np.full(len(track), float(INPUTS[name].unit)) for name, each in event_classifiers().items()}
    return replace(track, scores=scores)


def main(*, fitting: bool) -> None:
    sets = {
        "Real": real(fitting=fitting),
        "Chorea over real life": with_chorea(fitting=fitting),
        "The demo's day": simulated_day(),
    }
    whole = {name: verdicts(recordings, Variant()) for name, recordings in sets.items()}
    rows = []
    for label, variant in variants():
        changed = [(verdicts(sets[name], variant) != whole[name]).any(axis=1) for name in sets]
        rows.append([label, *(f"{each.mean():.1%} ({each.sum():,})" for each in changed)])
    print_table(["Without", *(f"{name}: {len(whole[name]):,} epochs" for name in sets)], rows)


if __name__ == "__main__":
    main(fitting="--fitting" in sys.argv)
