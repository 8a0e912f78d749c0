"""Small recordings in every format, and sheets of doses, for a run that has no public data."""

from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from benchmarks.parts import device_files

ROWS = 9000  # A minute and a half at 100 Hz
START_S = device_files.START_S
DOSE_SHEETS = {
    "doses-plain.csv": (
        "time,drug,amount_mg,note\n"
        "2026-06-01T11:40:00Z,Sinemet 25/100,100,with food\n"
        "2026-06-01T12:05:00Z,amantadine,100,\n"
        "2026-06-01T12:20:00Z,Madopar 125,125,\n"
        "2026-06-02T08:00:00Z,levodopa,50,\n"
    ),
    "doses-typed.csv": (
        "Date,Time,Medication,Strength,Tablets,Status\n"
        "31/05/2026,10pm,Sinemet CR,50/200,1,taken\n"
        "01/06/2026,12:50,co-careldopa,25/100,1.5,taken\n"
        ",1.15pm,entacapone,200 mg,1,taken\n"
        ",13:30,Stalevo,100/25/200,1,missed\n"
    ),
}


def write_recordings(folder: Path) -> None:
    folder.mkdir()
    acc_mg = np.random.default_rng(0).normal([0, 0, 1000], 150, (ROWS, 3)).round().astype(np.int16)
    loggers = {
        "ax3.cwa": device_files.made(device_files.write_cwa, acc_mg),
        "ax6.cwa": device_files.made(device_files.write_cwa, acc_mg, layout="gyro"),
        "geneactiv.bin": device_files.made(device_files.write_bin, acc_mg),
        "link.gt3x": device_files.made(device_files.write_gt3x, acc_mg),
        "twelve-bits.gt3x": device_files.made(device_files.write_gt3x, acc_mg, kind=0),
        "old.gt3x": device_files.made(device_files.write_gt3x, acc_mg, kind=None),
        "signals.edf": device_files.made(device_files.write_edf, acc_mg),
        "embrace.avro": device_files.made(device_files.write_avro, acc_mg, codec="null"),
        "table.parquet": device_files.made(device_files.write_parquet, acc_mg),
    }
    for name, content in loggers.items():
        (folder / name).write_bytes(content)
    for name, text in _tables(acc_mg.tolist()).items():
        (folder / name).write_text(text)


def write_dose_sheets(folder: Path) -> None:
    folder.mkdir()
    for name, text in DOSE_SHEETS.items():
        (folder / name).write_text(text)


def _tables(acc_mg: list[list[int]]) -> dict[str, str]:
    """The same rows, with time written in four ways."""
    elapsed = ["time_s,acc_x_mg,acc_y_mg,acc_z_mg"]
    dated = ["timestamp,x,y,z"]
    continental = ["Zeit;X [g];Y [g];Z [g]"]
    bursts = ["unix_ms,ax,ay,az"]
    for row, (x, y, z) in enumerate(acc_mg):
        time = datetime.fromtimestamp(START_S + row / 100, UTC)
        elapsed.append(f"{row / 100:.2f},{x},{y},{z}")
        dated.append(f"{time.isoformat(timespec='milliseconds')},{x / 1000},{y / 1000},{z / 1000}")
        with_commas = f"{x / 1000};{y / 1000};{z / 1000}".replace(".", ",")
        continental.append(f"{time:%d.%m.%Y %H:%M:%S};{with_commas}")
        burst_ms = START_S * 1000 + row // 25 * 250
        bursts.append(f"{burst_ms},{x / 102:.3f},{y / 102:.3f},{z / 102:.3f}")
    tables = {"elapsed.csv": elapsed, "dated.csv": dated, "continental.csv": continental, "bursts.csv": bursts}
    return {name: "\n".join(lines) + "\n" for name, lines in tables.items()}
