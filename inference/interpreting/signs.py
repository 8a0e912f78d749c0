"""What a band's context plainly shows: a faulty sensor, tremor, steps, or large movement.

None of these decides whether movement is chorea. That is left to the evolved expression in `decision`.
"""

import numpy as np
from numpy.typing import NDArray

from inference.epoch import Site, body_part
from inference.interpreting.track import Contexts
from inference.spans import Mask, bridged, running_median, spans

GRAVITY_MG = 1000
GRAVITY_ERROR_MG = 200  # Uncalibrated sensors are out by up to about half of this.
RESTING_SD_MG = 50
STUCK_OTHER_RANGE_MG = 17  # More than one step of the coarsest sensor, 8 bits over 4 g

TREMOR_SHARE = 0.5  # One narrow peak holds most of the power.
TREMOR_MG = 30  # A weaker tremor cannot lift a score to any threshold.
TREMOR_EPOCHS = 2
SHAKE_CREST = 6.5  # A wave's range is 2.8 times its SD, and 6.9 times if it lasts for only 5 s of the 30.

WALK_MG = 60  # About Straczkiewicz's 0.3 g peak to peak, halved for a shuffling gait
RUNNING_MG = 800  # A runner's arms swing so hard that the vertical share says nothing.
STEP_PACE_HZ = 1.1  # Slow steps are still quicker than this. The body's sway in ironing is slower.
RHYTHM = 0.36  # Irregular movement stays under this periodicity, and a walk on the flat lies above it.
STAIRS_RHYTHM = 0.26  # Stairs break the rhythm, so less will do where the movement is mostly vertical.
MOSTLY_VERTICAL = 0.45  # Movement with no preferred direction has a third.
LIFTED_AT_WRIST = 0.25  # Every step lifts the whole body. A rhythm with a smaller vertical share is hand work.
LIFTED_ELSEWHERE = 0.15  # A leg's own swing is horizontal, and a slow walk lifts the trunk little.
CLAP_SHARE = 0.3  # The body cushions a step on its way to the wrist. A clap has this much above 3.5 Hz.
WALK_BREAK_EPOCHS = 2  # A landing or a corner breaks the rhythm for up to a minute.

QUICK_WEIGHT = 0.77  # Hand work has much of its power above 3.5 Hz, and chorea little.
WRITHING_HZ = 0.7  # A real change of posture starts and stops, which makes its pace quicker than this.

STIRRING_MG = 30  # Well above breathing, and kept up for most of an epoch


def faulty(context: Contexts) -> Mask:
    """One axis is stuck while another moves, or gravity reads wrong."""
    range_mg = context["max_mg"] - context["min_mg"]
    stuck = (range_mg.min(axis=1) == 0) & (range_mg.max(axis=1) >= STUCK_OTHER_RANGE_MG)
    variance_mg2 = context["variance_mg2"].sum(axis=1)
    rms_mg = np.sqrt((context["mean_mg"] ** 2).sum(axis=1) + variance_mg2)
    # Movement only adds to the magnitude's RMS, so too little is a fault at any time.
    too_little = rms_mg < GRAVITY_MG - GRAVITY_ERROR_MG
    too_much = (variance_mg2 < RESTING_SD_MG**2) & (rms_mg > GRAVITY_MG + GRAVITY_ERROR_MG)
    return np.asarray(stuck | too_little | too_much)


def frozen(context: Contexts) -> Mask:
    """The very same reading throughout, which no living wearer gives."""
    return np.asarray((context["max_mg"] == context["min_mg"]).all(axis=1))


def tremor(context: Contexts) -> Mask:
    """A narrow peak at 3.5-8 Hz that lasts. A shake of a few seconds has such a peak too, but fills no epoch."""
    peaked = (context["tremor_share"] >= TREMOR_SHARE) & (context["tremor_mg"] >= TREMOR_MG)
    lasting = np.zeros(len(context), dtype=bool)
    for first, last in spans(peaked):
        if last - first >= TREMOR_EPOCHS:
            lasting[first:last] = _crests(context[first:last]).min() < SHAKE_CREST
    return lasting


def _crests(context: Contexts) -> NDArray[np.float32]:
    """Each epoch's range over its SD, on three axes. The briefer the movement, the higher it is."""
    range_mg = np.linalg.norm(context["max_mg"] - context["min_mg"], axis=1)
    sd_mg = np.sqrt(context["variance_mg2"].sum(axis=1))
    return np.asarray(range_mg / np.maximum(sd_mg, 1))


def steps(context: Contexts, site: Site, *, trembling: Mask) -> Mask:
    """A plain walk: a rhythm, at the pace of steps, that lifts the body."""
    vertical = context["vertical_share"]
    steady = context["periodicity"] >= RHYTHM
    on_stairs = (context["periodicity"] >= STAIRS_RHYTHM) & (vertical >= MOSTLY_VERTICAL)
    if body_part(site) == "wrist":
        cushioned = context["fast_share"] < CLAP_SHARE
        walking = ((steady & (vertical >= LIFTED_AT_WRIST)) | on_stairs) & cushioned
        running = steady & (context["movement_mg"] >= RUNNING_MG)
        stepping = walking | running
    else:
        stepping = (steady & (vertical >= LIFTED_ELSEWHERE)) | on_stairs
    moving = (context["movement_mg"] >= WALK_MG) & ~trembling
    stepping &= moving & (context["pace_hz"] >= STEP_PACE_HZ)
    return bridged(stepping, longest=WALK_BREAK_EPOCHS, over=moving)


def kept_up_mg(context: Contexts) -> NDArray[np.float64]:
    """The size that is kept up for two epochs of three, or more where it misses quicker or slower movement."""
    quick_mg = QUICK_WEIGHT * np.hypot(context["size_mg"], fast_mg(context))
    whole_mg = np.sqrt(context["variance_mg2"].sum(axis=1))
    writhing_mg = np.where(context["pace_hz"] < WRITHING_HZ, whole_mg, 0)
    return running_median(np.maximum.reduce([context["size_mg"], quick_mg, writhing_mg]), 3)


def fast_mg(context: Contexts) -> NDArray[np.float64]:
    """The RMS at 3.5-8 Hz. The tremor's RMS and its share give the whole that the shares are of."""
    whole_mg = context["tremor_mg"] / np.sqrt(np.maximum(context["tremor_share"], 1e-4))
    return np.asarray(whole_mg * np.sqrt(context["fast_share"]))


def stirring(context: Contexts) -> Mask:
    """More movement than a sleeper makes."""
    return np.asarray(context["movement_mg"] >= STIRRING_MG)
