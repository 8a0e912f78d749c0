"""Whole days put together from a few measured epochs, which is far quicker than measuring each."""

from datetime import UTC, datetime, timedelta
from functools import cache
from zoneinfo import ZoneInfo

from inference.doses import Dose
from inference.interpreting.track import Track
from inference.reporting.report import make_report
from tests import signals


@cache
def _kinds():
    moves = {"calm": signals.awake(30), "walk": signals.walk(30), 3: signals.chorea(30), 4: signals.chorea(30, 500)}
    moves["table"] = signals.table(30)
    moves["chores"] = signals.reaching(signals.chorea(30, 230))
    return {kind: signals.epochs_of(acc)[0] for kind, acc in moves.items()}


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
    return make_report(tracks, [Dose(time) for time in doses], model, ZoneInfo(zone), **options)
