"""The firmware of each kind of band, apart from any radio."""

from collections.abc import Callable
from functools import partial

from firmware_sim.bands.lidband import Lidband
from firmware_sim.bands.movesense import Movesense
from firmware_sim.bands.peripheral import Peripheral
from firmware_sim.bands.polar import Polar
from firmware_sim.bands.sensor import Sensor

BANDS: dict[str, Callable[[Sensor], Peripheral]] = {
    "lidband": Lidband,
    "movesense": Movesense,
    "polar": Polar,
    "polar-offline": Polar,
    "lidband-1": partial(Lidband, version=1),
}


def driver_of(kind: str) -> str:
    """One driver speaks both versions of our protocol."""
    return kind.removesuffix("-1")
