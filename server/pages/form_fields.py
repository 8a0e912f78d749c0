"""Kinds of field that several of a clinician's forms have."""

from datetime import time
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field

from inference.doses import MOST_MG


def _none_if_blank(typed: object) -> object:
    if isinstance(typed, str):
        return typed.strip() or None
    return typed


def _without_offset(typed: time) -> time:
    return typed.replace(tzinfo=None)


MAY_BE_BLANK = BeforeValidator(_none_if_blank)

Amount = Annotated[Annotated[float, Field(gt=0, le=MOST_MG)] | None, MAY_BE_BLANK]
TimeOfDay = Annotated[time, AfterValidator(_without_offset)]  # In the patient's zone
