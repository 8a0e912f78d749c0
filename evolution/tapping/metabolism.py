"""How metabolic networks vary, for the same engine that evolves expressions."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from numpy.random import Generator

from evolution.engine import crossover_mask
from evolution.tapping.network import CHEMICALS, MAPS, Batch, Enzyme, Network
from inference.measuring.windows import Floats

POINT_RATE = 0.06
RESIZE_RATE = 0.015  # For each enzyme, and for each substrate
REAL_SD = 0.1
FIRST_ENZYMES = (3, 6)  # The paper found that fewer than three generalise poorly.
MOST_BETWEEN, MOST_AFTER = 3, 30

T = TypeVar("T")


@dataclass(frozen=True)
class Metabolism:
    def random(self, rng: Generator) -> Network:
        return Network(
            enzymes=[_enzyme(rng) for _ in range(rng.integers(*FIRST_ENZYMES, endpoint=True))],
            initial=rng.random(CHEMICALS).tolist(),
            steps_between=1 + _pick(rng, MOST_BETWEEN),
            steps_after=_pick(rng, MOST_AFTER + 1),
        )

    def mutate(self, genome: Network, rng: Generator) -> Network:
        def maybe(value: T, new: Callable[[], T]) -> T:
            return new() if rng.random() < POINT_RATE else value

        def real(value: float) -> float:
            return maybe(value, lambda: min(max(value + rng.normal(0, REAL_SD), 0.0), 1.0))

        def chemicals(old: list[int]) -> list[int]:
            return [maybe(chemical, lambda: _pick(rng, CHEMICALS)) for chemical in old]

        enzymes = [
            Enzyme(
                map=maybe(enzyme.map, lambda: MAPS[_pick(rng, len(MAPS))]),
                substrates=_resized(chemicals(enzyme.substrates), lambda: _pick(rng, CHEMICALS), rng),
                products=chemicals(enzyme.products),
                strength=real(enzyme.strength),
            )
            for enzyme in genome.enzymes
        ]
        return Network(
            enzymes=_resized(enzymes, lambda: _enzyme(rng), rng),
            initial=list(map(real, genome.initial)),
            steps_between=maybe(genome.steps_between, lambda: 1 + _pick(rng, MOST_BETWEEN)),
            steps_after=maybe(genome.steps_after, lambda: _pick(rng, MOST_AFTER + 1)),
        )

    def cross(self, one: Network, other: Network, rng: Generator) -> Network:
        """Points fall between enzymes. The concentrations and settling times come last, as one gene."""
        *sides, last = crossover_mask(max(len(one.enzymes), len(other.enzymes)) + 1, rng).tolist()
        enzymes = [e for place, side in enumerate(sides) for e in (other if side else one).enzymes[place : place + 1]]
        return (other if last else one).model_copy(update={"enzymes": enzymes})

    def behaviour(self, genome: Network) -> str:
        return genome.model_dump_json()

    def scores(self, genome: Network, data: Batch) -> Floats:
        return genome.run(data)

    def freeze(self, genome: Network, sign: int) -> dict[str, Any]:
        return {"sign": sign, "network": genome.model_dump()}


def _pick(rng: Generator, choices: int) -> int:
    return int(rng.random() * choices)


def _enzyme(rng: Generator) -> Enzyme:
    substrates, products = ([_pick(rng, CHEMICALS) for _ in range(count)] for count in (2, 1 + _pick(rng, 2)))
    return Enzyme(map=MAPS[_pick(rng, len(MAPS))], substrates=substrates, products=products, strength=rng.random())


def _resized(items: list[T], new: Callable[[], T], rng: Generator) -> list[T]:
    """Each item may be removed, or followed by a new one or by a copy of any. One always remains."""
    resized: list[T] = []
    for item in items:
        resized += [item] * (rng.random() >= RESIZE_RATE)
        if rng.random() < RESIZE_RATE:
            resized.append(new() if rng.random() < 0.5 else items[_pick(rng, len(items))])
    return resized or items[:1]
