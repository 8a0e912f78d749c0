"""Writes the native recording: a CSV of Unix time, acceleration in mg and, if there is any, rotation."""

import numpy as np

from inference.measuring.samples import US, Samples

ACC_COLUMNS = ("acc_x_mg", "acc_y_mg", "acc_z_mg")
GYRO_COLUMNS = ("gyro_x_dps", "gyro_y_dps", "gyro_z_dps")


def header(*, gyro: bool) -> bytes:
    return ",".join(("time_s", *ACC_COLUMNS, *(GYRO_COLUMNS if gyro else ()))).encode() + b"\n"


def rows(samples: Samples, *, gyro: bool) -> bytes:
    """Nine digits give a float32 back exactly, so a replay scores as the band did."""
    columns: list[np.ndarray] = [samples.time_us / US, samples.acc_mg]
    line = "%.6f" + ",%.9g" * 3
    if gyro and samples.gyro_dps is not None:
        columns.append(samples.gyro_dps)
        line += ",%.9g" * 3
    elif gyro:
        line += ",,,"
    return ((line + "\n") * len(samples) % tuple(np.column_stack(columns).ravel().tolist())).encode()
