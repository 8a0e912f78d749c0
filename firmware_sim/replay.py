"""Turns a recording into the movement that a virtual band senses."""

from collections.abc import Iterable, Iterator

import numpy as np

from inference.measuring.measure import real_rows, rotation
from inference.measuring.resample import resample
from inference.measuring.samples import PERIOD_US, Samples, whole_epochs


def as_movement(chunks: Iterable[Samples]) -> Iterator[Samples]:
    """Even 100 Hz runs, resampled an epoch at a time just as `analyse` does it. Gaps stay gaps."""
    for samples in map(real_rows, whole_epochs(chunks)):
        runs, _ = resample(samples.time_us, samples.acc_mg)
        gyros = None
        if len((turning := rotation(samples))[0]) == len(samples):
            gyros, _ = resample(*turning)
        for number, run in enumerate(runs):
            yield Samples(
                run.start_us + PERIOD_US * np.arange(len(run.xyz)), run.xyz, gyros[number].xyz if gyros else None
            )
