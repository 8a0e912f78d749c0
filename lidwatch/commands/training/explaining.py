"""The work of `lidwatch explain`: finds the epoch that is meant, prints why it was judged so, and draws it."""

from datetime import UTC, datetime
from pathlib import Path

from evolution.judging import explanation
from evolution.judging.why import why
from inference.atomic_write import drafted
from inference.epoch import EPOCH_S, Site
from inference.errors import InputError
from inference.interpreting.model import Model
from inference.interpreting.track import Track
from inference.measuring.classifier import Classifier
from inference.measuring.samples import US
from inference.recordings.sheets.typed_times import TypedTimes
from inference.reporting import wording
from inference.reporting.report import Report
from lidwatch.analysis import analyse_inputs
from lidwatch.commands.training.job_set_up import writable
from lidwatch.console import progress, say, warn
from lidwatch.inputs import Inputs


def explain_epoch(inputs: Inputs, model: Model, drawn: Classifier, at: str | None, out: Path) -> None:
    """Explain an epoch of the first recording's band."""
    writable(out)
    site = next(iter(inputs.by_site))
    report = analyse_inputs(inputs, model)
    inputs.tell()
    track = Track.joined([day.tracks[site] for day in report.days if site in day.tracks])
    start_s = int(next(inputs.stream(site)).time_us[0]) / US
    at_s = None
    if at is not None:
        at_s = _seconds_in(at, start_s, track, report, inputs)

    with progress("Scoring", inputs.size) as advance:
        found = explanation.explain(drawn, inputs.stream(site, advance), at_s)
    if at_s is None:
        if found is None:
            raise InputError(f"{drawn.name} has no window in the recording, so no epoch scores highest; give --at")
        at_s = found.stretch.middle_s
    _print_why(report, track, site, start_s + at_s)
    if found is None:
        say(f"{drawn.name} has no window in this epoch, so there is no picture.")
        if out.exists():
            warn(f"{out} is from an earlier run")
        return
    figure = explanation.draw(drawn, found.stretch, found.shapes, inputs.recordings[0].path.name)
    with drafted(out) as draft:
        figure.savefig(draft)
    print(f"Saved {out}")


def _print_why(report: Report, track: Track, site: Site, unix_s: float) -> None:
    print(*why(report, track, site, int(unix_s // EPOCH_S)), sep="\n")
    for words in report.warnings:
        warn(words)


def _seconds_in(at: str, start_s: float, track: Track, report: Report, inputs: Inputs) -> float:
    """How far into the recording `--at` is. A plain number says just that, and anything else is a clock time."""
    end_s = (int(track.slot[-1]) + 1) * EPOCH_S
    first = datetime.fromtimestamp(start_s, UTC)
    last = datetime.fromtimestamp(end_s - 1, UTC)
    try:
        at_s = float(at)
    except ValueError:
        at_s = _instant(at, TypedTimes(inputs.zone, (first, last), inputs.options.date_order)).timestamp() - start_s
        if -60 < at_s < 0:  # The minute in which it starts
            at_s = 0
    if not 0 <= at_s < end_s - start_s:
        runs = f"from {wording.moment(report, first)} to {wording.moment(report, last)}"
        raise InputError(
            f"--at is {at}, but the recording runs {runs}, for {end_s - start_s:.0f} s; choose a time in it"
        )
    return at_s


def _instant(text: str, times: TypedTimes) -> datetime:
    try:
        times = times.settled([text])
        return times.one_of(times.readings(text))
    except InputError as error:
        raise InputError(f"--at: {error}") from None
