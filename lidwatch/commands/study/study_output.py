"""What `lidwatch study` prints: a plan, or what came of a run."""

from pathlib import Path

from inference.reporting.report import NOT_A_DEVICE
from inference.reporting.wording import counted
from lidwatch.console import say, warn
from lidwatch.studies.findings import Row
from lidwatch.studies.out_folder import PAGE
from lidwatch.studies.run import Run
from lidwatch.studies.sorting import Use
from lidwatch.studies.visit import Visit

MOST_WARNINGS = 10


def print_plan(run: Run) -> None:
    """Print each visit, with what each of its files would be used as."""
    to_analyse = {visit.slug for visit in run.analysed}
    for visit, findings in run.gathered:
        state = "up to date"
        if visit.slug in to_analyse:
            state = "to do"
        print(f"{visit.title}: {', '.join([state, *_settings(visit)])}")
        for file in findings.files:
            if file["use"] != Use.PROBLEM:
                print(f"  {file['file']} -> {_use(file)}")
        for words in findings.problems:
            print(f"  problem: {words}")
        for words in findings.warnings:
            print(f"  warning: {words}")
    for words in run.gathered.found.warnings:
        warn(words)
    print(f"It would analyse {_visits_analysed(run)}. Nothing was written.")
    if run.removed:
        print(f"It would remove the results of {counted(run.removed, 'visit')} that the study no longer has.")


def print_result(run: Run, out: Path) -> None:
    """Print the first warnings, every problem, how many visits were analysed, and where to look."""
    warnings = [*run.gathered.found.warnings, *run.warnings]
    for words in warnings[:MOST_WARNINGS]:
        warn(words)
    if len(warnings) > MOST_WARNINGS:
        warn(f"{len(warnings) - MOST_WARNINGS:,} more are on the page")
    problems = run.problems
    for words in problems:
        say(f"problem: {words}")
    print(f"Analysed {_visits_analysed(run)}.")
    if run.removed:
        print(f"Removed the results of {counted(run.removed, 'visit')} that the study no longer has.")
    print(f"The study has {counted(len(problems), 'problem')} and {counted(len(warnings), 'warning')}.")
    print(f"The tables are in {out}. Open {out / PAGE} to see everyone.")
    print(NOT_A_DEVICE)


def _settings(visit: Visit) -> list[str]:
    options = visit.options
    stated = {"in": options.zone, "from": options.between.since, "to": options.between.until}
    return [f"{word} {value}" for word, value in stated.items() if value]


def _use(file: Row) -> str:
    if file["use"] == Use.NOT_USED:
        return f"not used: {file['notes']}"
    return str(file.get("site") or file["use"])


def _visits_analysed(run: Run) -> str:
    words = counted(len(run.analysed), "visit")
    up_to_date = len(run.gathered.found.visits) - len(run.analysed)
    if up_to_date:
        words += f" ({up_to_date} up to date already)"
    return words
