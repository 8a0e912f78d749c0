"""Artificial metabolic networks (Lones et al. 2014, section III-D): what one is, and how it is run."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Literal, get_args

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from evolution.kernels import _network
from inference import toml_file
from inference.measuring.windows import Floats

CHEMICALS = 10
Map = Literal["logistic", "tunable_logistic", "standard", "baker", "cat"]
MAPS: tuple[Map, ...] = get_args(Map)
LARGEST_PARAMETER = {"logistic": 4.0, "standard": 10.0}  # r, and k. The other maps have none.

Chemical = Annotated[int, Field(ge=0, lt=CHEMICALS)]


class Enzyme(toml_file.Table):
    map: Map
    substrates: list[Chemical] = Field(min_length=1)  # It reads the first two. One alone is both x and y.
    products: list[Chemical] = Field(min_length=1, max_length=2)
    strength: float = Field(ge=0, le=1)  # The map's parameter, as a share of its largest


class Network(toml_file.Table):
    enzymes: list[Enzyme] = Field(min_length=1)
    initial: list[Annotated[float, Field(ge=0, le=1)]] = Field(min_length=CHEMICALS, max_length=CHEMICALS)
    steps_between: int = Field(ge=1, le=100)  # After each value
    steps_after: int = Field(ge=0, le=10_000)  # At the end, to settle

    def run(self, batch: "Batch") -> Floats:
        """The last chemical's final concentration, for each series."""
        return _network.run(*self.arrays(), batch.series, batch.lengths)[: batch.count]

    def arrays(self) -> tuple[NDArray[np.intc], Floats, Floats, int, int]:
        rows = [[MAPS.index(e.map), *(e.substrates * 2)[:2], *[*e.products, -1][:2]] for e in self.enzymes]
        parameters = np.array([e.strength * LARGEST_PARAMETER.get(e.map, 0) for e in self.enzymes])
        initial = np.array(self.initial, dtype=np.float64)
        return np.array(rows, dtype=np.intc), parameters, initial, self.steps_between, self.steps_after


@dataclass(frozen=True, eq=False)
class Batch:
    """Series side by side, as the kernel runs them. A series' score does not depend on its neighbours."""

    series: Floats
    lengths: Floats
    count: int

    @classmethod
    def of(cls, series: Sequence[Floats]) -> "Batch":
        lanes, steps = -(-len(series) // _network.LANES) * _network.LANES, max(map(len, series))
        table, lengths = np.zeros((lanes, steps)), np.zeros(lanes)
        for lane, values in enumerate(series):
            table[lane, steps - len(values) :], lengths[lane] = values, len(values)
        grouped = table.reshape(-1, _network.LANES, steps).transpose(0, 2, 1)
        return cls(np.ascontiguousarray(grouped), lengths.reshape(-1, _network.LANES), len(series))
