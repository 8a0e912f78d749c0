"""Days with dyskinesia at grade 2, and with none above it."""

from datetime import timedelta
from functools import cache
from itertools import cycle, islice

from tests import signals
from tests.days import at, stretch

WORN_MINUTES = 660
MILD_MINUTES = 300


@cache
def _ten_mild_minutes():
    return signals.epochs_of(signals.chorea(600, 100))


def mild_stretch(start, minutes):
    epochs = islice(cycle(_ten_mild_minutes()), 2 * minutes)
    return [epoch.model_copy(update={"start": start + timedelta(seconds=30 * n)}) for n, epoch in enumerate(epochs)]


def mild_day(day, mild_minutes=MILD_MINUTES):
    """A day of June 2026 with enough wear. It is still from 08:00, and at grade 2 from noon."""
    morning = at(f"2026-06-{day:02} 08:00")
    noon = at(f"2026-06-{day:02} 12:00")
    # The gaps keep the edges of the grade exact, since the decision looks over some minutes.
    before = stretch(morning, ("still", 220))
    after = stretch(noon + timedelta(minutes=mild_minutes + 20), ("still", WORN_MINUTES - 220 - mild_minutes))
    return before + mild_stretch(noon, mild_minutes) + after


def old(epochs):
    """As the first release measured them."""
    return [signals.as_released(epoch) for epoch in epochs]
