"""The study's result, as Markdown."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np

from benchmarks.cops.agreement import LEAST_HOURS, LEAST_PEOPLE, QUESTIONS, Agreement, level_mg, measured
from benchmarks.cops.diary import KINESIA, NOT_WORN, PARTLY_WORN, WORN
from benchmarks.cops.hours import Hour, Person
from inference.interpreting.lanes import Lane, State
from inference.interpreting.model import Model
from inference.reporting.patterns import LEAST_ASSESSED_MINUTES
from inference.spans import Mask

UNTRIED = (
    "**This study had not met the real COPS archives when it was written.** It was tested only on simulated ones, in "
    "the layout that others describe. Check its counts against the paper before you trust a figure."
)
TOO_FEW = "too few"
_PARTS: dict[str, Callable[[Lane], Mask]] = {
    "Grade 3 or 4": lambda lane: lane.significant,
    "Grade 2 (estimated)": lambda lane: lane.grade == 2,
    "Active": lambda lane: lane.state == State.ACTIVE,
    "Walking": lambda lane: lane.state == State.WALKING,
    "Still": lambda lane: lane.still,
    "Tremor": lambda lane: lane.tremor,
    "Asleep": lambda lane: lane.state == State.ASLEEP,
    "Not worn": lambda lane: lane.state == State.NOT_WORN,
    "Unreliable": lambda lane: lane.state == State.UNRELIABLE,
}


def report(people: Sequence[Person], skipped: Sequence[str], model: Model) -> Iterator[str]:
    """Paragraphs and tables."""
    hours = [hour for person in people for hour in person.hours]
    yield from (f"# lidwatch against the COPS diaries, with the model {model.name}", UNTRIED)
    yield "A diary is the patient's own word for a whole hour. It is no UDysRS rating, so no grade is right or wrong."
    yield _table(["Read", "Count"], _counts(people, hours, skipped))

    yield "## What lidwatch saw, by the diary's answer"
    yield f"Shares are of the measured time, and may overlap. Each figure takes {LEAST_HOURS} hours with data."
    head = ["Diary", "Hours", "With data", "People", "Hours with any grade 3 or 4", *_PARTS, "Median curve, mg"]
    yield _table(head, ([name, *_seen(own)] for name, own in _by_answer(hours)))

    yield "## Agreement"
    yield (
        "An AUC is the chance that an hour with the first answer has more of the figure than one with the second: 0.5 "
        f"is chance, or a figure that never varies. It takes {LEAST_HOURS} hours of each, and a pooled one "
        f"{LEAST_PEOPLE} people of each. Worse dyskinesia is a score of 2 or 3. An hour is unseen with under "
        f"{LEAST_ASSESSED_MINUTES} minutes awake and not walking (for sleep, worn; for wear, measured), so akinesia "
        "that passes for sleep is unseen. A pooled AUC also reflects how people differ. Its brackets are a 95% "
        "interval from resampling people."
    )
    own = [[Agreement(question, person.hours) for question in QUESTIONS] for person in people]
    head = ["Figure and answers", "Hours", "People", "Unseen hours", "Pooled AUC", "People with an AUC of their own"]
    rows = (
        [question, *_pooled(Agreement(question, hours)), *_within([each[number] for each in own])]
        for number, question in enumerate(QUESTIONS)
    )
    yield _table([*head, "... over 0.5", "... median (quartiles)"], rows)

    yield from ("## By person", "Each cell is the AUC, and the hours seen of the first answer and of the second.")
    rows = (
        [person.name, len(person.hours), len(_with_data(person.hours)), *map(_own, agreements)]
        for person, agreements in zip(people, own, strict=True)
    )
    yield _table(["Person", "Hours", "With data", *QUESTIONS], rows)
    if skipped:
        yield from ("## Skipped", "\n".join(f"- {line}" for line in skipped))


def _counts(people: Sequence[Person], hours: Sequence[Hour], skipped: Sequence[str]) -> Iterable[Sequence[object]]:
    counts = sum((person.counts for person in people), Counter[str]())
    return {
        "People": len(people),
        "... with no recording": sum(not person.counts["files"] for person in people),
        "Recordings of one hour and wrist": counts["files"],
        "Epochs measured": counts["epochs"],
        "... with a temperature": counts["with_temperature"],
        "Hours in the diaries": len(hours),
        "... with data": len(_with_data(hours)),
        "... whose words and score for kinesia differ, so that neither is used": sum(
            hour.answer.contradicted for hour in hours
        ),
        "... whose time is not that of the files named, which are used": sum(hour.answer.mistimed for hour in hours),
        "People, files and lines skipped": len(skipped),
    }.items()


def _by_answer(hours: Sequence[Hour]) -> Iterator[tuple[str, list[Hour]]]:
    for score, name in KINESIA.items():
        yield name, [hour for hour in hours if hour.answer.kinesia == score]
    yield "Sleep", [hour for hour in hours if hour.answer.asleep]
    for score in range(3):
        yield f"Tremor score {score}", [hour for hour in hours if hour.answer.tremor == score]
    for name in (WORN, PARTLY_WORN, NOT_WORN):
        yield name, [hour for hour in hours if hour.answer.wear == name]


def _with_data(hours: Sequence[Hour]) -> list[Hour]:
    return [hour for hour in hours if measured(hour.lane).any()]


def _seen(hours: Sequence[Hour]) -> list[object]:
    seen = _with_data(hours)
    counts = [len(hours), len(seen), len({h.person for h in seen}), sum(bool(h.lane.significant.any()) for h in seen)]
    if len(seen) < LEAST_HOURS:
        return [*counts, *[TOO_FEW] * (len(_PARTS) + 1)]
    lane = Lane.joined([hour.lane for hour in seen])
    levels = [level for hour in seen if np.isfinite(level := level_mg(hour.lane))]
    shares = [f"{part(lane)[measured(lane)].mean():.1%}" for part in _PARTS.values()]
    return [*counts, *shares, f"{np.median(levels):.1f}" if len(levels) >= LEAST_HOURS else TOO_FEW]


def _pooled(agreement: Agreement) -> list[str]:
    limits = agreement.interval
    area = f"{agreement.auc:.2f} ({limits[0]:.2f}-{limits[1]:.2f})" if limits else TOO_FEW
    return [*map(_pair, (agreement.hours, agreement.people, agreement.unseen_hours)), area]


def _within(agreements: Sequence[Agreement]) -> list[object]:
    areas = [area for each in agreements if (area := each.auc) is not None]
    middle = TOO_FEW
    if len(areas) >= LEAST_PEOPLE:
        middle = "{:.2f} ({:.2f}-{:.2f})".format(*np.percentile(areas, (50, 25, 75)))
    return [len(areas), sum(area > 0.5 for area in areas), middle]


def _own(agreement: Agreement) -> str:
    return f"{TOO_FEW if agreement.auc is None else f'{agreement.auc:.2f}'} ({_pair(agreement.hours)})"


def _pair(counts: tuple[int, int]) -> str:
    return f"{counts[0]}, {counts[1]}"


def _table(head: Sequence[object], rows: Iterable[Sequence[object]]) -> str:
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in (head, ["---"] * len(head), *rows))
