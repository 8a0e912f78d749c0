"""The generational algorithm of Lones et al. (2014, section III-B), for any kind of genome."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from itertools import count
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

import numpy as np
from numpy.random import Generator

from evolution import roc
from inference.measuring.windows import Floats
from inference.spans import Mask

TOURNAMENT = 4
CROSSOVER_SHARE = 1 / 5  # Crossover to mutation is 1:4.
CROSSOVER_POINT = 0.15

Genome = TypeVar("Genome")
Data = TypeVar("Data")
Data_contra = TypeVar("Data_contra", contravariant=True)


class Species(Protocol[Genome, Data_contra]):
    """A kind of genome: how it is made, varied, scored and written down."""

    def random(self, rng: Generator) -> Genome: ...

    def mutate(self, genome: Genome, rng: Generator) -> Genome: ...

    def cross(self, one: Genome, other: Genome, rng: Generator) -> Genome: ...

    def behaviour(self, genome: Genome) -> Hashable:
        """Equal for genomes that must score alike, so that each is scored once."""

    def scores(self, genome: Genome, data: Data_contra) -> Floats: ...

    def freeze(self, genome: Genome, sign: int) -> dict[str, Any]:
        """Its part of a classifier file, the right way up."""


@dataclass(frozen=True)
class Budget:
    """How hard one run searches."""

    population: int = 200
    generations: int = 50
    patience: int = 20  # Generations with no gain on validation before a run stops
    random_search: bool = False  # The baseline: as many genomes, all drawn afresh


@dataclass(frozen=True)
class Task(Generic[Data]):
    """All that a run needs. It holds no test data, so no run can see any."""

    species: Species[Any, Data]
    budget: Budget
    training: tuple[Data, Mask]
    validation: tuple[Data, Mask]
    # What a genome loses of its merit for faults that this misses, given its sign and its scores of a part
    cost: Callable[[Any, int, Floats, tuple[Data, Mask]], float] | None = field(default=None, kw_only=True)

    def scores(self, genome: Any, data: Data) -> Floats:
        """A genome's scores, with those that differ only by rounding made equal."""
        return roc.levelled(self.species.scores(genome, data))

    def merit(self, scores: Floats, part: tuple[Data, Mask]) -> float:
        """How good these scores of the training or validation data are, from 0 to 1. Here it is their AUC."""
        _, positive = part
        return roc.auc(scores, positive)

    def best_way_up(self, scores: Floats, part: tuple[Data, Mask]) -> tuple[float, int]:
        """The greater merit of the scores and of their negatives, and the sign that gives it."""
        _, positive = part
        return roc.best_way_up(scores, positive)


@dataclass(frozen=True)
class Result:
    """The winner of one run. Finished runs are stored under these names, even if the merit is no AUC."""

    run: int
    frozen: dict[str, Any]
    training_auc: float
    validation_auc: float
    generations: int


class _Assessment(NamedTuple):
    """How a genome did on the training data."""

    fitness: float
    merit: float
    sign: int  # -1 if it does better upside down


class _Champion(NamedTuple):
    """The fittest of a generation, and how it did on validation."""

    genome: Any
    training: _Assessment
    validation_merit: float
    rank: tuple[float, float]  # The higher, the better
    generation: int


def evolve(task: Task[Any], seed: int, run: int) -> Result:
    """One run. It returns whichever generation's fittest did best on validation."""
    species = task.species
    budget = task.budget
    rng = np.random.default_rng([seed, run])
    known: dict[Hashable, _Assessment] = {}

    def assessed(genome: Any) -> _Assessment:
        behaviour = species.behaviour(genome)
        if behaviour not in known:
            known[behaviour] = _assess(task, genome)
        return known[behaviour]

    population = [species.random(rng) for _ in range(budget.population)]
    best = None
    for generation in count(1):
        fitness = np.array([assessed(genome).fitness for genome in population])
        elite = population[int(fitness.argmax())]
        champion = _validated(task, elite, assessed(elite), generation)
        if best is None or champion.rank > best.rank:
            best = champion
        if generation - best.generation >= budget.patience or generation == budget.generations:
            break
        population = [elite, *_children(task, population, fitness, rng)]
    assert best is not None
    frozen = species.freeze(best.genome, best.training.sign)
    return Result(run, frozen, best.training.merit, best.validation_merit, generation)


def _assess(task: Task[Any], genome: Any) -> _Assessment:
    data, _ = task.training
    scores = task.scores(genome, data)
    merit, sign = task.best_way_up(scores, task.training)
    fitness = merit
    if task.cost:
        fitness -= task.cost(genome, sign, sign * scores, task.training)
    return _Assessment(fitness, merit, sign)


def _validated(task: Task[Any], genome: Any, training: _Assessment, generation: int) -> _Champion:
    """A genome is charged the worse of its costs on training and on validation."""
    data, _ = task.validation
    scores = training.sign * task.scores(genome, data)
    merit = task.merit(scores, task.validation)
    cost = training.merit - training.fitness
    if task.cost:
        cost = max(cost, task.cost(genome, training.sign, scores, task.validation))
    return _Champion(genome, training, merit, (merit - cost, training.fitness), generation)


def crossover_mask(length: int, rng: Generator) -> Mask:
    """Which genes come from the second parent. The parent changes at each crossover point."""
    return np.asarray((rng.random(length) < CROSSOVER_POINT).cumsum() % 2 == 1)


def _children(task: Task[Any], population: list[Any], fitness: Floats, rng: Generator) -> list[Any]:
    """The next generation, but for the elite. Each parent wins a tournament."""
    species = task.species
    wanted = len(population) - 1
    if task.budget.random_search:
        return [species.random(rng) for _ in range(wanted)]
    entrants = rng.integers(len(population), size=(wanted, 2, TOURNAMENT))
    winners = fitness[entrants].argmax(axis=2, keepdims=True)
    parents = np.take_along_axis(entrants, winners, axis=2)[..., 0]
    crossed = rng.random(wanted) < CROSSOVER_SHARE
    children = []
    for (one, other), is_crossed in zip(parents.tolist(), crossed, strict=True):
        if is_crossed:
            children.append(species.cross(population[one], population[other], rng))
        else:
            children.append(species.mutate(population[one], rng))
    return children
