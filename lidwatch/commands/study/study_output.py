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
    for words in run.gathered.found.warnings:
        warn(words)
    print(f"It would analyse {counted(len(run.analysed), 'visit')}{_others(run, 'remove')}. Nothing was written.")


def print_result(run: Run, out: Path) -> None:
    """Print the problems, how many visits were analysed, and where to look."""
    for words in run.gathered.found.warnings:
        warn(words)
    for words in run.problems:
        say(f"problem: {words}")
    print(f"Analysed {counted(len(run.analysed), 'visit')}{_others(run, 'removed')}.")
    with_problems = sum(bool(findings.problems) for _, findings in run.gathered)
    with_warnings = sum(bool(findings.warnings) for _, findings in run.gathered)
    print(f"Visits with a problem: {with_problems}. With warnings: {with_warnings}.")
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


def _others(run: Run, remove: str) -> str:
    """The end of a sentence, about the visits that are not analysed."""
    words = ""
    if run.removed:
        words += f", and {remove} the results of {run.removed} that the study no longer has"
    up_to_date = len(run.gathered.found.visits) - len(run.analysed)
    if up_to_date:
        words += f" ({up_to_date} up to date already)"
    return words
