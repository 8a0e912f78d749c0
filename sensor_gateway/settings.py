"""What a gateway was told when it was enrolled, kept as JSON in its folder."""

import json
import os
from pathlib import Path
from typing import Literal, Self

from pydantic import BaseModel, ValidationError, model_validator

from inference.atomic_write import put_in_place
from inference.epoch import Site
from inference.errors import InputError
from sensor_gateway.bands.drivers import DRIVERS

FORMAT_VERSION = 2  # It adds a kind. Settings without that are written as version 1.
LATER_KINDS = {"polar-offline"}
FILE_NAME = "gateway.json"


class Band(BaseModel):
    address: str
    kind: str
    site: Site


class Settings(BaseModel):
    version: Literal[1, 2] = 1
    server: str
    patient_id: str
    token: str
    allow_http: bool = False
    since_us: int = 0  # When this patient was given the gateway
    bands: list[Band] = []

    @model_validator(mode="after")
    def _bands_are_distinct(self) -> Self:
        if any(band.kind not in DRIVERS for band in self.bands):
            raise ValueError(f"a band's kind must be one of {', '.join(DRIVERS)}")
        if len({b.site for b in self.bands}) + len({b.address for b in self.bands}) < 2 * len(self.bands):
            raise ValueError("each band needs a site of its own")
        return self

    def spool_path(self, folder: Path) -> Path:
        """One for each patient, so that a gateway passed on never sends one's epochs as another's."""
        return folder / f"spool-{self.patient_id}.db"

    def save(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True, mode=0o700)
        draft = folder / f"{FILE_NAME}.new"
        with os.fdopen(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "w") as file:
            version = 2 if LATER_KINDS & {band.kind for band in self.bands} else 1
            file.write(self.model_copy(update={"version": version}).model_dump_json(indent=2))
        put_in_place(draft, folder / FILE_NAME)

    @classmethod
    def load(cls, folder: Path) -> "Settings":
        path = folder / FILE_NAME
        try:
            document = json.loads(path.read_bytes())
            if document["version"] > FORMAT_VERSION:
                raise InputError(f"{path}: a newer lidwatch wrote this file; upgrade lidwatch")
            return cls.model_validate(document)
        except InputError:
            raise
        except FileNotFoundError:
            raise InputError(f"the gateway in {folder} is not set up; run lidwatch gateway enrol") from None
        except (ValidationError, ValueError, LookupError, TypeError):
            raise InputError(f"{path} is damaged; delete it and run lidwatch gateway enrol") from None
