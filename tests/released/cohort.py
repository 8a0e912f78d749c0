"""The labelled recordings of the released training job. Whole-number arithmetic makes them the same for ever."""

import numpy as np

OPTIONS = ["--runs", 3, "--seed", 5, "--population", 12, "--generations", 3, "--workers", 1]
TAPPING_OPTIONS = ["--runs", 2, "--seed", 5, "--population", 6, "--generations", 2, "--workers", 1, "--members", 2]


def zigzag(rows, period, size):
    return np.abs(np.arange(rows) % period * 2 - period) * size // period


def write_movement(folder):
    labels = ["file,subject,site,grade"]
    for person, grade in np.ndindex(6, 2):
        size = 150 + 250 * grade + 60 * person
        axes = [zigzag(1000, 31 + person + 9 * axis, size) + zigzag(1000, 77 - 5 * grade, 90) for axis in range(3)]
        rows = (f"{n / 100:.2f},{x},{y},{z + 800}" for n, (x, y, z) in enumerate(zip(*axes, strict=True)))
        (folder / f"{person}-{grade}.csv").write_text("\n".join(["time_s,acc_x_mg,acc_y_mg,acc_z_mg", *rows, ""]))
        labels.append(f"{person}-{grade}.csv,p{person},wrist,{3 * grade}")
    (folder / "labels.csv").write_text("\n".join(labels))
    return folder / "labels.csv"


def write_tapping(folder):
    labels = ["file,subject,hand,group"]
    for person in range(12):
        apart_mm = zigzag(300, 17 + person, 90 - 40 * (person % 2)) + zigzag(300, 7, person)
        rows = (f"{n / 60:.6f},{mm}" for n, mm in enumerate(apart_mm))
        (folder / f"{person}.csv").write_text("\n".join(["time_s,separation_mm", *rows, ""]))
        labels.append(f"{person}.csv,p{person},dominant,{'patient' if person % 2 else 'control'}")
    (folder / "labels.csv").write_text("\n".join(labels))
    return folder / "labels.csv"
