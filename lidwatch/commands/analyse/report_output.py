"""Writes a report to a folder, or as a table for the terminal."""

import json
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from rich import box
from rich.console import Console
from rich.table import Table

from inference.interpreting.day import Day
from inference.read_ahead import map_ahead
from inference.reporting import wording
from inference.reporting.dose_pattern import dose_pattern
from inference.reporting.report import (
    NO_THERMOMETER,
    NOT_A_DEVICE,
    WHAT_GRADES_ARE,
    Report,
    assessed_minutes,
    share_of_assessed,
)
from inference.reporting.summary import summarise
from lidwatch.console import say

DAYS_IN_A_TABLE = 4
YES_OR_NO = {True: "yes", False: "no"}


def save(report: Report, title: str, folder: Path) -> None:
    from server.charts import fits_one_timeline, render

    charts = {"chart.png": report}
    if not fits_one_timeline(report):
        measured = (day for day in report.days if any(map(len, day.tracks.values())))
        charts |= {f"chart-{day.date}.png": replace(report, days=[day]) for day in measured}
    (folder / "summary.json").write_text(json.dumps(summarise(report)) + "\n", "utf-8")
    for name, picture in zip(charts, map_ahead(lambda each: render(each, title, "png"), charts.values()), strict=True):
        (folder / name).write_bytes(picture)
    say(f"Saved {folder / 'chart.png'} and {folder / 'summary.json'}")


def print_tables(report: Report) -> None:
    """Print the days, the episodes and the doses, and then the words that must go with them."""
    console = Console(markup=False, highlight=False, emoji=False)
    console.print(wording.period_label(report), soft_wrap=True)
    for first in range(0, len(report.days), DAYS_IN_A_TABLE):
        console.print(_days_table(report, report.days[first : first + DAYS_IN_A_TABLE]))
    doses = _doses_table(report)
    for table in (_episodes_table(report), doses):
        if table.row_count:
            console.print(table)
    if len(report.days) > 1 and doses.row_count:
        console.print(dose_pattern(report).sentence, soft_wrap=True)
    limits = list(report.cannot_see)
    if report.may_mistake_a_band_put_down:
        limits.append(NO_THERMOMETER)
    for line in (report.model_notice, WHAT_GRADES_ARE, *limits, NOT_A_DEVICE):
        console.print(line, soft_wrap=True)


def _days_table(report: Report, days: Sequence[Day]) -> Table:
    table = _table("Minutes", *(wording.day_label(report, day.date) for day in days))
    for kind, label in wording.LABELS.items():
        if kind == "left_out":  # Only a server has these.
            continue
        table.add_row(label, *(_minutes_in(report, day, kind) for day in days))
        if kind == "below_3":
            for grade in sorted({2, *report.mild_grades}, reverse=True):
                each = [report.mild_minutes(grade, day.timeline) for day in days]
                table.add_row(f"  of it, grade {grade}, estimated", *map(_if_judged, each))
    table.add_row(wording.STILL, *(f"{day.findings['still']:g}" for day in days))
    table.add_row("Tremor at any band", *(f"{day.findings['tremor']:g}" for day in days))
    table.add_row("Assessed", *(f"{assessed_minutes(day.minutes):g}" for day in days))
    table.add_row("Grade 3+, of assessed", *(wording.percent(share_of_assessed(day.minutes)) for day in days))
    table.add_row("Enough wear to average", *(YES_OR_NO[day.enough_wear] for day in days))
    if any(day.doubtful_minutes for day in days):
        table.add_row("Too still to count as wear", *(f"{day.doubtful_minutes:g}" for day in days))
    return table


def _minutes_in(report: Report, day: Day, kind: str) -> str:
    if kind == "active":
        return _if_judged(report.active_minutes(day))
    return f"{day.minutes[kind]:g}"


def _if_judged(minutes: float | None) -> str:
    if minutes is None:
        return wording.NOT_JUDGED
    return f"{minutes:g}"


def _episodes_table(report: Report) -> Table:
    table = _table("Episode at grade 3+", "Minutes", "Peak grade", "Sites")
    for episode in report.episodes:
        start = wording.moment(report, episode.start)
        table.add_row(start, f"{episode.minutes:g}", str(episode.peak_grade), wording.site_list(episode.sites))
    return table


def _doses_table(report: Report) -> Table:
    table = _table("Dose", "Onset of grade 3+", "Minutes at grade 3+", wording.GRADE_2, "Assessed", "Followed for")
    for day in report.days:
        for response in day.responses:
            table.add_row(
                wording.moment(report, response.dose.time),
                wording.onset(response),
                f"{response.significant_minutes:g}",
                _if_judged(report.grade_2_minutes_after(day, response)),
                f"{response.assessed_minutes:g}",
                f"{response.window_minutes:g}",
            )
    return table


def _table(first: str, *figures: str) -> Table:
    table = Table(first, box=box.SIMPLE_HEAD)
    for heading in figures:
        table.add_column(heading, justify="right")
    return table
