"""A clinician's ratings: giving them, seeing how we agree with them, and fitting a model to them."""

import hashlib
from collections.abc import Collection, Iterable
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from typing import NamedTuple

from sqlalchemy import Connection

from inference.errors import InputError
from inference.fitting.agreement import Agreement, agreement
from inference.fitting.fit import Fit, fit
from inference.fitting.rated import RatedDay
from inference.interpreting.model import Model, default_model
from inference.observations import PART_WORDS, Part, Rating
from inference.reporting.report import Report
from server.services import reports
from server.services.edits import Edit, editing
from server.storage import audit, models, observations, patients
from server.storage.audit import Subject
from server.storage.database import Database
from server.storage.patients import Patient

LAPSE = timedelta(minutes=5)  # So that a tablet that is put down rates nothing
LONGEST_RATING = timedelta(hours=4)
MOST_DAYS = 20  # The latest that have ratings


class Review(NamedTuple):
    ratings: dict[str, Rating]
    reports: dict[date, Report]
    agreement: Agreement
    given: Model | None  # The newest that the patient has been given


def holding_now(database: Database, actor: str, patient: Patient) -> dict[str, list[Rating]]:
    """The presses that have yet to lapse, by who gave them."""
    with database.writing() as connection:
        audit.record(connection, actor, "opened the rating page", patient.id)
        presses = observations.presses_holding(connection, patient.number, datetime.now(UTC))
    return {rater: list(by_id.values()) for rater, by_id in presses.items()}


def rate_now(database: Database, actor: str, patient: Patient, key: str, part: Part, grade: int) -> None:
    """Begins a rating by the server's clock, which is also the bands'. It ends this person's last one of that part."""
    with editing(database, actor, patient, Subject("rating", key)) as edit:
        if observations.find_rating(edit.connection, patient.number, key):
            return
        now = datetime.now(UTC)
        _end_own_presses(edit, now, [part])
        rating = Rating(now, now + LAPSE, part, grade)
        observations.put(edit.connection, patient.number, key, rating, pressed_by=actor)
        edit.record(f"gave rating {key}")


def stop_now(database: Database, actor: str, patient: Patient) -> None:
    """Ends this person's presses. A colleague's go on, and so do typed ratings."""
    with editing(database, actor, patient, Subject("rating")) as edit:
        _end_own_presses(edit, datetime.now(UTC), PART_WORDS)
        edit.record("stopped rating")


def find(database: Database, patient: Patient, key: str) -> Rating | None:
    with database.reading() as connection:
        return observations.find_rating(connection, patient.number, key)


def put(database: Database, actor: str, patient: Patient, key: str, rating: Rating, *, seen: str | None = None) -> None:
    """Adds a typed rating, or corrects any."""
    if not timedelta() < rating.end - rating.start <= LONGEST_RATING:
        raise InputError("until: it must be after the start, and within four hours of it")
    if rating.start > datetime.now(UTC):
        raise InputError("start: it is in the future; give a time that you saw")
    with editing(database, actor, patient, Subject("rating", key)) as edit:
        edit.refuse_if_stale(seen, stored=observations.find_rating(edit.connection, patient.number, key), wanted=rating)
        observations.put(edit.connection, patient.number, key, rating)
        edit.record(f"typed or corrected rating {key}")


def remove(database: Database, actor: str, patient: Patient, key: str, *, seen: str | None = None) -> None:
    with editing(database, actor, patient, Subject("rating", key)) as edit:
        edit.refuse_if_stale(seen, stored=observations.find_rating(edit.connection, patient.number, key), wanted=None)
        if observations.remove(edit.connection, patient.number, key, Rating):
            edit.record(f"removed rating {key}")


def review(database: Database, actor: str, patient: Patient) -> Review:
    with database.writing() as connection:
        audit.record(connection, actor, "saw the ratings", patient.id)
    with database.reading() as connection:
        ratings, by_date, days = _rated(connection, patient)
        given = reports.given_models(connection, patient)
    return Review(ratings, by_date, agreement(days), next(iter(given), None))


def try_fit(database: Database, actor: str, patient: Patient) -> Fit:
    """The model that this patient's ratings would give. Nothing is changed."""
    with database.writing() as connection:
        audit.record(connection, actor, "tried a fit", patient.id)
    with database.reading() as connection:
        name = f"fitted-{models.ever_given(connection, patient.number) + 1}"
        base = _base(reports.given_models(connection, patient)[:1])
        _, _, days = _rated(connection, patient)
    return fit(days, base, name, patient.today, by_person=False)


def model_fingerprint(model: Model) -> str:
    return hashlib.sha256(repr(model.document()).encode()).hexdigest()


def accept_fit(database: Database, actor: str, patient: Patient, seen: str) -> None:
    """Gives the patient the fitted model, if it is the very one whose figures were seen."""
    model = try_fit(database, actor, patient).model
    if model is None or model_fingerprint(model) != seen:
        raise InputError("fit: the ratings, the data or the model have changed since; fit again, and look afresh")
    with database.writing() as connection:
        models.add(connection, patient.number, model)
        audit.record(connection, actor, f"accepted the model {model.name}", patient.id)


def withdraw_model(database: Database, actor: str, patient: Patient, name: str) -> None:
    """Takes back the newest model. It goes by name, so that pressing twice does not take the one before it too."""
    with database.writing() as connection:
        if any(model.name == name for model in reports.given_models(connection, patient)[:1]):
            models.withdraw_newest(connection, patient.number)
            audit.record(connection, actor, f"withdrew the model {name}", patient.id)


def fit_clinic(database: Database, actor: str, name: str) -> Fit:
    """A model fitted to every patient's ratings. It starts from the default, which has seen none of them."""
    days = []
    with database.reading() as connection:
        for patient in patients.everyone(connection):
            _, _, rated_days = _rated(connection, patient, default_model())
            days += rated_days
    with database.writing() as connection:
        for person in {day.person for day in days}:
            audit.record(connection, actor, "used the ratings for a clinic's model", person)
    return fit(days, default_model(), name, datetime.now(UTC).date(), by_person=True)


def _end_own_presses(edit: Edit, now: datetime, parts: Collection[Part]) -> None:
    presses = observations.presses_holding(edit.connection, edit.patient.number, now)
    for key, rating in presses.get(edit.actor, {}).items():
        if rating.part in parts:
            observations.put(edit.connection, edit.patient.number, key, replace(rating, end=now))
            edit.record(f"ended rating {key}", Subject("rating", key))


def _base(given: Iterable[Model]) -> Model:
    """The model to start a fit from. It must read the default's classifiers, which every stored epoch has."""
    default = default_model()
    for model in given:
        if model.rules == default.rules and model.document()["classifiers"] == default.document()["classifiers"]:
            return model
    return default


def _rated(
    connection: Connection, patient: Patient, model: Model | None = None
) -> tuple[dict[str, Rating], dict[date, Report], list[RatedDay]]:
    """A patient's ratings by id, and the latest days that have any: as reports, and as they are fitted to."""
    ratings = observations.ratings_of(connection, patient.number)
    dates = set()
    for rating in ratings.values():
        dates.add(patient.date_at(rating.start))
        dates.add(patient.date_at(rating.end - timedelta(seconds=1)))
    latest = sorted(dates)[-MOST_DAYS:]
    by_date = {day: reports.report_for(connection, patient, day, day, model) for day in latest}
    days = [RatedDay.of(patient.id, report.days[0], list(ratings.values())) for report in by_date.values()]
    return ratings, by_date, days
