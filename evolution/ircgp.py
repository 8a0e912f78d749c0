"""Implicit context representation CGP (Lones et al. 2014, section III-C).

A genome holds no wiring. Each node says what it does and, as a functionality profile, what it wants at each
input. Development binds each input to the closest match, so a node keeps its meaning wherever it lands.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from evolution.engine import crossover_mask
from evolution.kernels import _ircgp
from evolution.simplify import as_text
from inference.measuring.expression import Program
from inference.measuring.windows import Floats, Input, Windows

FUNCTIONS = 9  # The paper's eight, and a constant
FUNCTION_RATE = 0.06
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


@dataclass(frozen=True)
class Ircgp:
    input: Input
    rows: int = 6
    columns: int = 6

    @property
    def profile_rate(self) -> float:
        return 0.03 if self.input.encoding == "directional_changes" else 0.04

    def random(self, rng: Generator) -> Genome:
        nodes, size = self.rows * self.columns, FUNCTIONS + len(self.input.names)
        profiles = rng.dirichlet(np.full(size, PROFILE_CONCENTRATION / size), 2 * nodes + 1)
        functions = rng.integers(FUNCTIONS, size=nodes, dtype=np.intc)
        return Genome(functions, profiles[1:].reshape(nodes, 2, size), rng.random(nodes), profiles[0], self.rows)

    def mutate(self, genome: Genome, rng: Generator) -> Genome:
        def nudged(values: Floats, sd: float, *, is_profile: bool) -> Floats:
            flat = values.flatten()
            hit = np.flatnonzero(rng.random(len(flat)) < self.profile_rate)
            moved = flat[hit] + rng.normal(0, sd, len(hit)) * np.maximum(np.abs(flat[hit]), 1)
            flat[hit] = np.minimum(np.maximum(moved, 0), 1) if is_profile else moved
            return flat.reshape(values.shape)

        nodes = len(genome.functions)
        shift = rng.integers(1, FUNCTIONS, nodes, dtype=np.intc) * (rng.random(nodes) < FUNCTION_RATE)
        return Genome(
            (genome.functions + shift) % FUNCTIONS,
            nudged(genome.wanted, PROFILE_SD, is_profile=True),
            nudged(genome.constants, CONSTANT_SD, is_profile=False),
            nudged(genome.output, PROFILE_SD, is_profile=True),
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

    def scores(self, genome: Genome, data: Windows) -> Floats:
        return data.scores(genome.program)

    def freeze(self, genome: Genome, sign: int) -> dict[str, Any]:
        expression, where = as_text(genome.program, self.input.names, sign)
        return {"expression": expression, "where": where, "input": self.input.model_dump(exclude_none=True)}
