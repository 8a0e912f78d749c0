"""Judges a model as a chart would use it: on whole recordings, with its neighbouring epochs and other bands."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any
from zoneinfo import ZoneInfo

from evolution import roc
from evolution.judging.sessions import Worn, sessions_of
from evolution.segments import bounds_us
from inference.epoch import Site, slot_start
from inference.errors import InputError
from inference.interpreting.lanes import State
from inference.interpreting.model import Model
from inference.interpreting.track import Track
from inference.measuring.measure import measure_stream
from inference.measuring.samples import EPOCH_US
from inference.recordings.by_site import joined
from inference.recordings.sheets.label_file import Label
from inference.recordings.source import ReadOptions
from inference.reporting.report import make_report


@dataclass(frozen=True)
class _Outcome:
    """Of one rated epoch of one band."""

    person: str
    severe: bool | None  # Rated at grade 3 or more. None where labels disagree.
    state: State
    found: bool


def judge_model(
    model: Model, labels: Sequence[Label], options: ReadOptions, on_progress: Callable[[float], None]
) -> dict[str, Any]:
    """A label with no grade adds its band to the others, and is not itself judged."""
    for label in labels:
        if (grade := label.number("grade")) < 0 or grade > 4:
            raise InputError(f"{label.origin}: a grade runs from 0 to 4; correct it")
    outcomes, warnings = list[_Outcome](), list[str]()
    for session in sessions_of(labels, options):
        outcomes += _outcomes(session, model, options, warnings)
        on_progress(sum(len(worn.labels) for worn in session))
    return {"name": model.name, **_figures(outcomes), "warnings": list(dict.fromkeys(warnings))}


def _outcomes(session: Sequence[Worn], model: Model, options: ReadOptions, warnings: list[str]) -> Iterator[_Outcome]:
    if not (ratings := _ratings(session)):
        return
    tracks = {}
    for site in dict.fromkeys(worn.site for worn in session):
        stream = joined([worn.recording for worn in session if worn.site == site])
        tracks[site] = Track.of(measure_stream(stream, site, model.classifiers))
    zone = options.zone or session[0].recording.source.zone or ZoneInfo("UTC")
    dates = {slot: slot_start(slot).astimezone(zone).date() for _, slot in ratings}
    report = make_report(tracks, [], model, zone, dates=sorted(set(dates.values())))
    warnings += report.warnings
    days = {day.date: day for day in report.days}
    for (site, slot), sides in ratings.items():
        day, state, found = days[dates[slot]], State.NO_DATA, False
        if lane := day.lanes.get(site):
            state, found = State(lane.state[slot - day.first_slot]), bool(lane.grade[slot - day.first_slot] >= 3)
        yield _Outcome(session[0].labels[0].subject, min(sides) if len(sides) == 1 else None, state, found)


def _ratings(session: Sequence[Worn]) -> dict[tuple[Site, int], set[bool]]:
    """An epoch takes the rating that its middle lies in."""
    ratings: dict[tuple[Site, int], set[bool]] = defaultdict(set)
    for worn in session:
        for label in (label for label in worn.labels if label.text("grade")):
            start_us, end_us = bounds_us(label, worn.recording, worn.span_us)
            inside_us = max(start_us, worn.span_us[0]), min(end_us, worn.span_us[1])
            for slot in range(*(-((EPOCH_US // 2 - int(us)) // EPOCH_US) for us in inside_us)):
                ratings[worn.site, slot].add(label.number("grade") >= 3)
    return ratings


def _figures(outcomes: Sequence[_Outcome]) -> dict[str, Any]:
    measured = [each for each in outcomes if each.state != State.NO_DATA]
    severe, milder = ([each for each in measured if each.severe is side] for side in (True, False))
    aside = [each for each in severe + milder if each.state != State.ASSESSED]
    found, clear = sum(each.found for each in severe), sum(not each.found for each in milder)
    people = [len({each.person for each in side}) for side in (severe, milder)]
    return {
        "sensitivity": found / len(severe) if severe else None,
        "specificity": clear / len(milder) if milder else None,
        "set_aside": len(aside) / (len(severe) + len(milder)) if severe or milder else None,
        "epochs": {
            "positives": len(severe),
            "found": found,
            "positives_set_aside": sum(bool(each.severe) for each in aside),
            "negatives": len(milder),
            "not_called": clear,
            "negatives_set_aside": sum(not each.severe for each in aside),
            "set_aside_as": dict(Counter(each.state.name.lower() for each in aside).most_common()),
            "no_data": len(outcomes) - len(measured),
            "rated_both_ways": len(measured) - len(severe) - len(milder),
        },
        "people": dict(zip(("positives", "negatives"), people, strict=True)),
    }


def in_words(result: dict[str, Any]) -> list[str]:
    """The same lines are printed and put on the page."""
    epochs, people = result["epochs"], result["people"]

    def share(name: str, count: int, side: str, rated: str, outcome: str) -> str:
        if result[name] is None:
            return f"{name.capitalize()}: cannot tell; no measured epoch is rated {rated}."
        whose = roc.people_in_words(people[side])
        doubt = f" Cannot tell how far that holds for others: it takes {roc.LEAST_PEOPLE} people."
        return (
            f"{name.capitalize()} {result[name]:.1%}: {count} of {epochs[side]} epochs rated {rated} {outcome}, "
            f"in {whose}. {epochs[f'{side}_set_aside']} of the {epochs[side]} were set aside."
        ) + (doubt if people[side] < roc.LEAST_PEOPLE else "")

    lines = [
        share("sensitivity", epochs["found"], "positives", "grade 3 or more", "were found"),
        share("specificity", epochs["not_called"], "negatives", "below grade 3", "were not called 3 or more"),
    ]
    if result["set_aside"] is None:
        lines.append("Set aside: cannot tell; no rating holds the middle of an epoch that this model could score.")
    else:
        states = epochs["set_aside_as"]
        why = ", ".join(f"{count} {state.replace('_', ' ')}" for state, count in states.items())
        lines.append(
            f"Set aside {result['set_aside']:.1%}: {sum(states.values())} of "
            f"{epochs['positives'] + epochs['negatives']} rated epochs{f' ({why})' * bool(why)}. "
            "Dyskinesia that was set aside counts as not found."
        )
    left_out = {"with no data": epochs["no_data"], "rated on both sides of grade 3": epochs["rated_both_ways"]}
    return lines + [f"Epochs left out, {why}: {count}." for why, count in left_out.items() if count]
