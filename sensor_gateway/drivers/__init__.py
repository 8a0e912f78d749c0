"""One driver for each kind of band."""

from sensor_gateway.drivers.lidband import LidbandDriver
from sensor_gateway.drivers.seam import Driver

DRIVERS: dict[str, type[Driver]] = {"lidband": LidbandDriver}
