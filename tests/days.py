"""Whole days put together from a few measured epochs, which is far quicker than measuring each."""

from datetime import UTC, datetime, timedelta
from functools import cache
from zoneinfo import ZoneInfo

import numpy as np

from inference.doses import Dose
from inference.interpreting.track import Track
from inference.reporting.report import make_report
from tests import signals


@cache
def _kinds():
    moves = {"calm": signals.awake(30), "walk": signals.walk(30), 3: signals.chorea(30), 4: signals.chorea(30, 500)}
    moves["table"] = signals.table(30)
    moves["still"], moves["tremor"] = _sitting(), signals.rhythm(30, 5, 200)
    moves["mild"] = signals.chorea(30, 45)
    moves["chores"] = signals.reaching(signals.chorea(30, 230))
    return {kind: signals.epochs_of(acc)[0] for kind, acc in moves.items()}


def _sitting():
    """The arm drifts, as a sleeper's does not, and that is all."""
    angle = np.radians(6) * np.sin(np.arange(3000) * 2 * np.pi / 1500)
    return signals.table(30) + 1000 * np.column_stack([np.sin(angle), 0 * angle, np.cos(angle) - 1])


def at(text, zone="UTC"):
    return datetime.fromisoformat(text).replace(tzinfo=ZoneInfo(zone)).astimezone(UTC)


def stretch(start, *parts, site="wrist"):
    """Each part is (kind, minutes). The kind None is a gap."""
    kinds = [kind for kind, minutes in parts for _ in range(round(minutes * 2))]
    return [
        _kinds()[kind].model_copy(update={"start": start + timedelta(seconds=30 * number), "site": site})
        for number, kind in enumerate(kinds)
        if kind is not None
    ]


def report_of(epochs, doses=(), zone="UTC", model=signals.MODEL, **options):
    tracks = {site: Track.of(e for e in epochs if e.site == site) for site in {epoch.site for epoch in epochs}}
    return make_report(
        tracks, [dose if isinstance(dose, Dose) else Dose(dose) for dose in doses], model, ZoneInfo(zone), **options
    )
