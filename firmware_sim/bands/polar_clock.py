"""A Polar's two clocks: the calendar that it tells and names folders by, and the one that stamps its frames."""

from datetime import UTC, datetime

from firmware_sim.bands.sensor import Sensor
from inference.measuring.samples import US
from sensor_gateway.bands.protocols.polar_transfer import clock_us_at

UNSET_US = clock_us_at(datetime(2017, 1, 1, tzinfo=UTC))  # Where both begin after a flat battery


class Clocks:
    """Both run on the sensor's crystal. A new time reaches the frames only when the band is next switched on."""

    def __init__(self, sensor: Sensor) -> None:
        self._sensor = sensor
        self.zone_minutes: int | None = None
        self.stamps_in_utc = False  # As a Polar 360 does. A Verity Sense stamps in local time.
        self._calendar_offset_us = UNSET_US
        self._frames_offset_us = UNSET_US

    def calendar_us(self) -> int:
        return self._sensor.clock_us() + self._calendar_offset_us

    def stamp_ns(self, sensor_us: int) -> int:
        """What a frame says of a sample that was taken at this time."""
        return 1000 * (sensor_us + self._frames_offset_us)

    def set(self, local_us: int, zone_minutes: int | None = None) -> None:
        """What another app does."""
        self._calendar_offset_us = local_us - self._sensor.clock_us()
        self.zone_minutes = zone_minutes

    def power_on(self) -> None:
        self._frames_offset_us = self._calendar_offset_us
        if self.stamps_in_utc and self.zone_minutes:
            self._frames_offset_us -= self.zone_minutes * 60 * US

    def run_flat(self) -> None:
        self._sensor.restart_clock()
        self.set(UNSET_US)
