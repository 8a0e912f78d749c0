"""Writes a report to a folder, or as a table for the terminal."""

import json
from dataclasses import replace
from pathlib import Path

from rich import box
from rich.console import Console
from rich.table import Table

from inference.read_ahead import map_ahead
from inference.reporting import wording
from inference.reporting.dose_pattern import dose_pattern
from inference.reporting.report import NOT_A_DEVICE, Report, assessed_minutes, share_of_assessed
from inference.reporting.summary import summarise
from lidwatch.console import say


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
    console = Console(markup=False, highlight=False, emoji=False)
    console.print(wording.period_label(report), soft_wrap=True)
    for first in range(0, len(report.days), 4):
        days = report.days[first : first + 4]
        table = _table("Minutes", *(wording.day_label(report, day.date) for day in days))
        each = [day.minutes for day in days]
        for key, label in wording.LABELS.items():
            if key == "left_out":  # Only a server has these.
                continue
            judged = [key != "active" or report.seeks_activity(day) for day in days]
            table.add_row(
                label, *(f"{m[key]:g}" if ok else wording.NOT_JUDGED for m, ok in zip(each, judged, strict=True))
            )
        found = {f"grade_{grade}": f"Grade {grade}" for grade in report.mild_grades}
        for key, label in (found | {"still": wording.STILL, "tremor": "Tremor at any band"}).items():
            table.add_row(label, *(f"{day.findings[key]:g}" for day in days))
        table.add_row("Assessed", *(f"{assessed_minutes(minutes):g}" for minutes in each))
        table.add_row("Grade 3+, of assessed", *(wording.percent(share_of_assessed(minutes)) for minutes in each))
        table.add_row("Enough wear to average", *("yes" if day.enough_wear else "no" for day in days))
        if any(day.doubtful_minutes for day in days):
            table.add_row("Too still to count as wear", *(f"{day.doubtful_minutes:g}" for day in days))
        console.print(table)

    episodes = _table("Episode", "Minutes", "Peak grade", "Sites")
    for episode in report.episodes:
        sites = ", ".join(site.replace("_", " ") for site in episode.sites)
        episodes.add_row(wording.moment(report, episode.start), f"{episode.minutes:g}", str(episode.peak_grade), sites)
    doses = _table("Dose", "Onset", "Minutes at grade 3+", "Assessed", "Followed for")
    for response in (response for day in report.days for response in day.responses):
        minutes = response.significant_minutes, response.assessed_minutes, response.window_minutes
        doses.add_row(wording.moment(report, response.dose.time), wording.onset(response), *(f"{m:g}" for m in minutes))
    for table in (episodes, doses):
        if table.row_count:
            console.print(table)
    if len(report.days) > 1 and doses.row_count:
        console.print(dose_pattern(report).sentence, soft_wrap=True)
    for line in (report.model_notice, *report.cannot_see, NOT_A_DEVICE):
        console.print(line, soft_wrap=True)


def _table(first: str, *figures: str) -> Table:
    table = Table(first, box=box.SIMPLE_HEAD)
    for heading in figures:
        table.add_column(heading, justify="right")
    return table
