from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from sqlalchemy import Column, ColumnElement, Connection, LargeBinary, String, cast, delete, func, select

from inference.epoch import Epoch, Site
from inference.interpreting.track import PackedGroup, Track, pack, unpack
from server.storage import per_span, stamps
from server.storage.per_span import PatientSpan
from server.storage.schema import epochs

_CONTENT = ("coverage", "context", "scores", "classifiers")  # In the order that ranks two versions
_ON_CONFLICT = f"""
    ON CONFLICT (patient, slot, site, source)
    DO UPDATE SET {", ".join(f"{name} = excluded.{name}" for name in _CONTENT)}
    WHERE ({", ".join(f"excluded.{name}" for name in _CONTENT)}) > ({", ".join(f"epochs.{name}" for name in _CONTENT)})
"""
_INTO = f"INSERT INTO epochs (patient, source, slot, site, {', '.join(_CONTENT)})"
# The driver's own SQL, since compiling a thousand rows would cost more than storing them.
_SQLITE = f"{_INTO} VALUES (?, ?, ?, ?, ?, ?, ?, ?) {_ON_CONFLICT}"
_POSTGRESQL = f"""{_INTO} SELECT * FROM unnest(
    %b::int[], %b::int[], %b::int[], %b::text[], %b::smallint[], %b::bytea[], %b::bytea[], %b::text[]) {_ON_CONFLICT}"""
_ANY = "EXISTS (SELECT 1 FROM epochs WHERE patient = span.patient AND slot >= span.low AND slot < span.high)"


def add(connection: Connection, patient: int, source: int, batch: Iterable[Epoch]) -> None:
    """Of one source's versions of an epoch the fuller stands, then the greater in bytes, so order never matters."""
    versions: dict[tuple[int, str], tuple[int, bytes, bytes, str]] = {}
    for epoch in batch:
        slot, context, classifiers, scores = pack(epoch)
        content = (round(epoch.coverage * 10_000), context, scores, classifiers)
        versions[slot, epoch.site] = max(content, versions.get((slot, epoch.site), content))
    # In one order, so that two uploads of the same epochs cannot deadlock.
    if not (rows := [(patient, source, *key, *versions[key]) for key in sorted(versions)]):
        return
    stamps.renew(connection, patient, source, (stamps.hour_of(slot) for slot, _ in versions))
    if connection.dialect.name == "sqlite":
        connection.exec_driver_sql(_SQLITE, rows)
    else:
        connection.exec_driver_sql(_POSTGRESQL, [tuple(map(list, zip(*rows, strict=True)))])


def tracks(connection: Connection, patient: int, first: int, last: int) -> dict[Site, dict[int, Track]]:
    """By site and source. The database joins the rows, since an object for each would cost more than the chart."""
    c = epochs.c

    def joined(column: Column[bytes]) -> ColumnElement[bytes]:
        if connection.dialect.name == "sqlite":
            return cast(func.group_concat(column, ""), LargeBinary)
        return func.string_agg(column, b"", type_=LargeBinary)

    query = select(
        c.site,
        c.source,
        func.aggregate_strings(cast(c.slot, String), ","),
        joined(c.context),
        c.classifiers,
        joined(c.scores),
    )
    query = query.where(c.patient == patient, c.slot >= first, c.slot < last).group_by(
        c.site, c.source, c.classifiers, func.length(c.context)
    )
    found: dict[Site, dict[int, list[PackedGroup]]] = defaultdict(lambda: defaultdict(list))
    for site, source, slots, contexts, classifiers, scores in connection.execute(query.execution_options(binary=True)):
        found[site][source].append((list(map(int, slots.split(","))), contexts, classifiers, scores or b""))
    return {site: {n: Track.of_groups(each[n]) for n in sorted(each)} for site, each in found.items()}


class Extent(NamedTuple):
    source: int
    site: Site
    first: int
    last: int
    epochs: int


def extents(connection: Connection, patient: int, first: int = 0, last: int = 2**31 - 1) -> list[Extent]:
    c = epochs.c
    query = select(c.source, c.site, func.min(c.slot), func.max(c.slot), func.count()).group_by(c.source, c.site)
    return [Extent(*row) for row in connection.execute(query.where(c.patient == patient, c.slot.between(first, last)))]


def any_in(connection: Connection, spans: Sequence[PatientSpan]) -> list[bool]:
    """For each span of slots, whether it has an epoch. That takes one look in the index, however many it has."""
    return [bool(found) for found in per_span.ask(connection, _ANY, spans)]


def remove(connection: Connection, patient: int, source: int) -> int:
    """Remove a source's epochs, and say how many there were. Their hours are stamped, even those that never were."""
    of_source = (epochs.c.patient == patient) & (epochs.c.source == source)
    hours = connection.scalars(select(epochs.c.slot // stamps.HOUR_EPOCHS).where(of_source).distinct()).all()
    stamps.renew(connection, patient, source, [stamps.REMOVAL, *hours])
    return connection.execute(delete(epochs).where(of_source)).rowcount


def last_slot(connection: Connection, patient: int, before: int | None = None) -> int | None:
    query = select(func.max(epochs.c.slot)).where(epochs.c.patient == patient)
    if before is not None:
        query = query.where(epochs.c.slot < before)
    slot: int | None = connection.scalar(query)
    return slot


def first_slot(connection: Connection, patient: int, earliest: int) -> int | None:
    query = select(func.min(epochs.c.slot)).where(epochs.c.patient == patient, epochs.c.slot >= earliest)
    slot: int | None = connection.scalar(query)
    return slot


def everything(connection: Connection, patient: int) -> Iterator[tuple[int, Epoch]]:
    """Each with its source."""
    query = select(epochs).where(epochs.c.patient == patient).order_by(epochs.c.slot, epochs.c.site, epochs.c.source)
    for row in connection.execute(query.execution_options(yield_per=5000)):
        yield row.source, unpack((row.slot, row.context, row.classifiers, row.scores), row.site, row.coverage / 10_000)
