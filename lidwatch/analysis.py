"""Recordings to a report, by the same two steps that a gateway and a server take."""

from pathlib import Path
from zoneinfo import ZoneInfo

from inference.measure import measure_stream
from inference.model import Model
from inference.recordings.dose_file import read_doses
from inference.report import Report, make_report
from inference.track import Track
from lidwatch.console import progress
from lidwatch.inputs import Inputs


def analyse_inputs(inputs: Inputs, model: Model, zone: ZoneInfo, dose_file: Path | None = None) -> Report:
    doses = read_doses(dose_file, zone) if dose_file else []
    with progress("Measuring", inputs.size) as advance:
        tracks = {
            site: Track.of(measure_stream(inputs.stream(site, advance), site, model.classifiers))
            for site in inputs.by_site
        }
    return make_report(tracks, doses, model, zone, elapsed=inputs.undated)
