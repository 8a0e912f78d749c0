"""Implicit context representation CGP (Lones et al. 2014, section III-C).

A genome holds no wiring. Each node says what it does and, as a functionality profile, what it wants at each
input. Development binds each input to the closest match, so a node keeps its meaning wherever it lands.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from evolution.engine import crossover_mask
from evolution.kernels import _ircgp
from evolution.simplify import as_text
from inference.measuring.expression import Program
from inference.measuring.windows import Floats, Input, Windows

FUNCTIONS = 9  # The paper's eight, and a constant
PROFILE_SD = 0.25
CONSTANT_SD = 0.25  # Of the constant's size, or of 1 if that is more
# A real profile has a few large elements and sums to 1. Uniform ones all look alike, and never match an input.
PROFILE_CONCENTRATION = 2.0


@dataclass(frozen=True, eq=False)
class Genome:
    """Nodes run down each column in turn. A profile has an element for each function, then each window offset."""

    functions: NDArray[np.intc]
    wanted: Floats  # (node, input, element)
    constants: Floats
    output: Floats
    rows: int

    @cached_property
    def program(self) -> Program:
        # Three decimals, so that the file is readable and yet says exactly what was scored.
        return Program(*_ircgp.develop(self.functions, self.wanted, self.constants.round(3), self.output, self.rows))


class Grid(ABC):
    """The species of expressions that grow on a grid of nodes. A subclass says what they read."""

    rows: int
    columns: int
    function_rate: ClassVar[float] = 0.06  # The chance that a mutation changes each node's function

    @property
    @abstractmethod
    def names(self) -> list[str]:
        """The inputs."""

    @property
    @abstractmethod
    def profile_rate(self) -> float:
        """The chance that a mutation moves each element of a profile, and each constant."""

    def random(self, rng: Generator) -> Genome:
        nodes = self.rows * self.columns
        size = FUNCTIONS + len(self.names)
        profiles = rng.dirichlet(np.full(size, PROFILE_CONCENTRATION / size), 2 * nodes + 1)
        functions = rng.integers(FUNCTIONS, size=nodes, dtype=np.intc)
        return Genome(functions, profiles[1:].reshape(nodes, 2, size), rng.random(nodes), profiles[0], self.rows)

    def mutate(self, genome: Genome, rng: Generator) -> Genome:
        nodes = len(genome.functions)
        shift = rng.integers(1, FUNCTIONS, nodes, dtype=np.intc)
        changed = rng.random(nodes) < self.function_rate
        return Genome(
            (genome.functions + shift * changed) % FUNCTIONS,
            self._nudged(genome.wanted, PROFILE_SD, rng).clip(0, 1),
            self._nudged(genome.constants, CONSTANT_SD, rng),
            self._nudged(genome.output, PROFILE_SD, rng).clip(0, 1),
            self.rows,
        )

    def cross(self, one: Genome, other: Genome, rng: Generator) -> Genome:
        mask = crossover_mask(len(one.functions) + 1, rng)
        return Genome(
            np.where(mask[:-1], other.functions, one.functions),
            np.where(mask[:-1, None, None], other.wanted, one.wanted),
            np.where(mask[:-1], other.constants, one.constants),
            other.output if mask[-1] else one.output,
            self.rows,
        )

    def behaviour(self, genome: Genome) -> bytes:
        return genome.program.code.tobytes() + genome.program.constants.tobytes()

    def freeze(self, genome: Genome, sign: int) -> dict[str, Any]:
        expression, where = as_text(genome.program, self.names, sign)
        return {"expression": expression, "where": where}

    def _nudged(self, values: Floats, sd: float, rng: Generator) -> Floats:
        """A copy with a few values moved, each by `sd` of its size, or of 1 if that is more."""
        flat = values.flatten()
        hit = np.flatnonzero(rng.random(len(flat)) < self.profile_rate)
        flat[hit] += rng.normal(0, sd, len(hit)) * np.maximum(np.abs(flat[hit]), 1)
        return flat.reshape(values.shape)


@dataclass(frozen=True)
class Ircgp(Grid):
    """The species of classifiers, whose expressions read the windows of one input."""

    input: Input
    rows: int = 6
    columns: int = 6

    @property
    def names(self) -> list[str]:
        return self.input.names

    @property
    def profile_rate(self) -> float:
        if self.input.encoding == "directional_changes":
            return 0.03
        return 0.04

    def scores(self, genome: Genome, data: Windows) -> Floats:
        return data.scores(genome.program)

    def freeze(self, genome: Genome, sign: int) -> dict[str, Any]:
        return super().freeze(genome, sign) | {"input": self.input.model_dump(exclude_none=True)}
