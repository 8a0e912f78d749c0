"""The recordings that are probed, with the options and the doses that go with them."""

import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from benchmarks.same_results.probe import as_text

EVERYTHING = "--all" in sys.argv
WRIST = "simulated/wrist/right_wrist.csv.gz"
TRUNK = "simulated/six-bands/trunk.csv.gz"
PATCHWORK = "simulated/patchwork.csv.gz"
PUBLIC_CASES = "public/cases"

LONDON = {"--tz": "Europe/London"}
AT_NOON = {"--start": "2026-06-13T12:00"}
WITH_OPTIONS = (
    ("made-up/elapsed.csv", AT_NOON | LONDON),
    ("made-up/elapsed.csv", {"--units": "g"}),
    ("made-up/dated.csv", AT_NOON | {"--rate": "50", "--utc-offset": "+02:00", "--date-order": "mdy"}),
    ("made-up/continental.csv", LONDON | {"--date-order": "dmy"}),
    ("made-up/continental.csv", {"--utc-offset": "+05:30", "--date-order": "mdy"}),
    ("made-up/ax3.cwa", {"--tz": "America/New_York"}),
    ("made-up/geneactiv.bin", {"--utc-offset": "-03:00"}),
    ("public/devices/mimsunit/actigraph_no_timestamp.csv", LONDON),
    ("public/devices/devicely-faros/ACC.csv", AT_NOON | {"--rate": "25"}),
    (f"{PUBLIC_CASES}/parcel.csv.gz", {"--rate": "20", "--start": "2026-06-12T08:00"}),
    (f"{PUBLIC_CASES}/date-zeroed.edf", AT_NOON),
    (f"{PUBLIC_CASES}/axes-in-uV.edf", {"--units": "g"}),
)
WITH_DOSES = {
    WRIST: "simulated/wrist/doses.csv",
    PATCHWORK: "simulated/wrist/doses.csv",
    f"{PUBLIC_CASES}/india.gt3x": f"{PUBLIC_CASES}/doses-1130.csv",
    f"{PUBLIC_CASES}/clocks-go-back.zip": f"{PUBLIC_CASES}/doses-october.csv",
    f"{PUBLIC_CASES}/days.csv.gz": f"{PUBLIC_CASES}/days-diary.csv",
    f"{PUBLIC_CASES}/midnight.csv.gz": f"{PUBLIC_CASES}/midnight-doses.csv",
}
WORN_TOGETHER = (
    "simulated/six-bands/*.gz",
    f"{PUBLIC_CASES}/gap-*",
    f"{PUBLIC_CASES}/handover-*",
    "public/parkinsons/daphnet_S02R02_*",
    "public/parkinsons/stanford/pt5_walk1_*",
    "public/parkinsons/stanford/pt7_walk4_*",
)


@dataclass(frozen=True)
class Case:
    """What one `lidwatch analyse` is given."""

    files: list[str]
    options: dict[str, str] = field(default_factory=dict)

    @property
    def arguments(self) -> list[str]:
        return [*self.files, *(f"{flag}={value}" for flag, value in self.options.items())]

    @property
    def name(self) -> str:
        return " ".join(self.arguments)


def files(*patterns: str) -> list[str]:
    """The inputs that match any of the patterns. Those of public/ match nothing when there is no public data."""
    found = []
    for pattern in patterns:
        top, _, below = pattern.partition("/")
        found += sorted(path.as_posix() for path in Path(top).glob(below) if path.is_file())
    return found


def sound_files() -> list[Case]:
    """Each recording alone, and some of them again with options."""
    names = files(WRIST, PATCHWORK, "simulated/night/*.gz", TRUNK, "made-up/*", "public/**/*")
    sheets = files(f"{PUBLIC_CASES}/*doses*", f"{PUBLIC_CASES}/*diary*")
    cases = [Case([name]) for name in names if name not in sheets]
    for name, options in WITH_OPTIONS:
        if Path(name).exists():
            cases.append(Case([name], options))
    return cases


def damaged_files() -> list[Case]:
    return [Case([name]) for name in files("damaged/made-up/*", "damaged/public/**/*")]


def each_file_described(describe: Callable[[Case], str]) -> Iterator[tuple[str, str]]:
    """The name of each sound or damaged file, with its description or else its error."""
    # This one must succeed, or two sides that refused everything would count as the same.
    describe(Case([TRUNK]))
    for case in sound_files() + damaged_files():
        try:
            text = describe(case)
        except Exception as error:
            text = as_text.of_error(error)
        yield case.name, text


def combined_files() -> list[Case]:
    """Several recordings of one wearer, and recordings with their own doses."""
    cases = []
    for pattern in WORN_TOGETHER:
        together = files(pattern)
        if together:
            cases.append(Case(together))
    for name, doses in WITH_DOSES.items():
        if Path(name).exists():
            cases.append(Case([name], {"--doses": doses}))
    cases.append(Case(files("simulated/night/*.gz", TRUNK), LONDON | {"--doses": "dose-sheets/doses-typed.csv"}))
    return cases


def dose_sheets() -> list[Case]:
    """Each sheet of doses, sound or damaged, with a short recording of its day."""
    cases = []
    for sheet in files("dose-sheets/*", "damaged/dose-sheets/*"):
        cases.append(Case(["made-up/ax3.cwa"], LONDON | {"--doses": sheet}))
    for sheet in files(f"{PUBLIC_CASES}/doses*"):
        cases.append(Case([f"{PUBLIC_CASES}/control.csv.gz"], {"--doses": sheet}))
        cases.append(Case([f"{PUBLIC_CASES}/control.csv.gz"], LONDON | {"--doses": sheet}))
    return cases
