"""README.txt, which records how a study's results were made, and explains each column."""

import os
import textwrap
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path

from inference.drugs.table import CLINICS_FILE
from inference.interpreting.model import Model
from inference.reporting import answer
from inference.reporting.equivalent_words import CAUTION
from inference.reporting.judge import Judge
from inference.reporting.report import NO_THERMOMETER, NOT_A_DEVICE, UNDER_DOSED
from lidwatch.studies import columns
from lidwatch.studies.fingerprints import source_digest
from lidwatch.studies.labels import shown
from lidwatch.studies.out_folder import ABOUT_TITLE, PAGE
from lidwatch.studies.request import Request

WIDTH = 118
NAME_WIDTH = 26
_FLAGS_OF_READING = {"since": "--from", "until": "--to"}  # The others are named as their arguments are.
_OPENING = """\
  R       read.csv("days.csv", encoding = "UTF-8", na.strings = "", colClasses = c(participant = "character"))
  pandas  pandas.read_csv("days.csv", dtype={"participant": str}, keep_default_na=False, na_values="")
  Excel   Open the file. If your decimal mark is a comma, or codes are like 007, use Data > From Text/CSV."""


def about_text(request: Request, way: str, model: Model) -> str:
    """The whole file. It has no date, so that two runs of one study give the same bytes."""
    lines = [ABOUT_TITLE, "", f"{NOT_A_DEVICE} {PAGE} shows everyone's wear, warnings and answer."]
    lines += ["", "HOW THEY WERE MADE"]
    for name, value in _how_made(request, way, model).items():
        lines.append(_entry(name, shown(value)))
    lines += ["", "LIMITS"]
    for words in [*limits_of(model), answer.HOW_COUNTED, CAUTION]:
        lines.append(textwrap.fill(shown(words), WIDTH, initial_indent="  - ", subsequent_indent="    "))
    lines += ["", "OPENING THE TABLES", _OPENING]
    lines.append("  A blank is unknown, and never 0. Text that a spreadsheet would run as a formula begins with '.")
    for table in columns.tables(with_epochs=request.epochs):
        lines += _explanation(table)
    return "\n".join(lines) + "\n"


def limits_of(model: Model) -> list[str]:
    """The words that must go with any of a model's grades."""
    judge = Judge(model, model.rules, sites=())
    return [judge.notice, judge.limits, UNDER_DOSED, NO_THERMOMETER]


def made_by() -> str:
    return f"lidwatch {version('lidwatch')}, build {source_digest()[:12]}"


def _how_made(request: Request, way: str, model: Model) -> dict[str, str]:
    facts = {
        "Version": f"{made_by()}. The tables are of format {columns.FORMAT_VERSION}.",
        "Model": f"{model.name}, key {model.key}. Fitted on: {model.basis}",
        "Study": f"The folder {request.folder.name}. Its participants were found {way}.",
        "Options": " ".join(_flags(request)) or "None",
    }
    if os.environ.get(CLINICS_FILE):
        facts["Drugs added from"] = Path(os.environ[CLINICS_FILE]).name
    return facts


def _flags(request: Request) -> Iterator[str]:
    """The options that bear on a result. The number of workers does not."""
    for pattern in request.patterns:
        yield f'--pattern "{pattern}"'
    if request.manifest:
        yield f"--manifest {request.manifest.name}"
    if request.model != "default":
        yield f"--model {Path(request.model).name}"
    for name, value in {"site": request.site, **request.reading}.items():
        flag = _FLAGS_OF_READING.get(name, f"--{name.replace('_', '-')}")
        if value:
            yield f"{flag} {value}"
    if request.epochs:
        yield "--epochs"


def _explanation(table: columns.Table) -> list[str]:
    """A table's columns. Those that several tables have are explained under the first, and the minutes under days."""
    lines = ["", table.file, textwrap.fill(table.about, WIDTH, initial_indent="  ", subsequent_indent="  ")]
    explained_elsewhere = [*columns.WHOSE, *columns.BASIS]
    if table is columns.PARTICIPANTS:
        explained_elsewhere = list(columns.MINUTES)
    for column in table.columns:
        if column not in explained_elsewhere:
            lines.append(_entry(column.name, column.meaning))
    return lines


def _entry(name: str, words: str) -> str:
    first = f"  {name}".ljust(NAME_WIDTH)
    return textwrap.fill(words, WIDTH, initial_indent=first, subsequent_indent=" " * NAME_WIDTH, break_on_hyphens=False)
