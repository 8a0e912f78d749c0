"""Tells a band on a table from a band on someone who lies still. Inputs have a row for every slot."""

from collections.abc import Iterator

import numpy as np

from inference.interpreting.stillness import OFF_RANGE_MG, PER_MINUTE, motionless
from inference.interpreting.track import Contexts
from inference.spans import Mask, spans

OFF_EPOCHS = 90 * PER_MINUTE  # actipy's length, since sleepers lie as still as a table for nearly an hour
HOUR_EPOCHS = 56 * PER_MINUTE  # GGIR's hour, less the handling at each end
BRIEF_EPOCHS = 10 * PER_MINUTE
LEFT_BEHIND_WALK_EPOCHS = 2
NEAR_EPOCHS = 2 * PER_MINUTE

COOL_C = 26  # Worn loggers read less at times, so this counts only with a fall or a long stillness.
COOLING_C = 2
WARM_C, STEADY_C = 28, 1.5  # Off the skin, a band would have cooled by more than this in an hour.
SKIN_C = 30  # A room in summer can be warm too, so only this much is proof of wear.
PLACEHOLDER_C = 5  # Colder is likelier a logger's 0 than a reading.
LONGEST_WARM_EPOCHS = 180 * PER_MINUTE  # Beyond this, the sun or a charger is likelier than a sleeper.


def left_behind(context: Contexts, walking_elsewhere: Mask) -> Mask:
    """Motionless for 10 minutes in which another band went for a walk."""
    off = np.zeros(len(context), dtype=bool)
    if walking_elsewhere.any():
        seen = walking_elsewhere & np.isfinite(context["movement_mg"])
        for first, last in spans(motionless(context, BRIEF_EPOCHS)):
            off[first:last] = seen[first:last].sum() >= LEFT_BEHIND_WALK_EPOCHS
    return off


def put_down(context: Contexts, daytime: Mask) -> Mask:
    """Motionless and cooling; or, unless it stays warm, for 90 minutes, or for an hour by day with no sign of a nap."""
    off = _cooled(context)
    for first, last in _hours_unless_warm(context, WARM_C):
        if daytime[first:last].mean() >= 0.5 and not _turns_over(context, first, last):
            off[first:last] = True
        elif last - first >= OFF_EPOCHS:
            off[first:last] |= motionless(context[first:last], OFF_EPOCHS)
    return off


def in_doubt(context: Contexts) -> Mask:
    """Where a table cannot be ruled out. It is no part of a day's enough wear, whatever its state."""
    doubt = _cooled(context)
    for first, last in _hours_unless_warm(context, SKIN_C):
        doubt[first:last] = True
    return doubt


def _turns_over(context: Contexts, first: int, last: int) -> bool:
    """A sleeper takes a new posture and lies still again, within the stretch or just beside it."""
    postures, reach = context["mean_mg"][first:last], BRIEF_EPOCHS + NEAR_EPOCHS
    beside = context[max(first - reach, 0) : first], context[last : last + reach]
    return bool((np.nanmax(postures, axis=0) - np.nanmin(postures, axis=0)).max() >= OFF_RANGE_MG) or any(
        len(part) >= BRIEF_EPOCHS and motionless(part, BRIEF_EPOCHS).any() for part in beside
    )


def _hours_unless_warm(context: Contexts, warm_c: float) -> Iterator[tuple[int, int]]:
    for first, last in spans(motionless(context, HOUR_EPOCHS)):
        least_c, fall_c = _temperatures(context, first, last)
        if not (least_c >= warm_c and fall_c < STEADY_C and last - first <= LONGEST_WARM_EPOCHS):
            yield first, last


def _cooled(context: Contexts) -> Mask:
    cooled = np.zeros(len(context), dtype=bool)
    if np.isfinite(context["temperature_c"]).any():
        for first, last in spans(motionless(context, BRIEF_EPOCHS)):
            least_c, fall_c = _temperatures(context, first, last)
            cooled[first:last] = least_c < COOL_C and (fall_c >= COOLING_C or last - first >= HOUR_EPOCHS)
    return cooled


def _temperatures(context: Contexts, first: int, last: int) -> tuple[float, float]:
    """The least in a stretch, and how far that is under the greatest around its start. NaN if none was read."""
    readings = np.where(context["temperature_c"] >= PLACEHOLDER_C, context["temperature_c"], np.nan)
    least_c = float(np.fmin.reduce(readings[first:last]))
    return least_c, float(np.fmax.reduce(readings[max(first - NEAR_EPOCHS, 0) : first + NEAR_EPOCHS])) - least_c
