"""The kinds of input and the grids that can be asked for, with the papers' defaults."""

import re
from dataclasses import replace

from evolution.engine import Budget
from evolution.ircgp import Ircgp
from inference.errors import InputError
from inference.measuring.windows import COMMON_BANDWIDTH_HZ, UNITS, Encoding, Input, Sensor

LARGEST_SIDE = 20


def species_for(
    encoding: Encoding,
    sensor: Sensor = "accelerometer",
    threshold: float | None = None,
    window: int | None = None,
    grid: str = "6x6",
    bandwidth_hz: float | None = None,
) -> Ircgp:
    """A `bandwidth_hz` of 0 is no limit."""
    sides = sides_of_grid(grid)
    events = encoding == "directional_changes"
    if threshold is not None and not 0 < threshold < 1:
        raise InputError(f"--threshold is {threshold:g}; give a share between 0 and 1, such as 0.05")
    if window is not None and not 1 <= window <= 256:
        raise InputError(f"--window is {window}; give from 1 to 256")
    input = Input(
        sensor=sensor,
        encoding=encoding,
        unit=UNITS[sensor][0],
        threshold=(threshold or 0.05) if events else None,
        window=window or (1 if events else 32),
    )
    bandwidth_hz = COMMON_BANDWIDTH_HZ if bandwidth_hz is None else bandwidth_hz
    if bandwidth_hz and sensor != "finger_separation":
        if not 1 <= bandwidth_hz <= 45:
            raise InputError(f"--bandwidth is {bandwidth_hz:g}; give from 1 to 45 Hz, or 0 for no limit")
        input = input.model_copy(update={"bandwidth_hz": float(bandwidth_hz)})
    return Ircgp(input, *sides)


def sides_of_grid(grid: str) -> tuple[int, int]:
    """The rows and columns in a text such as 6x6."""
    found = re.fullmatch(r"(\d\d?)x(\d\d?)", grid.lower())
    if not found or not all(1 <= int(side) <= LARGEST_SIDE for side in found.groups()):
        raise InputError(f"--grid is {grid!r}; give rows and columns of up to {LARGEST_SIDE}, like 6x6")
    return int(found[1]), int(found[2])


def without_limit(species: Ircgp) -> Ircgp:
    return replace(species, input=Input(**species.input.model_dump(exclude={"bandwidth_hz"})))


def budget_for(species: Ircgp, population: int, generations: int | None, patience: int) -> Budget:
    return Budget(population, generations or (50 if species.input.threshold else 100), patience)


def describe(species: Ircgp) -> str:
    input = species.input
    what = f"{input.threshold:.0%} changes" if input.threshold else input.encoding.replace("_term_", "-term ")
    return f"{input.sensor}, {what}, window {input.window}, {species.rows}x{species.columns}"
