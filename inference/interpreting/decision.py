"""The frozen, evolved expression that says whether movement is as chorea's, and the inputs that it reads."""

from collections.abc import Mapping
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from inference import toml_file
from inference.errors import InputError
from inference.interpreting.track import Track
from inference.measuring.classifier import Classifier, load_classifier
from inference.measuring.expression import Op, Program, compile_expression
from inference.measuring.windows import Floats, table_as_windows
from inference.spans import Mask, medians_around


class Measure(NamedTuple):
    """One input of the expression. It is the measure divided by `unit`, so that every input lies near 1."""

    unit: float
    meaning: str


# Model files hold these names, so none may change its meaning or its unit.
INPUTS = {
    "eq1": Measure(3, "Equation 1's score on the events"),
    "eq2": Measure(150, "Equation 2's score on the events"),
    "swing": Measure(1.5, "Equation 2's score for each mg of size"),
    "size": Measure(100, "Mean movement, in mg"),
    "floor": Measure(50, "Movement that is kept up for nine tenths of the time, in mg"),
    "steadiness": Measure(0.5, "The floor as a share of the size"),
    "spread": Measure(2, "SD of all acceleration, with changes of posture, for each mg of size"),
    "turn": Measure(10, "How far the posture often moves in 3 s, in degrees"),
    "repetition": Measure(0.1, "How well the movement repeats itself, beyond chance"),
    "periodicity": Measure(0.1, "How well it repeats at the lag of a step, beyond chance"),
    "pace": Measure(1.5, "Its mean frequency, in Hz"),
    "line": Measure(0.2, "Its line share, less a half"),
    "vertical": Measure(0.25, "Its share that is vertical"),
    "fast": Measure(0.2, "The share of power above 3.5 Hz"),
}

EVENT_INPUTS = ("eq1", "eq2", "swing")
CHANCE = 0.1  # Hardly any irregular movement has less autocorrelation than this.


class Span(NamedTuple):
    """The epochs around one, over which each input's median is taken."""

    epochs: int
    least_judged: int  # With fewer that can be judged, there is no value.


BRIEF = Span(5, 3)  # Two minutes hold three whole epochs wherever they fall, so they carry this median.
LONG = Span(15, 5)  # Dyskinesia lasts for tens of minutes, and most hand work has a lull within these seven.


class DecisionTable(toml_file.Table):
    """A decision, as a model file holds it."""

    expression: str
    threshold: float
    where: dict[str, str] = Field(default_factory=dict)
    provenance: dict[str, Any] = Field(default_factory=dict)


class Decision:
    """An expression over INPUTS. Movement is as chorea's where its value is above the threshold."""

    def __init__(self, table: DecisionTable, origin: str) -> None:
        try:
            self.program = compile_expression(table.expression, inputs=list(INPUTS), where=table.where)
        except InputError as error:
            raise InputError(f"{origin}: decision: {error}") from None
        self.table = table
        self.threshold = table.threshold

    def values(self, inputs: Floats) -> Floats:
        """The expression's value for each column of inputs. It is NaN where they are, or where it overflows."""
        values = table_as_windows(inputs).outputs(self.program)
        usable = np.isfinite(inputs[0]) & np.isfinite(values)
        return np.where(usable, values, np.nan)


def inputs_read_by(program: Program) -> list[str]:
    """The names of the inputs that an expression reads, in the order of INPUTS."""
    places = program.code[program.code[:, 0] == Op.INPUT, 1]
    return [name for place, name in enumerate(INPUTS) if place in places]


def reads_events(program: Program) -> bool:
    """Whether an expression reads any score of the directional-change events."""
    return any(name in EVENT_INPUTS for name in inputs_read_by(program))


@cache
def event_classifiers() -> Mapping[str, Classifier]:
    """The classifier behind each input that is a score. Every gateway since the second release runs them."""
    return {"eq1": load_classifier("eq1_8hz"), "eq2": load_classifier("eq2_8hz")}


def inputs_of(track: Track, judged: Mask) -> NDArray[np.float32]:
    """Each epoch's own value of each input, in a row for each of INPUTS. It is NaN where an epoch is not judged."""
    context = track.context
    size_mg = context["size_mg"]
    eq2 = events_score(track, event_classifiers()["eq2"])
    measures = {
        "eq1": events_score(track, event_classifiers()["eq1"]),
        "eq2": eq2,
        "swing": eq2 / (size_mg + 1),
        "size": size_mg,
        "floor": context["floor_mg"],
        "steadiness": context["floor_mg"] / (size_mg + 1),
        "spread": np.sqrt(context["variance_mg2"].sum(axis=1)) / (size_mg + 1),
        "turn": context["turn_deg"],
        "repetition": _beyond_chance(context["repetition"], context["pace_hz"]),
        "periodicity": _beyond_chance(context["periodicity"], context["pace_hz"]),
        "pace": context["pace_hz"],
        "line": context["line_share"] - 0.5,
        "vertical": context["vertical_share"],
        "fast": context["fast_share"],
    }
    table = np.array([measures[name] / input.unit for name, input in INPUTS.items()], dtype=np.float32)
    table[:, ~judged] = np.nan
    return table


def _beyond_chance(autocorrelation: NDArray[np.float32], pace_hz: NDArray[np.float32]) -> NDArray[np.float32]:
    """Slow movement fits fewer swings in an epoch, so it repeats more by chance: as one over their number's root."""
    at_usual_pace = autocorrelation * np.sqrt(pace_hz / INPUTS["pace"].unit)
    return np.asarray(np.maximum(at_usual_pace - CHANCE, 0))


def events_score(track: Track, classifier: Classifier) -> Floats:
    """A score as an input. An epoch with no events gives 0, as does one with so few that its score is negative."""
    return np.fmax(track.score(classifier.name), 0).clip(max=1e9)


def inputs_over(span: Span, each_epoch: NDArray[np.float32], rows: NDArray[np.intp]) -> Floats:
    """The inputs that the expression reads for these rows: the medians of `inputs_of` over a span."""
    return medians_around(each_epoch, rows, length=span.epochs, least=span.least_judged)
