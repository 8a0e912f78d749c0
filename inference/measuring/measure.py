"""The first pure step: one band's samples become epochs."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from pydantic import TypeAdapter

from inference.epoch import EPOCH_S, LEAST_C, MAX_MG, MIN_COVERAGE, MOST_C, Epoch, Site, slot_start
from inference.kernels import _context, _resample
from inference.measuring.classifier import Classifier, score_runs
from inference.measuring.resample import Runs, resample_epochs
from inference.measuring.samples import EPOCH_SAMPLES, EPOCH_US, Samples, epoch_edges, whole_epochs
from inference.measuring.windows import Sensor

AT_ONCE = 32  # Epochs: enough to spread the cost of each call, and few enough to stay in the cache
MAX_DPS = 1e5  # Far beyond any gyroscope's range. One wilder value would take the precision of a whole run.
_EPOCHS = TypeAdapter(list[Epoch])


def measure_stream(chunks: Iterable[Samples], site: Site, classifiers: Sequence[Classifier]) -> Iterator[Epoch]:
    for samples in whole_epochs(chunks, most=AT_ONCE):
        yield from _measure_each(samples, site, classifiers)


def measure(samples: Samples, site: Site, classifiers: Sequence[Classifier]) -> Epoch:
    """`samples` is all that there is of one epoch, and at least one row."""
    (epoch,) = _measure_each(samples, site, classifiers)
    return epoch


def _measure_each(samples: Samples, site: Site, classifiers: Sequence[Classifier]) -> list[Epoch]:
    rows = np.array(epoch_edges(samples))
    slots = samples.time_us[rows[:-1]] // EPOCH_US
    if (present := real_rows(samples)) is not samples:
        rows = _rows_of(slots, present.time_us)
    acc_mg = np.ascontiguousarray(present.acc_mg, dtype=np.float32)
    runs = resample_epochs(present.time_us, acc_mg, rows)
    coverage = [round(share, 4) for share in runs.coverage]
    lengths = pairwise(runs.edges[runs.first_run].tolist())
    judged = [n for n, (a, b) in enumerate(lengths) if coverage[n] >= MIN_COVERAGE and b - a >= EPOCH_SAMPLES // 2]
    measured = _context.measure_contexts(
        runs.xyz, runs.edges, runs.places, runs.first_run, acc_mg, rows, np.array(judged, np.intp)
    )
    contexts, bounds = dict(zip(judged, measured, strict=True)), rows.tolist()
    for n, context in contexts.items():
        context["rate_hz"] = round((bounds[n + 1] - bounds[n]) / coverage[n] / EPOCH_S)
        if present.temperature_c is not None:
            context["temperature_c"] = _temperature_c(present.temperature_c[bounds[n] : bounds[n + 1]])

    scores = _scores(classifiers, "accelerometer", runs)
    if any(classifier._input.sensor == "gyroscope" for classifier in classifiers):
        time_us, gyro_dps = rotation(present)
        spins = resample_epochs(time_us, gyro_dps, _rows_of(slots, time_us))
        # A classifier whose sensor is missing gets no entry. Null would say that it ran, and found the band still.
        for own, more, share in zip(scores, _scores(classifiers, "gyroscope", spins), spins.coverage, strict=True):
            own |= more if share >= MIN_COVERAGE else {}
    unscored = dict.fromkeys(classifier.name for classifier in classifiers)
    return _EPOCHS.validate_python(
        [
            {
                "site": site,
                "start": slot_start(slot),
                "coverage": coverage[n],
                "scores": scores[n] if n in contexts else unscored,
                "context": contexts.get(n),
            }
            for n, slot in enumerate(slots.tolist())
        ]
    )


def _temperature_c(readings: NDArray[np.float32]) -> float | None:
    mean_c = _context.mean_between(np.ascontiguousarray(readings, np.float32), LEAST_C, MOST_C)
    return None if mean_c is None else round(mean_c, 1)


def _rows_of(slots: NDArray[np.int64], time_us: NDArray[np.int64]) -> NDArray[np.intp]:
    return np.append(time_us.searchsorted(slots * EPOCH_US), len(time_us))


def _scores(classifiers: Sequence[Classifier], sensor: Sensor, runs: Runs) -> list[dict[str, float | None]]:
    """For each epoch, by the name of each classifier that reads this sensor."""
    chosen = [classifier for classifier in classifiers if classifier._input.sensor == sensor]
    names, table = [classifier.name for classifier in chosen], score_runs(chosen, runs.xyz, runs.edges, runs.first_run)
    return [
        {name: score if math.isfinite(score) else None for name, score in zip(names, row, strict=True)}
        for row in table.T.tolist()
    ]


def rotation(samples: Samples) -> tuple[NDArray[np.int64], NDArray[np.float32]]:
    """The times and the readings of the rows in which a gyroscope gave a sample."""
    if samples.gyro_dps is None:
        return np.empty(0, np.int64), np.empty((0, 3), np.float32)
    known = (np.abs(samples.gyro_dps) < MAX_DPS).all(axis=1)
    return samples.time_us[known], np.ascontiguousarray(samples.gyro_dps[known], dtype=np.float32)


def real_rows(samples: Samples) -> Samples:
    """Loggers write 0, 0, 0 where they have no sample, which gravity rules out. NaN is no sample either."""
    if _resample.surely_real(np.ascontiguousarray(samples.acc_mg, dtype=np.float32), MAX_MG):
        return samples
    total = np.abs(samples.acc_mg).sum(axis=1)
    return samples[(total > 0) & (total < MAX_MG)]
