"""Kinds of field that several of a clinician's forms have."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from inference.doses import MOST_MG


def _none_if_blank(typed: object) -> object:
    if isinstance(typed, str):
        return typed.strip() or None
    return typed


MAY_BE_BLANK = BeforeValidator(_none_if_blank)

Amount = Annotated[Annotated[float, Field(gt=0, le=MOST_MG)] | None, MAY_BE_BLANK]
