"""Rating in clinic, the agreement with those ratings, and fitting to them."""

import datetime
import uuid
from typing import Annotated, Literal

from fastapi import APIRouter, Form, Request, Response
from fastapi.responses import RedirectResponse
from pydantic import BaseModel, Field

from inference.observations import GRADE_WORDS, PART_WORDS, Part, Rating, as_held
from server.auth.access import FIRST_DATE, LAST_DATE, Clinician, Db, InCare, KeyInPath
from server.charts.day.chart import rated_visit
from server.charts.day.readings import readings_of
from server.pages.form_fields import TimeOfDay
from server.pages.periods import DayInQuery
from server.pages.rendering import page
from server.pages.typed_times import stretch, with_untouched_kept
from server.services import ratings

router = APIRouter(prefix="/patients/{patient_id}")


class Press(BaseModel):
    part: Part = "body"
    grade: int | None = Field(None, ge=0, le=4)  # None stops all of this person's ratings.


class Typed(BaseModel):
    do: Literal["save", "remove"] = "save"
    day: datetime.date = Field(ge=FIRST_DATE, le=LAST_DATE)
    start: TimeOfDay
    until: TimeOfDay
    part: Part
    grade: int = Field(ge=0, le=4)
    seen: str | None = None


@router.get("/rate")
def rating_page(request: Request, database: Db, caller: Clinician, patient: InCare, part: Part = "body") -> Response:
    """The page of big buttons. It shows no grade of ours or of a colleague's, so that it cannot lead the rater."""
    by_rater = ratings.holding_now(database, caller.name, patient)
    return page(
        request,
        "rate.html",
        patient=patient,
        part=part,
        parts_of_body=PART_WORDS,
        grades=GRADE_WORDS,
        holding=by_rater.get(caller.name, []),
        colleagues=[rater for rater in by_rater if rater != caller.name],
        lapse_minutes=ratings.LAPSE.seconds // 60,
        now=datetime.datetime.now(datetime.UTC),
        new_id=uuid.uuid4(),
    )


@router.post("/rate/{key}")
def press(database: Db, caller: Clinician, patient: InCare, key: KeyInPath, form: Annotated[Press, Form()]) -> Response:
    if form.grade is None:
        ratings.stop_now(database, caller.name, patient)
    else:
        # With the grade in it, a second and different press before the page has come back still counts.
        ratings.rate_now(database, caller.name, patient, f"{key[:60]}-{form.grade}", form.part, form.grade)
    return RedirectResponse(f"/patients/{patient.id}/rate?part={form.part}", 303)


@router.get("/ratings")
def agreement_page(
    request: Request, database: Db, caller: Clinician, patient: InCare, day: DayInQuery = None, added: bool = False
) -> Response:
    review = ratings.review(database, caller.name, patient)
    shown = day
    if shown not in review.reports:
        shown = max(review.reports, default=None)
    held = as_held(list(review.ratings.values()))
    new_day = patient.today
    if added and day:
        new_day = day  # One rating of a visit is seldom the last to be typed.
    day_chart = None
    readings = None
    if shown:
        day_chart = rated_visit(review.reports[shown], held)
        readings = readings_of(review.reports[shown], day_chart)
    return page(
        request,
        "ratings.html",
        patient=patient,
        review=review,
        shown=shown,
        day_chart=day_chart,
        readings=readings,
        rows={key: each for key, each in review.ratings.items() if patient.date_at(each.start) == shown},
        new_day=new_day,
        parts_of_body=PART_WORDS,
        new_id=uuid.uuid4(),
    )


@router.post("/ratings/{key}")
def change_rating(
    database: Db, caller: Clinician, patient: InCare, key: KeyInPath, form: Annotated[Typed, Form()]
) -> Response:
    address = f"/patients/{patient.id}/ratings?day={form.day}"
    if form.do == "remove":
        ratings.remove(database, caller.name, patient, key, seen=form.seen)
    else:
        stored = ratings.find(database, patient, key)
        ratings.put(database, caller.name, patient, key, _rating(form, patient, stored), seen=form.seen)
        if stored is None:
            address += "&added=true"
    return RedirectResponse(f"{address}#typed", 303)


@router.get("/fit")
def fit_page(request: Request, database: Db, caller: Clinician, patient: InCare) -> Response:
    fit = ratings.try_fit(database, caller.name, patient)
    return page(request, "fit.html", patient=patient, fit=fit, seen=fit.model and ratings.model_fingerprint(fit.model))


@router.post("/fit")
def accept_fit(database: Db, caller: Clinician, patient: InCare, seen: Annotated[str, Form()]) -> Response:
    ratings.accept_fit(database, caller.name, patient, seen)
    return RedirectResponse(f"/patients/{patient.id}/ratings", 303)


@router.post("/model-withdrawals")
def withdraw_model(database: Db, caller: Clinician, patient: InCare, name: Annotated[str, Form()]) -> Response:
    ratings.withdraw_model(database, caller.name, patient, name)
    return RedirectResponse(f"/patients/{patient.id}/ratings", 303)


def _rating(form: Typed, patient: InCare, stored: Rating | None) -> Rating:
    zone = patient.zone_on(form.day)
    start, end = stretch(form.day, form.start, form.until, zone)
    if stored:
        start, end = with_untouched_kept((start, end), stored, zone)
    return Rating(start, end, form.part, form.grade)
