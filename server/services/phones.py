"""Linking a patient's phone, by the QR code or the short code of a printout."""

import secrets
from collections.abc import Collection
from dataclasses import dataclass
from enum import StrEnum, auto

from sqlalchemy import Connection

from server.auth import refusals, throttle
from server.services import devices
from server.services.discharge import refuse_if_discharged
from server.storage import attempts, audit, credentials, patients
from server.storage.credentials import Credential, Kind
from server.storage.database import Database
from server.storage.patients import Patient

WRONG_CODES = throttle.Limit(
    throttle.QUARTER_HOUR,
    at_target=1000,  # In all. At this rate a week of guessing has one chance in a million at a code.
    from_address=10,
    words="Too many tries. Please wait 15 minutes, and try again.",
)


@dataclass(frozen=True)
class Printout:
    """Two ways to link a phone. Each is spent apart, since a scanner's own browser may take the link."""

    link: str
    code: str


@dataclass(frozen=True)
class Applicant:
    """A phone that asks to be linked."""

    token: str  # The one that it holds already, or ""
    waiting_for: Collection[str] = ()  # The ids of the patients for whom it has something to send


class Reason(StrEnum):
    """Why a phone was not linked."""

    UNKNOWN = auto()
    ENDED = auto()  # Used, revoked or too old
    DISCHARGED = auto()
    ALREADY_THEIRS = auto()  # It has ended, but the phone is linked to its patient anyway.
    ANOTHERS_PHONE = auto()
    MUST_SEND_FIRST = auto()  # The phone is another patient's, and has yet to send something of theirs.
    WOULD_STRAND = auto()  # The phone holds something of another patient's, which it needs their code to send.


class NotLinked(Exception):
    """A phone was refused, and nothing was spent."""

    def __init__(self, reason: Reason) -> None:
        self.reason = reason


def print_out(database: Database, actor: str, patient: Patient) -> Printout:
    """Makes a link and a code, which end together when either of them, or a phone that came by them, is revoked."""
    printout = secrets.token_hex(8)
    with database.writing() as connection:
        refuse_if_discharged(connection, patient)
        made_by = devices.maker(connection, actor, patient)
        audit.record(connection, actor, "made a phone link", patient.id)
        link = credentials.issue(
            connection, Kind.PHONE_LINK, patient=patient.number, printout=printout, made_by=made_by
        )
        audit.record(connection, actor, "made a phone code", patient.id)
        code = credentials.issue(
            connection, Kind.PHONE_CODE, patient=patient.number, printout=printout, made_by=made_by
        )
    return Printout(link, code)


def linked_patient(database: Database, token: str) -> Patient | None:
    """The patient whose page this token opens."""
    with database.reading() as connection:
        if credentials.find(connection, token, Kind.PHONE) is None:
            return None
        return _owner(connection, token, Kind.PHONE)


def was_discharged(database: Database, token: str) -> bool:
    """Whether this token was that of a patient who is now discharged."""
    with database.reading() as connection:
        owner = _owner(connection, token, Kind.PHONE)
    return owner is not None and owner.discharged is not None


def check_link(database: Database, link: str, applicant: Applicant) -> None:
    """Raises NotLinked if `join_by_link` would. It spends nothing."""
    with database.reading() as connection:
        _admit(connection, link, Kind.PHONE_LINK, applicant, may_change_patient=False)


def join_by_link(database: Database, link: str, applicant: Applicant, *, may_change_patient: bool) -> str:
    """Trades a QR code's link for a phone's token. `may_change_patient` says that its holder was asked, and agreed."""
    with database.writing() as connection:
        invitation, patient = _admit(connection, link, Kind.PHONE_LINK, applicant, may_change_patient)
        return _join(connection, invitation, patient, applicant, "joined")


def join_by_code(database: Database, code: str, applicant: Applicant, address: str) -> str:
    """Trades a typed code for a phone's token. A code never moves a phone from one patient to another."""
    target = Kind.PHONE_CODE.value
    # The address has a count of its own for codes, so that they lock no clinician out.
    attempt = throttle.count_try(database, [WRONG_CODES], target=target, address=f"{target} {address}")
    try:
        with database.writing() as connection:
            invitation, patient = _admit(connection, code, Kind.PHONE_CODE, applicant, may_change_patient=False)
            attempts.forget(connection, attempt)
            return _join(connection, invitation, patient, applicant, "joined by a typed code")
    except NotLinked:
        _record_refused_code(database, code)
        raise


def _owner(connection: Connection, secret: str, kind: Kind) -> Patient | None:
    patient_id = credentials.issued_to(connection, secret, kind)
    if patient_id is None:
        return None
    return patients.find(connection, patient_id)


def _admit(
    connection: Connection, secret: str, kind: Kind, applicant: Applicant, may_change_patient: bool
) -> tuple[Credential, Patient]:
    """The invitation and its patient, if it may link this phone. Else it raises NotLinked."""
    patient = _owner(connection, secret, kind)
    if patient is None:
        raise NotLinked(Reason.UNKNOWN)
    if patient.discharged:
        raise NotLinked(Reason.DISCHARGED)

    held = credentials.find(connection, applicant.token, Kind.PHONE)
    is_theirs = held is not None and held.patient_id == patient.id
    invitation = credentials.find(connection, secret, kind)
    if invitation is None and is_theirs:
        raise NotLinked(Reason.ALREADY_THEIRS)
    if invitation is None:
        raise NotLinked(Reason.ENDED)
    if not is_theirs:
        _protect_others(patient, held, applicant.waiting_for, may_change_patient)
    return invitation, patient


def _protect_others(
    patient: Patient, held: Credential | None, waiting_for: Collection[str], may_change_patient: bool
) -> None:
    """Raises NotLinked if giving the phone to `patient` would take it from somebody else unawares."""
    if held and held.patient_id in waiting_for:
        raise NotLinked(Reason.MUST_SEND_FIRST)
    if may_change_patient:
        return
    if held:
        raise NotLinked(Reason.ANOTHERS_PHONE)
    if waiting_for and patient.id not in waiting_for:
        raise NotLinked(Reason.WOULD_STRAND)


def _join(connection: Connection, invitation: Credential, patient: Patient, applicant: Applicant, action: str) -> str:
    """Spends the invitation. The phone's earlier token ends, so that each phone is listed once."""
    if not credentials.revoke(connection, invitation):  # Another phone spent it at this moment.
        raise NotLinked(Reason.ENDED)
    token = credentials.issue(
        connection, Kind.PHONE, patient=patient.number, printout=invitation.printout, made_by=invitation.made_by
    )
    actor = f"(phone {credentials.label_of(token)})"
    audit.record(connection, actor, action, patient.id)

    held = credentials.find(connection, applicant.token, Kind.PHONE)
    earlier_patient = _owner(connection, applicant.token, Kind.PHONE)
    if held and earlier_patient:
        devices.shut_out(connection, actor, earlier_patient, held)
    return token


def _record_refused_code(database: Database, code: str) -> None:
    with database.writing() as connection:
        invitation = credentials.find(connection, code, Kind.PHONE_CODE)
        if invitation:
            audit.record(
                connection, refusals.UNKNOWN, "gave a phone code on another patient's phone", invitation.patient_id
            )
        else:
            audit.record(connection, refusals.UNKNOWN, "gave a wrong phone code")
