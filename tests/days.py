"""Whole days put together from ten measured minutes of each kind, which is far quicker than measuring them all."""

from datetime import UTC, datetime, timedelta
from functools import cache
from zoneinfo import ZoneInfo

import numpy as np

from inference.doses import Dose
from inference.interpreting.track import Track
from inference.reporting.report import make_report
from tests import signals

SECONDS = 600

# A number is chorea of that grade.
MOVEMENTS = {
    "calm": lambda: signals.awake(SECONDS),
    "still": lambda: _sitting(SECONDS),
    "table": lambda: signals.table(SECONDS),
    "walk": lambda: signals.walk(SECONDS),
    "tremor": lambda: signals.rhythm(SECONDS, 5, 200),
    "chores": lambda: signals.housework(SECONDS),
    "gestures": lambda: signals.gestures(SECONDS),
    "mild": lambda: signals.chorea(SECONDS, 45),
    "steady grade 2": lambda: signals.chorea(SECONDS, 100),
    2: lambda: signals.waning(signals.chorea(SECONDS, 100)),
    3: lambda: signals.chorea(SECONDS, 220),
    4: lambda: signals.chorea(SECONDS, 500),
}


@cache
def _epochs_of(kind):
    return signals.epochs_of(MOVEMENTS[kind]())


def _sitting(seconds):
    """The arm drifts, as a sleeper's does not, and that is all."""
    angle = np.radians(6) * np.sin(np.arange(seconds * 100) * 2 * np.pi / 1500)
    return signals.table(seconds) + 1000 * np.column_stack([np.sin(angle), 0 * angle, np.cos(angle) - 1])


def at(text, zone="UTC"):
    return datetime.fromisoformat(text).replace(tzinfo=ZoneInfo(zone)).astimezone(UTC)


def stretch(start, *parts, site="wrist"):
    """Each part is (kind, minutes), and the kind None is a gap. An epoch depends on its kind and its time alone."""
    kinds = [kind for kind, minutes in parts for _ in range(round(minutes * 2))]
    epochs = []
    for number, kind in enumerate(kinds):
        if kind is not None:
            time = start + timedelta(seconds=30 * number)
            measured = _epochs_of(kind)
            epoch = measured[int(time.timestamp()) // 30 % len(measured)]
            epochs.append(epoch.model_copy(update={"start": time, "site": site}))
    return epochs


def old(epochs):
    """As the first release measured them."""
    return [signals.as_released(epoch) for epoch in epochs]


def with_temperature(epoch, celsius):
    context = epoch.context.model_copy(update={"temperature_c": celsius})
    return epoch.model_copy(update={"context": context})


def report_of(epochs, doses=(), zone="UTC", model=signals.MODEL, **options):
    tracks = {site: Track.of(e for e in epochs if e.site == site) for site in {epoch.site for epoch in epochs}}
    return make_report(
        tracks, [dose if isinstance(dose, Dose) else Dose(dose) for dose in doses], model, ZoneInfo(zone), **options
    )
