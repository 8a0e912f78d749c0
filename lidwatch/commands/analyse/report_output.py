"""Writes a report to a folder, or as a table for the terminal."""

import json
from collections.abc import Sequence
from datetime import date
from pathlib import Path

from rich import box
from rich.console import Console
from rich.table import Table

from inference.atomic_write import write_whole
from inference.drugs.equivalents import Equivalent
from inference.interpreting.day import Day
from inference.reporting import answer, dose_words, equivalent_words, wording
from inference.reporting.period_equivalents import Stated, are_only_times, as_logged, logged_in
from inference.reporting.report import (
    NO_THERMOMETER,
    NOT_A_DEVICE,
    WHAT_GRADES_ARE,
    Report,
    assessed_minutes,
    share_of_assessed,
)
from inference.reporting.summary import rescue_figures, summarise
from lidwatch.analysis import MAIN_CHART, drawn_charts
from lidwatch.console import say
from lidwatch.earlier_files import remove_earlier_charts

DAYS_IN_A_TABLE = 4
NO_FIGURE = "-"
YES_OR_NO = {True: "yes", False: "no"}


def save(report: Report, title: str, folder: Path) -> None:
    """Write the summary and the charts."""
    write_whole(folder / "summary.json", json.dumps(summarise(report)) + "\n")
    charts = drawn_charts(report, title)
    for name, picture in charts.items():
        write_whole(folder / name, picture)
    say(f"Saved {folder / MAIN_CHART} and {folder / 'summary.json'}")
    remove_earlier_charts(folder, charts)


def print_tables(report: Report) -> None:
    """Print the answer, then the days, the episodes and the doses, and then the words that must go with them."""
    console = Console(markup=False, highlight=False, emoji=False)
    for line in (answer.of_report(report), *answer.caveats_of(report), *_usual_dose_lines(report)):
        console.print(line, soft_wrap=True)
    console.print()
    console.print(wording.period_label(report), soft_wrap=True)
    tables = []
    for first in range(0, len(report.days), DAYS_IN_A_TABLE):
        tables.append(_days_table(report, report.days[first : first + DAYS_IN_A_TABLE]))
    tables += [_episodes_table(report), _followed_table(report), _doses_table(report)]
    for table in tables:
        if table.row_count:
            console.print(table)
    usual = as_logged(_equivalents(report).values())
    if usual is not None:
        _print_equivalent(console, usual)
    limits = list(report.cannot_see)
    if report.may_mistake_a_band_put_down:
        limits.append(NO_THERMOMETER)
    for line in (
        report.model_notice,
        WHAT_GRADES_ARE,
        answer.HOW_COUNTED,
        wording.VOLUNTEERS_STILL,
        *limits,
        NOT_A_DEVICE,
    ):
        console.print(line, soft_wrap=True)


def _equivalents(report: Report) -> dict[date, Equivalent]:
    """The levodopa equivalent of each day with doses. Doses that are no more than times have none."""
    if are_only_times(report.doses):
        return {}
    return logged_in(report)


def _print_equivalent(console: Console, usual: Stated) -> None:
    """Print the usual day's levodopa equivalent, with each drug's factor."""
    table = Table("Drug", "Factor", box=box.SIMPLE_HEAD)
    table.add_column("Adds", justify="right")
    for drug, working, adds in equivalent_words.lines(usual.equivalent):
        table.add_row(drug, working, adds)
    console.print(f"{usual.name}: {usual.words}", soft_wrap=True)
    console.print(table)
    for line in filter(None, (usual.not_counted, usual.remark, equivalent_words.CAUTION)):
        console.print(line, soft_wrap=True)


def _usual_dose_lines(report: Report) -> list[str]:
    """A line for each usual dose. A single day has none, since its doses are all listed later."""
    if report.conclusion.is_one_day:
        return []
    return [f"  {row.time}  {dose_words.in_a_line(row)}" for row in dose_words.usual_dose_rows(report.conclusion)]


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
    table.add_row(wording.STILL, *(_finding(day, "still") for day in days))
    table.add_row("Tremor at any band", *(_finding(day, "tremor") for day in days))
    table.add_row("Assessed", *(f"{assessed_minutes(day.minutes):g}" for day in days))
    table.add_row("Grade 3+, of assessed", *(wording.percent(share_of_assessed(day.minutes)) for day in days))
    if any(dose.is_rescue for dose in report.doses):
        table.add_row("Rescue doses, count", *(str(rescue_figures(day)["rescue_doses"]) for day in days))
    table.add_row("Enough wear to average", *(YES_OR_NO[day.enough_wear] for day in days))
    if any(day.doubtful_minutes for day in days):
        table.add_row("Too still to count as wear", *(f"{day.doubtful_minutes:g}" for day in days))
    equivalents = _equivalents(report)
    if equivalents:
        table.add_row("Levodopa equivalent, logged", *(_total(equivalents.get(day.date)) for day in days))
    return table


def _total(equivalent: Equivalent | None) -> str:
    if equivalent is None:
        return NO_FIGURE
    return equivalent_words.total_words(equivalent)


def _minutes_in(report: Report, day: Day, kind: str) -> str:
    if wording.was_not_worn(day.minutes) and kind not in wording.UNMEASURED:
        return NO_FIGURE
    if kind == "active":
        return _if_judged(report.active_minutes(day))
    return f"{day.minutes[kind]:g}"


def _finding(day: Day, name: str) -> str:
    if wording.was_not_worn(day.minutes):
        return NO_FIGURE
    return f"{day.findings[name]:g}"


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


def _followed_table(report: Report) -> Table:
    table = _table("Dose")
    table.add_column("What followed")
    table.add_column("Onset, min", justify="right")
    for dose in report.doses:
        followed = dose_words.after_dose(report.conclusion_with_eve, dose)
        onset = ""
        if followed.onset_minutes is not None:
            onset = f"{followed.onset_minutes:g}"
        table.add_row(wording.moment(report, dose.time), followed.verdict, onset)
    return table


def _doses_table(report: Report) -> Table:
    table = _table("Dose", "Minutes at grade 3+", wording.GRADE_2, "Assessed", "Followed for")
    for day in report.days_with_eve:
        for response in day.responses:
            table.add_row(
                wording.moment(report, response.dose.time),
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
