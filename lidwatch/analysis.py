"""Recordings to a report, by the same two steps that a gateway and a server take."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np

from inference import toml_file
from inference.doses import Dose
from inference.epoch import MAX_SCORES, Site
from inference.errors import InputError
from inference.interpreting.model import Model, load_model
from inference.interpreting.track import Track
from inference.measuring.classifier import Classifier, load_classifier, of_movement
from inference.measuring.measure import measure_in_parallel
from inference.measuring.measures import NOT_RUN
from inference.notices import note, warning
from inference.read_ahead import map_ahead
from inference.recordings.between.kept_time import KeptTime
from inference.reporting.report import Report, make_report, with_eve
from lidwatch import console
from lidwatch.inputs import Inputs
from lidwatch.keeping import kept_doses, kept_time, warn_of_lost_sites

MAIN_CHART = "chart.png"


def model_and_classifiers(
    source: str, others: Sequence[str] | None, say: console.Teller = console.tell
) -> tuple[Model, list[Classifier]]:
    """The model, and all that must be scored."""
    extras = list(map(load_classifier, others or []))
    if Path(source).is_file() and toml_file.read(Path(source)).get("format") == "lidwatch-classifier":
        extras.append(load_classifier(source))
        words = f"{source} has no thresholds, so it only scores, and the default model grades. See lidwatch calibrate."
        say(note("model", words))
        source = "default"
    model = load_model(source)
    classifiers = of_movement([*model.classifiers, *extras])
    if len(classifiers) > MAX_SCORES:
        raise InputError(f"too many classifiers; give up to {MAX_SCORES - 4}")
    return model, classifiers


def analyse_inputs(
    inputs: Inputs, model: Model, classifiers: Sequence[Classifier] = (), doses: Sequence[Dose] = ()
) -> Report:
    """Measure the recordings and judge their days. `doses` are added to those of the inputs' file."""
    classifiers = classifiers or model.classifiers
    whole = _measured(inputs, classifiers)
    slots: set[int] = set()
    for track in whole.values():
        slots.update(track.slot.tolist())
    kept = kept_time(inputs, slots)
    tracks = _within(whole, kept)
    warn_of_lost_sites(inputs, tracks)
    for site, track in tracks.items():
        _warn_of_unmeasured(site, track, classifiers, inputs.say)
    doses = kept_doses(inputs, kept, slots, doses)
    report = make_report(tracks, doses, model, inputs.wearers_zone.by_day, elapsed=inputs.undated)
    report = replace(report, kept=[f"{notice}." for notice in kept.notices()])
    return with_eve(report, tracks, kept.start)


def title_of(inputs: Inputs) -> str:
    """What stands above the charts."""
    if len(inputs.recordings) == 1:
        return inputs.recordings[0].path.name
    return f"{len(inputs.recordings)} recordings"


def drawn_charts(report: Report, title: str) -> dict[str, bytes]:
    """Each chart as a PNG, by its file's name. Where the days do not fit one chart, each measured day gets one too."""
    from server.charts import fits_one_timeline, render

    reports = {MAIN_CHART: report}
    if not fits_one_timeline(report):
        for day in report.days:
            if any(map(len, day.tracks.values())):
                reports[chart_of_day(day.date)] = report.of_day(day)
    pictures = map_ahead(lambda each: render(each, title, "png"), reports.values())
    return dict(zip(reports, pictures, strict=True))


def chart_of_day(day: date) -> str:
    """The name of a day's own chart."""
    return f"chart-{day}.png"


def _measured(inputs: Inputs, classifiers: Sequence[Classifier]) -> dict[Site, Track]:
    tracks = {}
    with console.progress("Measuring", inputs.size, shown=inputs.shows_progress) as advance:
        for site in inputs.by_site:
            tracks[site] = Track.of_measures(measure_in_parallel(inputs.stream(site, advance), classifiers))
    return tracks


def _within(tracks: Mapping[Site, Track], kept: KeptTime) -> dict[Site, Track]:
    """The kept part of each track that has any."""
    parts = {site: track.between(kept.first_slot, kept.end_slot) for site, track in tracks.items()}
    return {site: part for site, part in parts.items() if len(part)}


def _warn_of_unmeasured(site: Site, track: Track, classifiers: Sequence[Classifier], say: console.Teller) -> None:
    measured = np.isfinite(track.context["movement_mg"])
    if not measured.any():
        words = f"nothing was measured at {site}, which has no half minute with nine tenths of its samples"
        say(warning("rows", words))
    for classifier in classifiers:
        if (track.score(classifier.name)[measured] == NOT_RUN).any():
            say(warning("model", f"{classifier.name} reads the gyroscope, which {site} lacks in some or all epochs"))
