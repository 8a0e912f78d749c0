"""The generational algorithm of Lones et al. (2014, section III-B), for any kind of genome."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, Generic, Protocol, TypeVar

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
    population: int = 200
    generations: int = 50
    patience: int = 20  # Generations with no gain on validation before a run stops
    random_search: bool = False  # The baseline: as many genomes, all drawn afresh


@dataclass(frozen=True)
class Task(Generic[Data]):
    """It holds no test data, so no run can see any."""

    species: Species[Any, Data]
    budget: Budget
    training: tuple[Data, Mask]
    validation: tuple[Data, Mask]
    # What a genome loses of its AUC for faults that an AUC misses, given its sign and its scores of a part
    cost: Callable[[Any, int, Floats, tuple[Data, Mask]], float] | None = field(default=None, kw_only=True)


@dataclass(frozen=True)
class Result:
    run: int
    frozen: dict[str, Any]
    training_auc: float
    validation_auc: float
    generations: int


def evolve(task: Task[Any], seed: int, run: int) -> Result:
    """One run. It returns whichever generation's fittest did best on validation."""
    species, budget, rng = task.species, task.budget, np.random.default_rng([seed, run])
    known: dict[Hashable, tuple[float, float, int]] = {}

    def assess(genome: Any) -> tuple[float, float, int]:
        """Its fitness, AUC and sign."""
        if (key := species.behaviour(genome)) not in known:
            scores = roc.levelled(species.scores(genome, task.training[0]))
            auc, sign = roc.best_way_up(scores, task.training[1])
            known[key] = auc - cost(genome, sign, sign * scores, task.training), auc, sign
        return known[key]

    cost = task.cost or (lambda *_: 0.0)
    population = [species.random(rng) for _ in range(budget.population)]
    best, best_at, champion, aucs = (-1.0, -1.0), 0, (population[0], 1), (0.5, 0.5)
    for generation in range(1, budget.generations + 1):
        assessed = [assess(genome) for genome in population]
        fitness = np.array([each[0] for each in assessed])
        elite = population[place := int(fitness.argmax())]
        training_fitness, training_auc, sign = assessed[place]
        scores = sign * roc.levelled(species.scores(elite, task.validation[0]))
        validation_auc = roc.auc(scores, task.validation[1])
        worst_cost = max(cost(elite, sign, scores, task.validation), training_auc - training_fitness)
        if (merit := (validation_auc - worst_cost, training_fitness)) > best:
            best, best_at, champion, aucs = merit, generation, (elite, sign), (training_auc, validation_auc)
        if generation - best_at >= budget.patience or generation == budget.generations:
            break
        population = [elite, *_children(task, population, fitness, rng)]
    return Result(run, species.freeze(*champion), *aucs, generation)


def crossover_mask(length: int, rng: Generator) -> Mask:
    """Which genes come from the second parent. The parent changes at each crossover point."""
    return np.asarray((rng.random(length) < CROSSOVER_POINT).cumsum() % 2 == 1)


def _children(task: Task[Any], population: list[Any], fitness: Floats, rng: Generator) -> list[Any]:
    species, count = task.species, len(population) - 1
    if task.budget.random_search:
        return [species.random(rng) for _ in range(count)]
    entrants = rng.integers(len(population), size=(count, 2, TOURNAMENT))
    parents = np.take_along_axis(entrants, fitness[entrants].argmax(axis=2)[..., None], axis=2)[..., 0]
    return [
        species.cross(population[one], population[other], rng) if crossed else species.mutate(population[one], rng)
        for (one, other), crossed in zip(parents.tolist(), rng.random(count) < CROSSOVER_SHARE, strict=True)
    ]
