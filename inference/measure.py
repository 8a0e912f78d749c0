"""The first pure step: one band's samples become epochs."""

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from inference import _context
from inference.classifier import Classifier, score_runs
from inference.context import measure_context
from inference.epoch import MAX_MG, MIN_COVERAGE, Epoch, Site, slot_start
from inference.resample import Run, resample
from inference.samples import EPOCH_SAMPLES, EPOCH_US, Samples, whole_epochs


def measure_stream(chunks: Iterable[Samples], site: Site, classifiers: Sequence[Classifier]) -> Iterator[Epoch]:
    for samples in whole_epochs(chunks):
        yield measure(samples, site, classifiers)


def measure(samples: Samples, site: Site, classifiers: Sequence[Classifier]) -> Epoch:
    """`samples` is all that there is of one epoch, and at least one row."""
    start = slot_start(int(samples.time_us[0]) // EPOCH_US)
    present = real_rows(samples)
    runs, coverage = resample(present.time_us, present.acc_mg)
    coverage = round(coverage, 4)
    scores: dict[str, float | None] = dict.fromkeys(classifier.name for classifier in classifiers)
    if coverage < MIN_COVERAGE or sum(len(run.xyz) for run in runs) < EPOCH_SAMPLES // 2:
        return Epoch(site=site, start=start, coverage=coverage, scores=scores, context=None)
    # A classifier whose sensor is missing gets no entry. Null would say that it ran, and found the band still.
    sensors, scores = {"accelerometer": runs}, {}
    if any(classifier._input.sensor == "gyroscope" for classifier in classifiers):
        turning, share = rotation_runs(present)
        sensors |= {"gyroscope": turning} if share >= MIN_COVERAGE else {}
    for sensor, its_runs in sensors.items():
        chosen = [classifier for classifier in classifiers if classifier._input.sensor == sensor]
        for classifier, score in zip(chosen, score_runs(chosen, [run.xyz for run in its_runs]), strict=True):
            scores[classifier.name] = score if math.isfinite(score) else None
    context = measure_context(present.acc_mg, runs)
    return Epoch(site=site, start=start, coverage=coverage, scores=scores, context=context)


def rotation_runs(samples: Samples) -> tuple[list[Run], float]:
    if samples.gyro_dps is None:
        return [], 0
    known = np.isfinite(samples.gyro_dps).all(axis=1)
    return resample(samples.time_us[known], samples.gyro_dps[known])


def real_rows(samples: Samples) -> Samples:
    """Loggers write 0, 0, 0 where they have no sample, which gravity rules out. NaN is no sample either."""
    if _context.all_real(np.ascontiguousarray(samples.acc_mg, dtype=np.float32), MAX_MG):
        return samples
    total = np.abs(samples.acc_mg).sum(axis=1)
    return samples[(total > 0) & (total < MAX_MG)]
