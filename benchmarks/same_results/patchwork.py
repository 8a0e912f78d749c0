"""A recording whose state changes every minute or two, so that rules about runs and lulls meet their limits."""

import gzip
from pathlib import Path
from random import Random

import polars as pl

EPOCH_ROWS = 3000
PERIOD_S = 0.01
PATCHES = 200
LONGEST_PATCH_EPOCHS = 6
GAP_SHARE = 0.05  # Of the patches, which are left with no samples


def write_patchwork(simulated: Path, target: Path) -> None:
    """Joins seeded stretches of a simulated recording end to end, at a quarter of its rate to keep the file small."""
    rows = pl.read_csv(simulated, columns=[0, 1, 2, 3])
    time = rows.columns[0]
    epochs = len(rows) // EPOCH_ROWS
    rng = Random(0)
    start_s = rows[time][0]
    patches = []
    for _ in range(PATCHES):
        length = EPOCH_ROWS * rng.randint(1, LONGEST_PATCH_EPOCHS)
        first = EPOCH_ROWS * rng.randrange(epochs - LONGEST_PATCH_EPOCHS)
        times = start_s + PERIOD_S * pl.int_range(length)
        patch = rows.slice(first, length).with_columns(times.alias(time))
        if rng.random() > GAP_SHARE:
            patches.append(patch.gather_every(4))
        start_s += length * PERIOD_S

    text = pl.concat(patches).write_csv(float_precision=2)
    target.write_bytes(gzip.compress(text.encode(), compresslevel=1, mtime=0))
