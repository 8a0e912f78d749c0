"""What a band's context shows, epoch by epoch. docs/method.md gives the reason for each limit."""

import numpy as np
from numpy.typing import NDArray

from inference.epoch import Site, body_part
from inference.spans import Mask, bridged

Contexts = NDArray[np.void]

GRAVITY_MG = 1000
GRAVITY_ERROR_MG = 200  # Uncalibrated sensors are out by up to about half of this.
RESTING_SD_MG = 50
STUCK_OTHER_RANGE_MG = 17  # More than one step of the coarsest sensor, 8 bits over 4 g

WALK_MOVEMENT_MG = 60  # About Straczkiewicz's 0.3 g peak to peak, halved for a shuffling gait
RHYTHM = 0.36  # Simulated chorea stays under this periodicity; level walking lies above it.
WEAK_RHYTHM = 0.26  # Stairs break the rhythm, so less will do where the movement is mostly vertical.
MOSTLY_VERTICAL = 0.45  # Movement with no preferred direction has a third.
PARTLY_VERTICAL = 0.25  # Under this, a rhythm at the wrist is hand work: every step lifts the whole body.
RUNNING_MG = 800  # A runner's arms swing so hard that the vertical share says nothing.
HEEL_STRIKE_SHARE = 0.25  # A leg swings level, but each landing is a shock above 3.5 Hz.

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


def walking(context: Contexts, site: Site, *, suspect: Mask) -> Mask:
    """`suspect` is where the movement scores like chorea."""
    rhythm, vertical, size = context["periodicity"], context["vertical_share"], context["movement_mg"]
    steady, bouncing = rhythm >= RHYTHM, vertical >= MOSTLY_VERTICAL
    if body_part(site) == "wrist":
        steady &= (vertical >= PARTLY_VERTICAL) | (size >= RUNNING_MG) | suspect
    elif body_part(site) == "leg":
        bouncing |= context["fast_share"] >= HEEL_STRIKE_SHARE
    moving = (size >= WALK_MOVEMENT_MG) & ~tremor(context)
    # A landing or a corner breaks the rhythm for up to a minute without ending the walk.
    return bridged((steady | (bouncing & (rhythm >= WEAK_RHYTHM))) & moving, longest=2, over=moving)


def rhythmic(context: Contexts) -> Mask:
    result: Mask = context["periodicity"] >= RHYTHM
    return result


def quick(context: Contexts) -> Mask:
    """Mostly faster than chorea, even with a tremor's own peak left out."""
    peak = context["tremor_share"]
    result: Mask = context["fast_share"] - peak >= QUICK_SHARE * (1 - peak)
    return result


def stirring(context: Contexts) -> Mask:
    result: Mask = context["movement_mg"] >= STIRRING_MG
    return result
