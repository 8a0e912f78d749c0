"""Simulated archives in the layout of COPS."""

import io
from zipfile import ZipFile

import numpy as np
import polars as pl

COLUMNS = (
    "Day;Time;Kinesia;KinesiaScore;TremorScore;Medication;WearableDataAvailability;"
    "WearableDataLeftCSV;WearableDataRightCSV"
)


def zipped(files):
    with ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


def table(acc_mg, hour, *, every=4, celsius=31.0):
    """Each `every`th row of 100 Hz, to keep tests quick. It ends on the next hour's first instant."""
    acc_g = acc_mg[::every] / 1000
    ms = (hour + 1) * 3_600_000 - 10 * every * np.arange(len(acc_g))[::-1]
    rows = pl.DataFrame(acc_g, schema=["X", "Y", "Z"]).with_columns(Photo=12, Temp=celsius)
    rows.insert_column(0, pl.Series("Time", ms % 86_400_000 * 10**6).cast(pl.Time))
    return rows.write_csv(separator=";", float_precision=4, time_format="%H:%M:%S%.3f", line_terminator="\r\n")


class Archive:
    def __init__(self, number, *, top=""):
        self.name, self.top, self.lines, self.files = f"COPS-{number}", top, [COLUMNS], {}

    def add(self, day, hour, words, score, *, left=None, right=None, tremor=0, wear="Wearable Worn", end=None):
        """A wrist is the text of its table, or else the bytes that stand in place of its zip."""
        names = []
        for side, content in (("left", left), ("right", right)):
            stem = f"{self.name}_Day{day}_{hour:02}h-{(hour + 1) % 24:02}h_{side}Wrist"
            names.append("" if content is None else f"{stem}.csv")
            if content:
                packed = zipped({f"{stem}.csv": content}) if isinstance(content, str) else content
                self.files[f"{self.top}Accelerometry/{stem}.zip"] = packed
        cells = f"{day} days", f"{end or hour + 1} hr", words, score, tremor, '"Levodopa; Entacapone"', wear, *names
        self.lines.append(";".join(map(str, cells)))
        return self

    def write(self, folder):
        diary = {f"{self.top}{self.name}_symptomdiary.csv": "\ufeff" + "\r\n".join(self.lines)}
        folder.mkdir(exist_ok=True)
        (folder / f"{self.name}.zip").write_bytes(zipped(diary | self.files))
