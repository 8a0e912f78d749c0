"""What follows a dose of levodopa, beside what the same doses give when each day's are shifted at random.

A day's doses keep their spacing, and turn round its waking hours as on a dial. So whatever the day holds, and however
long each activity lasts, the shifted times meet it as often as the true ones would by chance.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from inference.epoch import EPOCH_S
from inference.interpreting.day import Day, findings_of
from inference.interpreting.episodes import RESPONSE_EPOCHS
from inference.interpreting.lanes import EPOCH_MINUTES
from inference.reporting.patterns import Floats, log_level
from inference.reporting.report import ENOUGH_DAYS, Report

BIN_MINUTES = 10
PEAK_MINUTES = (30, 150)  # When an oral dose acts most
SHIFTS = 399
CHANCE = 0.025  # Half of the 5% that a clinician would allow, since real days are not quite alike all round the dial
TESTED_MG = (3, 60)  # So that one bout of sport weighs no more than an hour of mild chorea
LEAST_DOSES = 6
FINDINGS = ("dyskinesia", "grade_2", "grade_1", "active", "still", "tremor")

_BIN = round(BIN_MINUTES / EPOCH_MINUTES)
_PEAK = slice(*(minutes // BIN_MINUTES for minutes in PEAK_MINUTES))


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
        return None if self.p is None else self.p <= CHANCE

    @property
    def sentence(self) -> str:
        if self.p is None:
            needs = f"{LEAST_DOSES} logged, on {ENOUGH_DAYS} days with enough wear"
            return f"Cannot tell whether movement follows the doses: that takes {needs}."
        if self.stands_out:
            return "Movement of some kind follows the doses more than chance gives, but meals can do that too."
        return "No pattern after the doses stands out from chance, which does not rule one out."


def dose_pattern(report: Report) -> DosePattern:
    names = ("awake", "level", "tested", *FINDINGS)
    sums, doses, days = np.zeros((len(names), SHIFTS + 1, RESPONSE_EPOCHS // _BIN)), 0, 0
    for day in report.counted_days:
        if len(windows := _windows(day)):
            sums += _shifted_sums(day, windows)
            doses, days = doses + len(windows), days + 1
    awake, *others = sums
    seen = np.where(awake * EPOCH_MINUTES >= BIN_MINUTES, awake, np.nan)
    means = {name: each / seen for name, each in zip(names[1:], others, strict=True)}
    at_peak = sums[names.index("tested")][:, _PEAK].sum(axis=1) / np.maximum(awake[:, _PEAK].sum(axis=1), 1)
    enough = days >= ENOUGH_DAYS and doses >= LEAST_DOSES
    return DosePattern(
        doses,
        np.exp(means["level"][0]),
        {name: means[name][0] for name in FINDINGS},
        np.exp(_chance(means["level"], (CHANCE, 1 - CHANCE))),
        _chance(means["dyskinesia"], (1 - CHANCE,))[0],
        float((at_peak >= at_peak[0] - 1e-9).mean()) if enough else None,
    )


def _windows(day: Day) -> NDArray[np.intp]:
    """The first row of each sitting, and the one past its last. Only those with something to see at the peak."""
    rows = [
        (start := int(response.dose.time.timestamp()) // EPOCH_S - day.first_slot, start + len(response.after.state))
        for response in day.responses
        if response.first_of_sitting
    ]
    awake = day.timeline.awake
    seen = [(a, b) for a, b in rows if awake[a + _PEAK.start * _BIN : min(b, a + _PEAK.stop * _BIN)].any()]
    return np.array(seen, dtype=np.intp).reshape(-1, 2)


def _shifted_sums(day: Day, windows: NDArray[np.intp]) -> Floats:
    """By signal, shift and bin. The first shift is none."""
    awake, level, findings = day.timeline.awake, log_level(day), findings_of(day.timeline)
    tested = np.clip(level, *np.log(TESTED_MG))
    # A day that is livelier throughout says nothing of its doses.
    signals = np.array([awake, level, tested - tested[awake].mean(), *(findings[name] for name in FINDINGS)]) * awake
    rises, sleeps = np.flatnonzero(awake)[[0, -1]] + [0, 1]
    length = sleeps - rises
    totals = np.cumsum(np.pad(np.tile(signals[:, rises:sleeps], 2), ((0, 0), (1, 0))), axis=1)
    edges = np.minimum(windows[:, :1] + np.arange(0, RESPONSE_EPOCHS + 1, _BIN), windows[:, 1:])
    # Seeded by the date, so that a report says the same each time.
    shifts = np.append(0, np.random.default_rng(day.date.toordinal()).integers(0, length, SHIFTS))
    reached = totals[:, shifts[:, None, None] + np.clip(edges - rises, 0, length)]
    return np.asarray(np.diff(reached.sum(axis=2), axis=2), dtype=np.float64)


def _chance(means: Floats, quantiles: tuple[float, ...]) -> Floats:
    """Over the shifts in which each bin was seen."""
    ordered, seen = np.sort(means[1:], axis=0), np.isfinite(means[1:]).sum(axis=0)
    ranks = np.rint(np.outer(quantiles, np.maximum(seen - 1, 0))).astype(np.intp)
    return np.take_along_axis(ordered, ranks, axis=0)
