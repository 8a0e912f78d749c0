"""What a band's context shows, epoch by epoch. docs/method.md gives the reason for each limit."""

import numpy as np
from numpy.typing import NDArray

from inference.epoch import Site, body_part
from inference.interpreting.track import Contexts
from inference.spans import Mask, bridged, running_median

GRAVITY_MG = 1000
GRAVITY_ERROR_MG = 200  # Uncalibrated sensors are out by up to about half of this.
RESTING_SD_MG = 50
STUCK_OTHER_RANGE_MG = 17  # More than one step of the coarsest sensor, 8 bits over 4 g

WALK_MOVEMENT_MG = 60  # About Straczkiewicz's 0.3 g peak to peak, halved for a shuffling gait
RHYTHM = 0.36  # Simulated chorea stays under this periodicity; level walking lies above it.
WEAK_RHYTHM = 0.26  # Stairs break the rhythm, so less will do where the movement is mostly vertical.
MOSTLY_VERTICAL = 0.45  # Movement with no preferred direction has a third.
PARTLY_VERTICAL = 0.25  # Under this, a rhythm at the wrist is hand work: every step lifts the whole body.
BARELY_VERTICAL = 0.15  # Even a slow walk lifts the trunk this much. Swaying over a table does not.
RUNNING_MG = 800  # A runner's arms swing so hard that the vertical share says nothing.
HEEL_STRIKE_SHARE = 0.25  # A leg swings level, but each landing is a shock above 3.5 Hz.
HAND_STRIKE_SHARE = 0.3  # The body cushions a step on its way to the wrist. A clap is not cushioned.
STEP_PACE_HZ = 1.1  # Slow steps are still quicker than this. The body's sway in ironing is slower.
BOUNCING, FAINT_RHYTHM = 0.4, 0.21  # The vertical share and periodicity that stairs keep when the cadence wanders
CEASELESS = 0.55  # The floor as a share of the size. A walk does not stop dead every few seconds, and chorea may.
SLOW_WALK_MG = 100  # At the wrist. Under this, a faint rhythm is as likely to be hand work.
SLOW_WALK_REPETITION = 0.24

TURN_DEG = 13  # Between chorea's own swings and folding clothes, at the size below
TURN_AT_MG = 250  # Larger flings swing the limb further, so above this the limit grows as the root of the size.
TURN_EPOCHS = 5
REPETITION = 0.28  # Just above what irregular movement shows by chance
PLAIN_REPETITION = 0.45
MOST_REPETITION_SHARED = 0.4  # So that a walk does not lend its rhythm to the chorea before it
# Very slow movement fits few swings in a window, so it repeats by chance. Real strokes also keep to a line.
VERY_SLOW_HZ, VERY_SLOW_DISCOUNT, ALONG_A_LINE = 1.1, 0.65, 0.72

WRITHING_HZ = 0.7  # A real change of posture starts and stops, which makes its pace quicker than this.

TREMOR_SHARE = 0.5  # One narrow peak holds most of the power.
TREMOR_MG = 30  # A weaker tremor cannot lift a score to any threshold.
QUICK_SHARE = 0.5  # Chorea is mostly slower than 3.5 Hz.
STIRRING_MG = 30  # Well above breathing, and kept up for most of an epoch


def faulty(context: Contexts) -> Mask:
    """One axis stuck while another moves, or gravity that reads wrong."""
    span = context["max_mg"] - context["min_mg"]
    stuck = (span.min(axis=1) == 0) & (span.max(axis=1) >= STUCK_OTHER_RANGE_MG)
    variance = context["variance_mg2"].sum(axis=1)
    # Movement only adds to the magnitude's RMS, so too little is a fault at any time.
    rms = np.sqrt((context["mean_mg"] ** 2).sum(axis=1) + variance)
    too_much = (variance < RESTING_SD_MG**2) & (rms > GRAVITY_MG + GRAVITY_ERROR_MG)
    result: Mask = stuck | too_much | (rms < GRAVITY_MG - GRAVITY_ERROR_MG)
    return result


def frozen(context: Contexts) -> Mask:
    """The very same reading throughout, which no living wearer gives."""
    result: Mask = (context["max_mg"] == context["min_mg"]).all(axis=1)
    return result


def tremor(context: Contexts) -> Mask:
    result: Mask = (context["tremor_share"] >= TREMOR_SHARE) & (context["tremor_mg"] >= TREMOR_MG)
    return result


