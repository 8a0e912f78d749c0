"""The words that pages use for users, and for the times in their care and their sign-ins."""

from datetime import date, datetime

from inference.reporting.wording import short_date
from server.auth.accounts import Standing

ROLES = {"clinician": "Clinician", "admin": "Administrator"}
STANDINGS = {
    Standing.INVITED: "Invited, not joined",
    Standing.NO_WAY_IN: "Cannot sign in",
    Standing.DISABLED: "Disabled",
}


def full_date(day: date) -> str:
    return f"{short_date(day)} {day.year}"


def in_utc(time: datetime) -> str:
    """A moment that belongs to no patient, and so has no zone of its own."""
    return f"{time.day} {time:%b %Y, %H:%M} UTC"
