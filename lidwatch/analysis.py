"""Recordings to a report, by the same two steps that a gateway and a server take."""

from inference.measure import measure_stream
from inference.model import Model
from inference.report import Report, make_report
from inference.samples import EPOCH_US
from inference.track import Track
from lidwatch.console import progress
from lidwatch.inputs import Inputs


def analyse_inputs(inputs: Inputs, model: Model) -> Report:
    with progress("Measuring", inputs.size) as advance:
        tracks = {
            site: Track.of(measure_stream(inputs.stream(site, advance), site, model.classifiers))
            for site in inputs.by_site
        }
    ends_us = [int(track.slot[end]) * EPOCH_US for track in tracks.values() for end in (0, -1)]
    doses = inputs.doses(min(ends_us), max(ends_us) + EPOCH_US - 1)
    return make_report(tracks, doses, model, inputs.zone, elapsed=inputs.undated)
