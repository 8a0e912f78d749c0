"""Asks one question about each of many spans of time, in a single query."""

from collections.abc import Sequence
from typing import NamedTuple

from sqlalchemy import Connection


class PatientSpan(NamedTuple):
    """Some slots or hours of one patient, from `first` to before `end`."""

    patient: int
    first: int
    end: int


def ask(connection: Connection, question: str, spans: Sequence[PatientSpan]) -> list[int]:
    """The number that a subquery gives for each span. It may read `span.patient`, `span.low` and `span.high`.

    The spans are written into the statement, since binding a year's would cost more than answering.
    """
    if not spans:
        return []
    rows = [f"({place}, {span.patient:d}, {span.first:d}, {span.end:d})" for place, span in enumerate(spans)]
    table = f"span (place, patient, low, high) AS (VALUES {', '.join(rows)})"
    answers = connection.exec_driver_sql(f"WITH {table} SELECT ({question}) FROM span ORDER BY place")
    return [int(answer) for answer in answers.scalars().all()]
