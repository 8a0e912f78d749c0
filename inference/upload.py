"""The messages between a gateway and the server, beside `Epoch`. Both sides import them from here."""

from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field

from inference.epoch import SITES, Epoch, Instant, Site

MAX_EPOCHS_PER_UPLOAD = 1000
LOW_BATTERY_PERCENT = 20
QUIET_MINUTES = 10  # A band or a gateway that is silent for longer is worth a word.

Count = Annotated[int, Field(ge=0, le=2**53)]
Words = Annotated[str, Field(max_length=500, pattern=r"^[^\x00-\x08\x0b-\x1f]*$")]


class Message(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class Upload(Message):
    epochs: list[Epoch] = Field(max_length=MAX_EPOCHS_PER_UPLOAD)


class Replay(Message):
    name: Words
    fingerprint: str = Field(pattern=r"^[0-9a-f]{64}$", description="The same for a repeat, which then adds no source")


class Joining(Message):
    code: str = Field(max_length=64)
    replay: Replay | None = Field(default=None, description="Given if recordings are sent, and not live bands")


class Receipt(Message):
    committed: int = Field(description="How many of the epochs sent are now safely stored, repeats included")


class Enrolment(Message):
    patient_id: str = Field(pattern=r"^[A-Za-z0-9_-]{1,64}$")
    token: str
    time: Instant


class BandStatus(Message):
    site: Site
    battery_percent: int | None = Field(ge=0, le=100)
    last_contact: Instant | None
    lost_s: float = Field(ge=0, le=1e12, description="Time for which samples are gone for good")
    malformed_frames: Count
    trouble: Words | None
    warning: Words | None = Field(default=None, description="A fault or a recent loss, in sentences for the patient")


class GatewayStatus(Message):
    bands: list[BandStatus] = Field(max_length=len(SITES))
    backlog_epochs: Count
    refused_epochs: Count
    trouble: Words | None
    classifier_version: int = Field(default=1, ge=1, le=1000, description="The latest classifier files that it can run")


class StatusReply(Message):
    time: Instant
    classifiers: list[dict[str, Any]] = Field([], description="Classifier files to run beside the default model's")
