"""Real recordings tiled to a day. Synthetic signals flatter a processor's branch predictor."""

import numpy as np
import polars as pl

from benchmarks.parts import cohort
from firmware_sim.replay import as_movement
from inference.recordings.reader import Recording
from inference.recordings.source import ReadOptions

DAY_ROWS = 8_640_000
START_S = 1_780_272_000


def real_day():
    """int16 mg at 100 Hz: a patient's 12 minutes, then 17 activities of each of several volunteers."""
    folder = cohort.data_folder()
    paths = [folder / "parkinsons/wrist_100hz.csv.gz", *sorted(folder.glob("activities/wisdm/*"))[:120]]
    runs = [run.acc_mg for path in paths for run in as_movement(Recording(path, ReadOptions()))]
    return np.resize(np.rint(np.concatenate(runs)).astype(np.int16), (DAY_ROWS, 3))


def write_days(path, acc_mg, days):
    with path.open("wb") as file:
        for day in range(days):
            time_s = START_S + 86_400 * day + np.arange(DAY_ROWS) / 100
            table = pl.DataFrame([time_s, *acc_mg.T], schema=["time_s", "acc_x_mg", "acc_y_mg", "acc_z_mg"])
            table.write_csv(file, include_header=day == 0, float_precision=2)
    return path
