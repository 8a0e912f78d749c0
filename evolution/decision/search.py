"""The search for a decision, by the same IRCGP that evolves classifiers."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from evolution.decision.examples import Aims, Examples, Stretch
from evolution.engine import Budget, Result, Task
from evolution.ircgp import Genome, Grid
from evolution.provenance import evolved_by, search_settings
from evolution.runner import Runner
from inference.errors import InputError
from inference.interpreting.decision import INPUTS, Decision, DecisionTable, reads_events
from inference.measuring.expression import Op, Program
from inference.measuring.windows import Floats
from inference.spans import Mask

OPERATION_COST = 0.001  # Of the share found. A short expression can be read, and has less room to learn its people.
THRESHOLD_DIGITS = 4

# It stands in while thresholds of severity are set, before there is a decision.
PASSES_ALL = Decision(DecisionTable(expression="1", threshold=0), "the decision that passes all")


@dataclass(frozen=True)
class DecisionGrid(Grid):
    """The species of decisions. It mutates at half the papers' rates, at which few long expressions survive."""

    rows: int = 2  # A narrow grid, so that nodes can build on each other
    columns: int = 20
    function_rate: ClassVar[float] = 0.03

    @property
    def names(self) -> list[str]:
        return list(INPUTS)

    @property
    def profile_rate(self) -> float:
        return 0.015

    def scores(self, genome: Genome, data: Examples) -> Floats:
        return data.values(genome.program)


class DecisionTask(Task[Examples]):
    """A task whose merit is what is found at few false alarms. An AUC would reward ranking that no chart uses."""

    def scores(self, genome: Any, data: Examples) -> Floats:
        return self.species.scores(genome, data)

    def merit(self, scores: Floats, part: tuple[Examples, Mask]) -> float:
        examples, _ = part
        return examples.found(scores)

    def best_way_up(self, scores: Floats, part: tuple[Examples, Mask]) -> tuple[float, int]:
        upright = self.merit(scores, part)
        flipped = self.merit(-scores, part)
        if upright >= flipped:
            return upright, 1
        return flipped, -1


def evolve_decision(
    training: Sequence[Stretch],
    validation: Sequence[Stretch],
    aims: Aims,
    species: DecisionGrid,
    budget: Budget,
    runner: Runner,
) -> DecisionTable:
    """The best run's expression. Its threshold is set on training and validation together."""
    for_training = Examples.of(training, aims)
    for_validation = Examples.of(validation, aims)
    both = Examples.of([*training, *validation], aims)
    if not both.limits_false_alarms:
        raise InputError(
            "hardly any of the movement without dyskinesia is large enough to be graded, so a decision would pass "
            "everything; add recordings of meals, hand work and housework, rated 0"
        )
    task = DecisionTask(
        species,
        budget,
        (for_training, for_training.positive),
        (for_validation, for_validation.positive),
        cost=_genome_cost,
    )
    best = max(runner.run(task), key=_rank)

    threshold = both.threshold(both.values(_program_of(best)))
    if not np.isfinite(threshold):
        raise InputError("no run found a usable expression; raise --population or --runs")
    provenance = {"source": evolved_by(), "search": search_settings(species, budget, runner)}
    return DecisionTable(**best.frozen, threshold=_rounded_up(threshold), provenance=provenance)


def _genome_cost(genome: Genome, *_: object) -> float:
    return _length_cost(genome.program)


def _length_cost(program: Program) -> float:
    return OPERATION_COST * int(np.count_nonzero(program.code[:, 0] > Op.CONSTANT))


def _program_of(result: Result) -> Program:
    return Decision(DecisionTable(**result.frozen, threshold=0), "the evolved decision").program


def _rank(result: Result) -> tuple[bool, float, int]:
    """A run that reads the events comes first. Then both sets count, since one is too small to rank many runs."""
    program = _program_of(result)
    merit = (result.training_auc + result.validation_auc) / 2  # Here these hold the shares found.
    return reads_events(program), merit - _length_cost(program), -result.run


def _rounded_up(threshold: float) -> float:
    """To a few digits. Rounding down could let through a crowd of epochs that tie at the threshold."""
    if threshold == 0:
        return 0.0
    decimals = THRESHOLD_DIGITS - 1 - int(np.floor(np.log10(abs(threshold))))
    return round(float(np.ceil(threshold * 10.0**decimals) / 10.0**decimals), decimals)
