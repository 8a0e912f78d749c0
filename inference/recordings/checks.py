"""The checks that stand between a file and a silent misread: its rate, its unit, gravity, and its dates."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from inference.epoch import FIRST_YEAR, LAST_YEAR
from inference.errors import InputError
from inference.measuring.measure import real_rows
from inference.measuring.resample import longest_wait_us
from inference.measuring.samples import MG_PER_UNIT, US, Samples
from inference.recordings.source import Source
from inference.recordings.tables.time_column import DAY_US, FIRST_DATE_S, LAST_DATE_S

LEAST_RATE_HZ, GOOD_RATE_HZ = 20, 50
RATE_ALLOWANCE = 0.97  # For a crystal that runs slow
LONGEST_DAYS = 400
STEADY_SHARE = 0.4  # Of the acceleration's size. Gravity keeps it near 1, and without gravity it is near 0.
PLAUSIBLE_G = (0.4, 2.5)  # For a stated unit. A faulty sensor within this is read, and shown as unreliable.
GUESSABLE_G = (0.6, 1.6)
GOOD_G = (0.8, 1.2)
NO_GRAVITY = "lidwatch needs acceleration with gravity, so export the total or raw kind and not the linear"


def checked(blocks: Iterable[Samples], source: Source) -> Iterator[Samples]:
    """In mg. The first block with real samples decides; a later fault shows as unreliable or as no data."""
    scale, first_us, last_us, period_us = None, None, None, None
    for block in blocks:
        first_us = first_us or int(block.time_us[0])
        _check_dates(first_us, int(block.time_us[-1]))
        if period_us is None and len(block) > 1:
            period_us = _period_us(block, source)
        if scale is None and (real := real_rows(block)):
            scale = MG_PER_UNIT[_unit(real, period_us or US, source)]
        steps_us = np.diff(block.time_us, prepend=last_us or first_us)
        gaps_us = steps_us[steps_us > longest_wait_us(period_us or 0)]
        source.counts.update(kept=len(block), gaps=len(gaps_us), gap_us=int(gaps_us.sum()))
        last_us = int(block.time_us[-1])
        yield (
            block
            if scale in (None, 1)
            else replace(block, acc_mg=(block.acc_mg * np.float64(scale or 1)).astype(np.float32))
        )


def _check_dates(first_us: int, last_us: int) -> None:
    if first_us < FIRST_DATE_S * US or last_us >= LAST_DATE_S * US:
        raise InputError(f"its dates are outside {FIRST_YEAR} to {LAST_YEAR}; check the device's clock")
    if last_us - first_us > LONGEST_DAYS * DAY_US:
        raise InputError(f"its times span over {LONGEST_DAYS} days; check them, or split the file")


def _period_us(block: Samples, source: Source) -> float:
    steps_us = np.diff(block.time_us[:100_000])
    period_us = float(steps_us[steps_us <= 4 * np.percentile(steps_us, 75)].mean())
    rate_hz = US / period_us
    if rate_hz < LEAST_RATE_HZ * RATE_ALLOWANCE:
        raise InputError(
            f"its rate is {rate_hz:.3g} Hz, and lidwatch needs {LEAST_RATE_HZ} Hz; record at {GOOD_RATE_HZ} Hz or more"
        )
    source.notes.insert(0, f"{rate_hz:.4g} Hz")
    if rate_hz < GOOD_RATE_HZ * RATE_ALLOWANCE:
        source.warn(f"its rate is under {GOOD_RATE_HZ} Hz, so unfiltered scores such as eq1 may differ")
    return period_us


def _unit(real: Samples, period_us: float, source: Source) -> str:
    length = min(max(round(2 * US / period_us), 1), len(real))
    windows = real.acc_mg[: len(real) // length * length].reshape(-1, length, 3)
    windows = windows[:: max(len(windows) // 500, 1)].astype(np.float64)
    steady = np.linalg.norm(windows.mean(axis=1), axis=1)
    if np.median(steady / np.linalg.norm(windows, axis=2).mean(axis=1)) < STEADY_SHARE:
        raise InputError(f"gravity has been removed from it; {NO_GRAVITY}")
    size = float(np.median(steady))
    in_g = {unit: size * mg / 1000 for unit, mg in MG_PER_UNIT.items()}
    guess = next((unit for unit, g in in_g.items() if GUESSABLE_G[0] <= g <= GUESSABLE_G[1]), None)
    unit = source.options.units or source.unit
    if unit and not PLAUSIBLE_G[0] <= in_g[unit] <= PLAUSIBLE_G[1]:
        remedy = f"if its unit is really {guess}, give --units {guess}" if guess else NO_GRAVITY
        raise InputError(f"read as {unit}, gravity comes to {in_g[unit]:.3g} g and not 1 g; {remedy}")
    if not (unit := unit or guess):
        remedy = NO_GRAVITY if size < GUESSABLE_G[0] else "convert raw counts to g, or give --units"
        raise InputError(f"its steady size is {size:.3g}, which is not gravity in g, mg or m/s2; {remedy}")
    basis = "as --units says" if source.options.units else "as the file says" if source.unit else "assumed from gravity"
    source.notes.insert(1, f"in {unit}, {basis}")
    if not GOOD_G[0] <= in_g[unit] <= GOOD_G[1]:
        source.warn(f"gravity reads {in_g[unit]:.2f} g, so the sensor may need calibrating")
    return unit
