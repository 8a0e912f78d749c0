"""index.html, which shows everyone's wear, warnings and answer. It has no scripts, and needs no server."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import jinja2

from inference.interpreting.model import Model
from inference.printable import listed
from inference.reporting import wording
from inference.reporting.report import NOT_A_DEVICE
from lidwatch.analysis import MAIN_CHART, chart_of_day
from lidwatch.studies import columns
from lidwatch.studies.findings import Findings, Row
from lidwatch.studies.labels import shown
from lidwatch.studies.out_folder import ABOUT
from lidwatch.studies.request import Request
from lidwatch.studies.results.about import limits_of, made_by
from lidwatch.studies.results.gathered import Gathered, chart_path
from lidwatch.studies.sorting import Use
from lidwatch.studies.visit import Visit

ANSWERS = {
    "dyskinesia": "Dyskinesia",
    "none_seen": "None seen",
    "cannot_tell": "Cannot tell",
    "not_analysed": "Not analysed",
}


@dataclass(frozen=True)
class WearBar:
    """One day in a visit's strip of wear."""

    label: str  # Under the bar
    words: str  # For a pointer and a screen reader
    percent_worn: int
    is_enough: bool
    chart: str


@dataclass(frozen=True)
class Card:
    """What the page shows of one visit."""

    visit: Visit
    findings: Findings
    kind: str  # A key of `ANSWERS`
    chart: str
    bars: list[WearBar]
    wear: str
    unused_files: str


def write_page(gathered: Gathered, request: Request, model: Model, path: Path) -> None:
    """Write the page a visit at a time."""
    counts: Counter[str] = Counter()
    with_problems = []
    for visit, findings in gathered:
        counts[_kind(findings)] += 1
        if findings.problems:
            with_problems.append(visit)
    files = [table.file for table in columns.tables(with_epochs=request.epochs)]

    loader = jinja2.PackageLoader(__package__, ".")
    environment = jinja2.Environment(
        loader=loader, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    parts = environment.get_template("page.html").generate(
        name=shown(request.folder.name),
        found=gathered.found,
        answers=ANSWERS,
        counts=counts,
        with_problems=with_problems,
        cards=_cards(gathered),
        files=[*files, ABOUT],
        limits=limits_of(model),
        not_a_device=NOT_A_DEVICE,
        made_by=made_by(),
    )
    with path.open("w", encoding="utf-8", newline="") as file:
        file.writelines(parts)


def _kind(findings: Findings) -> str:
    return str(findings.answer.get("answer", "not_analysed"))


def _cards(gathered: Gathered) -> Iterator[Card]:
    for visit, findings in gathered:
        bars = [_bar(visit, findings, day) for day in findings.days if _was_recorded(day)]
        unused = [file["file"] for file in findings.files if file["use"] == Use.NOT_USED]
        yield Card(
            visit, findings, _kind(findings), chart_path(visit, MAIN_CHART), bars, _wear(findings), listed(unused)
        )


def _wear(findings: Findings) -> str:
    if not findings.answer:
        return ""
    if not findings.answer["days_worn"]:
        return "No wear was seen"
    worn = wording.duration(sum(map(_worn_minutes, findings.days)))
    sites = wording.site_list(findings.answer["sites"].split())
    days = wording.counted(findings.answer["days_worn"], "day")
    return f"Worn for {worn} ({sites}), and enough on {findings.answer['days_with_enough_wear']} of {days}"


def _worn_minutes(day: Row) -> float:
    unworn = sum(day[f"{kind}_minutes"] for kind in wording.UNMEASURED)
    return float(60 * day["hours_in_day"] - unworn)


def _was_recorded(day: Row) -> bool:
    return bool(day["no_data_minutes"] < 60 * day["hours_in_day"])


def _bar(visit: Visit, findings: Findings, day: Row) -> WearBar:
    calendar_date = date.fromisoformat(day["calendar_date"])
    label = str(day["day"])
    name = f"Day {day['day']}"
    if day["date"]:
        label = str(calendar_date.day)
        name = wording.short_date(calendar_date)
    words = f"{name}: worn for {wording.duration(_worn_minutes(day))}"
    if not day["enough_wear"]:
        words += ", too little by day"
    chart = chart_of_day(calendar_date)
    if chart not in findings.charts:
        chart = MAIN_CHART
    percent_worn = round(100 * day["worn_hours"] / day["hours_in_day"])
    return WearBar(label, words, percent_worn, day["enough_wear"], chart_path(visit, chart))
