"""Tells whoever sent a stale form who changed the thing, when, and what it is now."""

from datetime import date, datetime

from inference.doses import Dose, Schedule
from inference.observations import PART_WORDS, Note, Rating
from inference.reporting import wording
from server.storage.audit import Change, Subject
from server.storage.patients import Details, Patient

Stored = Dose | Note | Rating | Details | list[Schedule] | None

_NAMES = {"dose": "this dose", "note": "this note", "rating": "this rating", "details": "these details"}


def what_happened(subject: Subject, change: Change | None, stored: Stored, patient: Patient, reader: str) -> str:
    """The refusal of a stale form. `change` is the last that the audit log has of the subject."""
    if isinstance(stored, list):
        name, now = _changed_schedule(stored, change)
    else:
        name = _NAMES[subject.kind]
        now = _in_words(stored, patient)

    who = "somebody"
    when = ""
    if change:
        who = change.actor.strip("()")
        when = f" {wording.when(change.time, patient.zone)}"
    if who == reader:
        who = "you"

    if now is None:
        return f"Nothing was changed, because {who} removed {name}{when}, after this page was loaded."
    return (
        f"Nothing was changed, because {who} saved {name}{when}, after this page was loaded. "
        f"Saved now: {now}. Check that, and press again if you still want your change."
    )


def _changed_schedule(history: list[Schedule], change: Change | None) -> tuple[str, str | None]:
    """The name of the schedule that was changed last, and its words. A deleted one has none."""
    if change is None:
        return "a schedule", "see the saved schedules"
    since = date.fromisoformat(change.key)
    name = f"the schedule from {wording.long_date(since)}"
    for schedule in history:
        if schedule.since == since:
            return name, wording.schedule_words(schedule)
    return name, None


def _in_words(stored: Dose | Note | Rating | Details | None, patient: Patient) -> str | None:
    match stored:
        case None:
            return None
        case Dose():
            facts = [_clock(stored.time, patient), wording.drug_words(stored), stored.note]
        case Note():
            facts = [_stretch(stored, patient), f"“{stored.text}”"]
            if stored.left_out:
                facts.append("left out of the figures")
        case Rating():
            day = wording.short_date(patient.date_at(stored.start))
            facts = [day, _stretch(stored, patient), PART_WORDS[stored.part].lower(), f"grade {stored.grade}"]
        case Details():
            facts = [stored.name, f"identifier {stored.identifier or 'none'}", stored.zones.latest.key]
            if stored.zones.latest_since:
                facts[-1] += f" from {wording.long_date(stored.zones.latest_since)}"
    return ", ".join(filter(None, facts))


def _stretch(stored: Note | Rating, patient: Patient) -> str:
    return f"{_clock(stored.start, patient)} to {_clock(stored.end, patient)}"


def _clock(time: datetime, patient: Patient) -> str:
    return f"{time.astimezone(patient.zones.at(time)):%H:%M}"
