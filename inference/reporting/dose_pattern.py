"""What follows a dose of levodopa, beside what the same doses give when each day's are shifted at random.

A day's doses keep their spacing, and turn round its waking hours as on a dial. So whatever the day holds, and however
long each activity lasts, the shifted times meet it as often as the true ones would by chance.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from inference.epoch import EPOCH_S
from inference.interpreting.day import ENOUGH_DAYS, Day, findings_of
from inference.interpreting.episodes import RESPONSE_EPOCHS
from inference.interpreting.lanes import EPOCH_MINUTES
from inference.reporting.patterns import FINDINGS, Floats, log_level
from inference.reporting.report import Report

BIN_MINUTES = 10
PEAK_MINUTES = (30, 150)  # When an oral dose acts most
SHIFTS = 399
CHANCE = 0.025  # Half of the 5% that a clinician would allow, since real days are not quite alike all round the dial
TESTED_MG = (3, 60)  # So that one bout of sport weighs no more than an hour of mild chorea
LEAST_DOSES = 6

_BIN_EPOCHS = round(BIN_MINUTES / EPOCH_MINUTES)
_BINS = RESPONSE_EPOCHS // _BIN_EPOCHS
_PEAK_BINS = slice(PEAK_MINUTES[0] // BIN_MINUTES, PEAK_MINUTES[1] // BIN_MINUTES)
_SIGNALS = ("awake", "level", "tested", *FINDINGS)
_UNSHIFTED = 0  # The row of the true times. Each later row is one shift.

Rows = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class DosePattern:
    """For each ten minutes after a dose, over the time awake and not walking. NaN where little of that was seen."""

    doses: int
    level_mg: Floats
    shares: dict[str, Floats]
    chance_level_mg: Floats  # Two rows, between which 95% of the shifts lie
    chance_dyskinesia: Floats  # The share that 2.5% of the shifts pass
    p: float | None  # The share of shifts with as much movement at the peak. None if there is too little to tell

    @property
    def stands_out(self) -> bool | None:
        if self.p is None:
            return None
        return self.p <= CHANCE


def dose_pattern(report: Report) -> DosePattern:
    """The pattern over a report's counted days."""
    # Each signal's sums have a row for each shift, and a column for each bin.
    sums = {name: np.zeros((SHIFTS + 1, _BINS)) for name in _SIGNALS}
    doses = 0
    days = 0
    for day in report.counted_days:
        windows = _windows(day)
        if not len(windows):
            continue
        for name, of_the_day in _shifted_sums(day, windows).items():
            sums[name] += of_the_day
        doses += len(windows)
        days += 1

    seen = np.where(sums["awake"] * EPOCH_MINUTES >= BIN_MINUTES, sums["awake"], np.nan)
    means = {name: total / seen for name, total in sums.items()}
    p = None
    if days >= ENOUGH_DAYS and doses >= LEAST_DOSES:
        p = _share_with_as_much(sums)
    return DosePattern(
        doses=doses,
        level_mg=np.exp(means["level"][_UNSHIFTED]),
        shares={name: means[name][_UNSHIFTED] for name in FINDINGS},
        chance_level_mg=np.exp(_over_shifts(means["level"], (CHANCE, 1 - CHANCE))),
        chance_dyskinesia=_over_shifts(means["dyskinesia"], (1 - CHANCE,))[0],
        p=p,
    )


def _share_with_as_much(sums: dict[str, Floats]) -> float:
    """The share of shifts that have as much movement at the peak as the true times."""
    movement = sums["tested"][:, _PEAK_BINS].sum(axis=1)
    awake = sums["awake"][:, _PEAK_BINS].sum(axis=1)
    at_peak = movement / np.maximum(awake, 1)
    return float((at_peak >= at_peak[_UNSHIFTED] - 1e-9).mean())


def _windows(day: Day) -> Rows:
    """The first row of each sitting, and the one past its last. Only those with something to see at the peak."""
    awake = day.timeline.awake
    windows = []
    for response in day.responses:
        if not response.first_of_sitting:
            continue
        start = int(response.dose.time.timestamp()) // EPOCH_S - day.first_slot
        end = start + len(response.after)
        peak_start = start + _PEAK_BINS.start * _BIN_EPOCHS
        peak_end = min(end, start + _PEAK_BINS.stop * _BIN_EPOCHS)
        if awake[peak_start:peak_end].any():
            windows.append((start, end))
    return np.array(windows, dtype=np.intp).reshape(-1, 2)


def _signals(day: Day) -> Floats:
    """A row for each of _SIGNALS, which is 0 unless the patient is awake and not walking."""
    awake = day.timeline.awake
    level = log_level(day)
    tested = np.clip(level, *np.log(TESTED_MG))
    # A day that is livelier throughout says nothing of its doses.
    tested = tested - tested[awake].mean()
    by_name = findings_of(day.timeline) | {"awake": awake, "level": level, "tested": tested}
    return np.asarray(np.array([by_name[name] for name in _SIGNALS]) * awake)


def _shifted_sums(day: Day, windows: Rows) -> dict[str, Floats]:
    """Each signal's sum over the day's windows, by shift and bin."""
    awake_rows = np.flatnonzero(day.timeline.awake)
    rises = awake_rows[0]
    waking_epochs = awake_rows[-1] + 1 - rises
    twice_round = np.tile(_signals(day)[:, rises : rises + waking_epochs], 2)
    running_totals = np.cumsum(np.pad(twice_round, ((0, 0), (1, 0))), axis=1)

    starts = windows[:, :1]
    ends = windows[:, 1:]
    bin_edges = np.minimum(starts + np.arange(0, RESPONSE_EPOCHS + 1, _BIN_EPOCHS), ends)
    on_the_dial = np.clip(bin_edges - rises, 0, waking_epochs)
    # Seeded by the date, so that a report says the same each time.
    drawn = np.random.default_rng(day.date.toordinal()).integers(0, waking_epochs, SHIFTS)
    shifts = np.append(0, drawn)

    at_edges = running_totals[:, shifts[:, None, None] + on_the_dial]  # By signal, shift, window and edge
    in_bins = np.diff(at_edges.sum(axis=2), axis=2)
    return dict(zip(_SIGNALS, in_bins, strict=True))


def _over_shifts(means: Floats, quantiles: tuple[float, ...]) -> Floats:
    """A row for each quantile of each bin's mean, over the shifts in which that bin was seen."""
    shifted = means[_UNSHIFTED + 1 :]
    seen = np.isfinite(shifted).sum(axis=0)
    ranks = np.rint(np.outer(quantiles, np.maximum(seen - 1, 0))).astype(np.intp)
    return np.take_along_axis(np.sort(shifted, axis=0), ranks, axis=0)
