"""Kinds of field that several forms have."""

from datetime import date, time
from typing import Annotated

from fastapi import Form
from pydantic import AfterValidator, BeforeValidator, Field

from inference.doses import MOST_MG
from inference.drugs.mentions import plain
from inference.drugs.quantities import number_in
from server.auth.access import FIRST_DATE, LAST_DATE


def _none_if_blank(typed: object) -> object:
    if isinstance(typed, str):
        return typed.strip() or None
    return typed


def typed_number(typed: str) -> float | None:
    """A number as people type it: 62.5, 62,5 or 1½. None if it is no number, or could be two, as 1,000 could."""
    return number_in(plain(typed))


def _as_number(typed: object) -> object:
    """What is no number is left for the validator to refuse."""
    if isinstance(typed, str) and typed.strip():
        return typed_number(typed) or typed
    return _none_if_blank(typed)


def _without_offset(typed: time) -> time:
    return typed.replace(tzinfo=None)


MAY_BE_BLANK = BeforeValidator(_none_if_blank)

Amount = Annotated[Annotated[float, Field(gt=0, le=MOST_MG)] | None, BeforeValidator(_as_number)]
TimeOfDay = Annotated[time, AfterValidator(_without_offset)]  # In the patient's zone
OptionalDay = Annotated[Annotated[date, Field(ge=FIRST_DATE, le=LAST_DATE)] | None, MAY_BE_BLANK]
CarerKey = Annotated[str, Form(max_length=100, pattern=r"^[\w.@:-]*$")]  # A username, or a team's key
