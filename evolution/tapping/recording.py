"""Reads a recording of the thumb and finger, and prepares it for classifiers."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import signal
from scipy.interpolate import CubicSpline

from inference.errors import InputError
from inference.measuring.samples import US, rising
from inference.measuring.windows import Floats
from inference.recordings.sheets.label_file import as_number
from inference.recordings.sheets.sheet import Row, read_sheet
from inference.recordings.tables.columns import is_time, seconds_per_unit

RATE_HZ = 60
RATES_HZ = (25, 500)
DURATIONS_S = (2, 600)
LONGEST_GAP_S = 0.2  # Anything longer could hide a tap.
LARGEST_CM = 30  # No hand opens this far.
CM_PER_UNIT = {"cm": 1.0, "mm": 0.1, "m": 100.0, "in": 2.54}
EXAMPLE = "time_s,separation_cm"
_ANGLE = re.compile(r"\b(azimuth|elevation|roll|yaw|pitch)\b")


@dataclass(frozen=True, eq=False)
class Hand:
    """At an even 60 Hz."""

    separation_cm: Floats | None
    angles_deg: Floats | None  # A column for each angle
    notes: list[str]


def read_hand(path: Path) -> Hand:
    rows = read_sheet(path, lambda names: len(names) > 1 and any(map(is_time, names)), example=EXAMPLE)
    try:
        return _hand(rows)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def separation_of(path: Path) -> Floats:
    if (separation_cm := read_hand(path).separation_cm) is None:
        raise InputError(f"{path}: it has no separation, and no thumb and finger positions; name them like {EXAMPLE}")
    return separation_cm


def preprocess(separation_cm: Floats) -> Floats:
    return scale_acceleration(np.diff(separation_cm, 2) * RATE_HZ**2)


def scale_acceleration(acceleration: Floats) -> Floats:
    """Section III-G: halve the rate, average pairs, clip to one SD about the mean, and scale to [0, 1]."""
    halved = acceleration[::2]
    smooth = (halved[:-1] + halved[1:]) / 2
    sd = smooth.std()
    return np.clip((smooth - smooth.mean()) / (2 * sd) + 0.5, 0, 1) if sd > 1e-6 else np.full(len(smooth), 0.5)


def _hand(rows: list[Row]) -> Hand:
    if len(rows) < 10:
        raise InputError("it has too few rows; record about 30 s")
    # A first row of words holds the units.
    units = rows.pop(0).cells if all(as_number(cell) is None for cell in rows[0].cells.values()) else {}
    names = {f"{key} {units.get(key, '').lower().strip('[]() ')}".strip(): key for key in rows[0].cells}
    time = next(filter(is_time, names))
    lengths = [name for name in names if re.search(r"\b(separation|distance|aperture)\b", name)][:1] or [
        next((name for name in names if re.search(rf"\b({digit})\b", name) and axis in name.split()), "")
        for digit in ("thumb", "finger|index")
        for axis in "xyz"
    ]
    lengths, angles = lengths if all(lengths) else [], list(filter(_ANGLE.search, names))
    if not lengths and not angles:
        raise InputError(f"no column of separation, position or orientation was found; name them like {EXAMPLE}")
    table = np.array(
        [[as_number(row.get(names[name])) for name in (time, *lengths, *angles)] for row in rows], dtype=np.float64
    )
    table = table[(np.abs(table) < 1e19).all(axis=1)]
    time_s = (table[:, 0] - table[:1, 0].sum()) * (seconds_per_unit(time) or 1)
    kept = rising(np.clip(time_s * US, -1e18, 1e18).astype(np.int64), -1)
    notes = [f"{len(rows) - kept.sum()} rows were empty or out of order, and were left out"] * bool(
        kept.sum() < len(rows)
    )
    positions = table[kept, 1 : 1 + len(lengths)] * [_cm_per_unit(name) for name in lengths]
    turns = table[kept, 1 + len(lengths) :] * [180 / np.pi if "rad" in name else 1 for name in angles]
    columns = [np.unwrap(turns, period=360, axis=0)]
    if lengths:
        apart = positions[:, 0] if len(lengths) == 1 else np.linalg.norm(positions[:, :3] - positions[:, 3:], axis=1)
        if len(apart) and np.percentile(apart, 95) > LARGEST_CM:
            raise InputError(f"the fingers are {apart.max():.0f} cm apart; check the unit in the header")
        columns.insert(0, apart[:, None])
    even = _at_60_hz(time_s[kept], np.hstack(columns))
    return Hand(even[:, 0].copy() if lengths else None, even[:, bool(lengths) :] if angles else None, notes)


def _cm_per_unit(name: str) -> float:
    if (unit := name.split()[-1]) not in CM_PER_UNIT:
        raise InputError(f"the column {name!r} has no unit; end its name with _cm, _mm or _m")
    return CM_PER_UNIT[unit]


def _at_60_hz(time_s: Floats, values: Floats) -> Floats:
    if len(time_s) < 10 or not DURATIONS_S[0] <= time_s[-1] <= DURATIONS_S[1]:
        raise InputError(
            f"it must hold from {DURATIONS_S[0]} to {DURATIONS_S[1]} s of numbers; check the unit of its times"
        )
    rate_hz, gap_s = (len(time_s) - 1) / time_s[-1], np.diff(time_s).max()
    if not RATES_HZ[0] <= rate_hz <= RATES_HZ[1]:
        raise InputError(f"its rate is {rate_hz:.3g} Hz; record at about {RATE_HZ} Hz")
    if gap_s > LONGEST_GAP_S:
        raise InputError(f"it has a gap of {gap_s:.2g} s, which could hide a tap; use the part before or after it")
    steps = np.arange(len(time_s)) / rate_hz
    if np.abs(time_s - steps).max() < 0.001:  # Even, but for the rounding of its times
        time_s = steps
        if abs(rate_hz / RATE_HZ - 1) < 1e-4:
            return values
    factor = int(np.ceil(rate_hz / RATE_HZ - 0.1))
    fine = CubicSpline(time_s, values)(np.arange(int(time_s[-1] * RATE_HZ * factor) + 1) / (RATE_HZ * factor))
    return np.asarray(
        signal.resample_poly(fine, 1, factor, window=("kaiser", 9.0), padtype="line") if factor > 1 else fine
    )
