"""One driver for each kind of band."""

from sensor_gateway.bands.drivers.lidband import LidbandDriver
from sensor_gateway.bands.drivers.movesense import MovesenseDriver
from sensor_gateway.bands.drivers.polar import PolarDriver
from sensor_gateway.bands.drivers.polar_offline import PolarOfflineDriver
from sensor_gateway.bands.drivers.seam import Driver

DRIVERS: dict[str, type[Driver]] = {
    "lidband": LidbandDriver,
    "movesense": MovesenseDriver,
    "polar": PolarDriver,
    "polar-offline": PolarOfflineDriver,
}