def walking(context: Contexts, site: Site, *, large: Mask) -> Mask:
    rhythm, vertical, fast = context["periodicity"], context["vertical_share"], context["fast_share"]
    repeats = repetition(context)
    steady, uneven = rhythm >= RHYTHM, (rhythm >= WEAK_RHYTHM) & (repeats >= REPETITION)
    if body_part(site) == "wrist":
        # In a slow walk the arm hardly swings. A rhythm so faint counts only where no grade could hide under it.
        slow = (repeats >= SLOW_WALK_REPETITION) & (context["size_mg"] >= SLOW_WALK_MG) & ~large
        steps = ((steady | slow) & (vertical >= PARTLY_VERTICAL)) | (uneven & (vertical >= MOSTLY_VERTICAL))
        steps = (steps & (fast < HAND_STRIKE_SHARE)) | (steady & (context["movement_mg"] >= RUNNING_MG))
    else:
        landing = (body_part(site) == "leg") & (fast >= HEEL_STRIKE_SHARE) & (vertical >= PARTLY_VERTICAL)
        steps = (steady & (vertical >= BARELY_VERTICAL)) | (uneven & (landing | (vertical >= MOSTLY_VERTICAL)))
    return unbroken_walk(context, steps & (context["pace_hz"] >= STEP_PACE_HZ))


def unbroken_walk(context: Contexts, steps: Mask) -> Mask:
    """A landing or a corner breaks the rhythm for up to a minute without ending the walk."""
    moving = (context["movement_mg"] >= WALK_MOVEMENT_MG) & ~tremor(context)
    return bridged(steps & moving, longest=2, over=moving)


def might_be_steps(context: Contexts, site: Site) -> Mask:
    """Too uneven to be called a walk, as on stairs or with a stick, but too like one to be graded."""
    rhythm, vertical = (running_median(context[name], 3) for name in ("periodicity", "vertical_share"))
    ceaseless = running_median(context["floor_mg"] / (context["size_mg"] + 1), 3) >= CEASELESS
    bouncing = (vertical >= BOUNCING) & (rhythm >= FAINT_RHYTHM) & ceaseless
    landing = (body_part(site) == "leg") & (context["fast_share"] >= HEEL_STRIKE_SHARE) & (rhythm >= WEAK_RHYTHM)
    return np.asarray((bouncing | landing | (rhythm >= RHYTHM)) & (context["pace_hz"] >= STEP_PACE_HZ))


def turning(context: Contexts) -> Mask:
    """The limb keeps going to new postures, as in reaching, folding and moving about."""
    limit_deg = TURN_DEG * np.sqrt(np.maximum(context["size_mg"] / TURN_AT_MG, 1))
    return running_median(context["turn_deg"] / limit_deg, TURN_EPOCHS) >= 1


def repetition(context: Contexts) -> NDArray[np.float64]:
    """Over an epoch and its neighbours. They weigh by their size, so that a still one has no say."""
    weight = np.nan_to_num(context["size_mg"])
    each = np.minimum(np.nan_to_num(_beyond_chance(context)), MOST_REPETITION_SHARED) * weight
    return np.asarray(np.convolve(each, np.ones(3))[1:-1] / (np.convolve(weight, np.ones(3))[1:-1] + 1e-9))


def plainly_repeating(context: Contexts) -> Mask:
    return running_median(_beyond_chance(context), 3) >= PLAIN_REPETITION


def _beyond_chance(context: Contexts) -> NDArray[np.float64]:
    by_chance = (context["pace_hz"] < VERY_SLOW_HZ) & (context["line_share"] < ALONG_A_LINE)
    return np.asarray(context["repetition"] * np.where(by_chance, VERY_SLOW_DISCOUNT, 1))


def writhing_mg(context: Contexts) -> NDArray[np.float64]:
    """The RMS of movement that is kept up, and is too slow to count in the size. 0 for any other."""
    whole_mg = np.sqrt(context["variance_mg2"].sum(axis=1))
    return running_median(np.where(context["pace_hz"] < WRITHING_HZ, whole_mg, whole_mg * 0), 3)


def quick(context: Contexts) -> Mask:
    """Mostly faster than chorea, even with a tremor's own peak left out."""
    peak = context["tremor_share"]
    result: Mask = context["fast_share"] - peak >= QUICK_SHARE * (1 - peak)
    return result


def fast_mg(context: Contexts) -> NDArray[np.float64]:
    """The RMS at 3.5-8 Hz. The tremor's RMS and its share give the whole that the shares are of."""
    return np.asarray(context["tremor_mg"] * np.sqrt(context["fast_share"] / np.maximum(context["tremor_share"], 1e-4)))


def stirring(context: Contexts) -> Mask:
    result: Mask = context["movement_mg"] >= STIRRING_MG
    return result
