"""How well a band that is off is told from a still or sleeping person, on the real recordings around exams.

python -m benchmarks.wear

Prints the table in docs/accuracy.md. When each band was worn is model-labelled, from skin conductance.
"""

from dataclasses import replace
from zoneinfo import ZoneInfo

import numpy as np

from benchmarks.parts import life
from benchmarks.parts.tables import print_table
from inference.epoch import EPOCH_S
from inference.interpreting.lanes import Lane, State
from inference.interpreting.model import default_model
from inference.interpreting.track import Track
from inference.measuring.measure import measure_stream
from inference.recordings.reader import Recording
from inference.recordings.source import ReadOptions
from inference.reporting.report import make_report
from inference.spans import Mask

ZONE = ZoneInfo("America/Chicago")  # Of the exams
# What is added to the thermometer's readings while the band is worn. NaN takes the thermometer away.
CASES = {"As recorded": 0, "Hands 3 °C colder": -3, "Hands 6 °C colder": -6, "No thermometer": np.nan}


def track_of(recording: life.Life) -> Track:
    samples = Recording(recording.path, ReadOptions(), "wrist")
    return Track.of(measure_stream(samples, "wrist", default_model().own_classifiers))


def judged(recording: life.Life, track: Track, added_c: float) -> tuple[Lane, Mask, Mask]:
    """The recording's lane, and which of its epochs were wholly worn and wholly off."""
    worn_from_s, worn_until_s = recording.worn_s
    starts_s = track.slot * EPOCH_S
    worn = track.is_measured & (starts_s >= worn_from_s) & (starts_s + EPOCH_S <= worn_until_s)
    off = track.is_measured & ((starts_s + EPOCH_S <= worn_from_s) | (starts_s >= worn_until_s))
    context = track.context.copy()
    context["temperature_c"][worn | np.isnan(added_c)] += added_c
    days = make_report({"wrist": replace(track, context=context)}, [], default_model(), ZONE).days
    first_row = int(track.slot[0]) - days[0].first_slot
    lane = Lane.joined([day.timeline for day in days])[first_row : first_row + len(track)]
    return lane, worn, off & (recording.source == "exams")


def shares(tracks: dict[life.Life, Track], added_c: float) -> dict[str, float]:
    lanes, worn_parts, off_parts = zip(*(judged(each, track, added_c) for each, track in tracks.items()), strict=True)
    lane = Lane.joined(lanes)
    worn = np.concatenate(worn_parts)
    off = np.concatenate(off_parts)
    not_worn = lane.state == State.NOT_WORN
    return {
        "Off: read as still or asleep": (lane.still | (lane.state == State.ASLEEP))[off].mean(),
        "Off: called not worn": not_worn[off].mean(),
        "Off: graded": (lane.grade > 0)[off].mean(),
        "Worn: called not worn": not_worn[worn].mean(),
    }


def with_thermometers() -> dict[life.Life, Track]:
    return {each: track_of(each) for each in life.recordings() if each.source != "activityindex"}


def main() -> None:
    tracks = with_thermometers()
    results = {name: shares(tracks, added_c) for name, added_c in CASES.items()}
    rows = [[name, *(f"{share:.1%}" for share in result.values())] for name, result in results.items()]
    print_table(["", *results["As recorded"]], rows)


if __name__ == "__main__":
    main()
