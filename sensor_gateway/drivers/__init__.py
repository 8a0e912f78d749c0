"""One driver for each kind of band."""

from sensor_gateway.drivers.lidband import LidbandDriver
from sensor_gateway.drivers.movesense import MovesenseDriver
from sensor_gateway.drivers.polar import PolarDriver
from sensor_gateway.drivers.seam import Driver

DRIVERS: dict[str, type[Driver]] = {"lidband": LidbandDriver, "movesense": MovesenseDriver, "polar": PolarDriver}
