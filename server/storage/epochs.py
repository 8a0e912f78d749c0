from collections import defaultdict
from collections.abc import Iterable, Iterator

from sqlalchemy import Column, ColumnElement, Connection, LargeBinary, String, cast, func, select

from inference.epoch import Epoch, Site
from inference.interpreting.track import PackedGroup, Track, pack, unpack
from server.storage.schema import epochs

_CONTENT = ("coverage", "context", "scores", "classifiers")  # In the order that ranks two versions
_ON_CONFLICT = f"""
    ON CONFLICT (patient, slot, site) DO UPDATE SET {", ".join(f"{name} = excluded.{name}" for name in _CONTENT)}
    WHERE ({", ".join(f"excluded.{name}" for name in _CONTENT)}) > ({", ".join(f"epochs.{name}" for name in _CONTENT)})
"""
_INTO = f"INSERT INTO epochs (patient, slot, site, {', '.join(_CONTENT)})"
# The driver's own SQL, since compiling a thousand rows would cost more than storing them.
_SQLITE = f"{_INTO} VALUES (?, ?, ?, ?, ?, ?, ?) {_ON_CONFLICT}"
_POSTGRESQL = f"""{_INTO} SELECT * FROM unnest(
    %b::int[], %b::int[], %b::text[], %b::smallint[], %b::bytea[], %b::bytea[], %b::text[]) {_ON_CONFLICT}"""


def add(connection: Connection, patient: int, batch: Iterable[Epoch]) -> None:
    """Of two versions of an epoch the fuller stands, then the greater in bytes, so order never matters."""
    versions: dict[tuple[int, str], tuple[int, bytes, bytes, str]] = {}
    for epoch in batch:
        slot, context, classifiers, scores = pack(epoch)
        content = (round(epoch.coverage * 10_000), context, scores, classifiers)
        versions[slot, epoch.site] = max(content, versions.get((slot, epoch.site), content))
    # In one order, so that two uploads of the same epochs cannot deadlock.
    if not (rows := [(patient, *key, *versions[key]) for key in sorted(versions)]):
        return
    if connection.dialect.name == "sqlite":
        connection.exec_driver_sql(_SQLITE, rows)
    else:
        connection.exec_driver_sql(_POSTGRESQL, [tuple(map(list, zip(*rows, strict=True)))])


def tracks(connection: Connection, patient: int, first: int, last: int) -> dict[Site, Track]:
    """The database joins the rows end to end, since a Python object for each would cost more than the chart."""
    c = epochs.c

    def joined(column: Column[bytes]) -> ColumnElement[bytes]:
        if connection.dialect.name == "sqlite":
            return cast(func.group_concat(column, ""), LargeBinary)
        return func.string_agg(column, b"", type_=LargeBinary)

    query = select(
        c.site, func.aggregate_strings(cast(c.slot, String), ","), joined(c.context), c.classifiers, joined(c.scores)
    )
    query = query.where(c.patient == patient, c.slot >= first, c.slot < last).group_by(
        c.site, c.classifiers, func.length(c.context)
    )
    by_site: dict[Site, list[PackedGroup]] = defaultdict(list)
    for site, slots, contexts, classifiers, scores in connection.execute(query):
        by_site[site].append((list(map(int, slots.split(","))), contexts, classifiers, scores or b""))
    return {site: Track.of_groups(groups) for site, groups in by_site.items()}


def last_slot(connection: Connection, patient: int) -> int | None:
    slot: int | None = connection.scalar(select(func.max(epochs.c.slot)).where(epochs.c.patient == patient))
    return slot


def everything(connection: Connection, patient: int) -> Iterator[Epoch]:
    query = select(epochs).where(epochs.c.patient == patient).order_by(epochs.c.slot, epochs.c.site)
    for row in connection.execute(query.execution_options(yield_per=5000)):
        yield unpack((row.slot, row.context, row.classifiers, row.scores), row.site, row.coverage / 10_000)
