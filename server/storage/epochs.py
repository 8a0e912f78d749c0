from collections import defaultdict
from collections.abc import Sequence

from sqlalchemy import Connection, func, select, tuple_

from inference.epoch import Epoch, Site
from inference.track import PackedEpoch, Track, pack
from server.database import upsert
from server.schema import epochs

_RANK = ("coverage", "context", "scores")


def add(connection: Connection, patient: int, batch: Sequence[Epoch]) -> None:
    """Of two versions of an epoch the fuller stands, then the greater in bytes, so order never matters."""
    rows: dict[tuple[int, str], tuple[int, bytes, bytes, str]] = {}
    for epoch in batch:
        slot, context, classifiers, scores = pack(epoch)
        row = (round(epoch.coverage * 10_000), context, scores, classifiers)
        rows[slot, epoch.site] = max(row, rows.get((slot, epoch.site), row))
    if not rows:
        return
    names = ("slot", "site", *_RANK, "classifiers")
    insert = upsert(connection, epochs)
    connection.execute(
        insert.on_conflict_do_update(
            index_elements=list(epochs.primary_key),
            set_={name: insert.excluded[name] for name in names[2:]},
            where=tuple_(*(insert.excluded[name] for name in names[2:])) > tuple_(*(epochs.c[n] for n in names[2:])),
        ),
        # In one order, so that two uploads of the same epochs cannot deadlock.
        [dict(zip(names, key + rows[key], strict=True), patient=patient) for key in sorted(rows)],
    )


def tracks(connection: Connection, patient: int, first: int, last: int) -> dict[Site, Track]:
    c = epochs.c
    query = select(c.site, c.slot, c.context, c.classifiers, c.scores).order_by(c.slot)
    by_site: dict[Site, list[PackedEpoch]] = defaultdict(list)
    for site, slot, context, classifiers, scores in connection.execute(
        query.where(c.patient == patient, c.slot >= first, c.slot < last)
    ).all():
        by_site[site].append((slot, context, classifiers, scores))
    return {site: Track.unpack(rows) for site, rows in by_site.items()}


def last_slot(connection: Connection, patient: int) -> int | None:
    slot: int | None = connection.scalar(select(func.max(epochs.c.slot)).where(epochs.c.patient == patient))
    return slot
