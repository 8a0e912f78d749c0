"""A refusal as a page says it: each field by its label, and no word of the validator's own."""

import re
from collections.abc import Mapping
from typing import Any

LABELS = {
    "admin_value": "Value for administrators",
    "after_from": "After: from",
    "after_to": "After: to",
    "again": "The same again",
    "amount_mg": "Amount",
    "before_from": "Before: from",
    "before_to": "Before: to",
    "body": "What was sent",
    "carer": "Share with",
    "clinician_value": "Value for clinicians",
    "content": "File",
    "correct": "Schedule",
    "date_order": "Dates",
    "day": "Date",
    "left_out": "Leave out of the figures",
    "name": "Name or study number",
    "new_code": "Code that the new app shows",
    "no_doses": "No medication",
    "password": "Present password",
    "patient_id": "Patient",
    "provider_name": "Name that staff know it by",
    "scopes": "Further scopes",
    "second_factor_too": "Remove their second factor too",
    "second_time": "After the clocks went back",
    "serial": "Band's serial number",
    "since": "In force from",
    "site": "Worn at",
    "start": "From",
    "subject": "Account's identifier",
    "successor": "Who takes over",
    "team_name": "Team's name",
    "text": "What it was",
    "time_is_right": "It is right",
    "units": "Unit",
    "utc_offset": "Offset from UTC",
    "zone": "Time zone",
    "zone_since": "That zone holds from",
}
# By the last part of the address that the form is sent to
LABELS_AT = {
    "months": {"since": "First day", "until": "Last day"},
    "schedule": {"count": "Tablets", "amount_mg": "Or mg", "how": "Taken", "time": "Times"},
    "audit": {"since": "First day", "until": "Last day"},
    "readings": {"start": "Start", "name": "File name", "since": "Keep from", "until": "Keep to"},
}
# Nobody types these, so their names would explain nothing.
UNSEEN = {
    "csrf",
    "date_is_optional",
    "do",
    "dose_id",
    "key",
    "label",
    "next",
    "on",
    "reading_id",
    "replaces",
    "seen",
    "skip",
    "source",
    "to",
}

# By how the validator's name for the fault begins. The first that fits is used.
_REMEDIES = {
    "missing": "fill it in",
    "datetime": "give a real date and time",
    "date": "give a real date",
    "time": "give a time of day, such as 08:30",
    "int": "give a whole number",
    "float": "give a number, such as 62.5",
    "finite": "give a number, such as 62.5",
    "greater_than_equal": "give {ge} or more",
    "greater_than": "give more than {gt}",
    "less_than_equal": "give {le} or less",
    "less_than": "give less than {lt}",
    "string_too_long": "use at most {max_length} characters",
    "string_pattern": "it has a character that cannot be used; type it afresh",
    "too_long": "give at most {max_length} rows",
    "literal": "choose one of those offered",
}
_DATE_LIMITS = {"greater_than_equal": "give {ge} or later", "less_than_equal": "give {le} or earlier"}


def label(field: str, path: str) -> str:
    labels = LABELS | LABELS_AT.get(path.rpartition("/")[2], {})
    return labels.get(field, field.replace("_", " ").capitalize())


def of_message(message: str, path: str) -> str:
    """A service begins its message with the name that programs know the field by."""
    if not (named := re.fullmatch(r"([a-z_]+): (.*)", message, re.DOTALL)):
        return _sentence(message)
    return _sentence(named[2] if named[1] in UNSEEN else f"{label(named[1], path)}: {named[2]}")


def of_fault(fault: Mapping[str, Any], path: str) -> str:
    """From one of the validator's findings."""
    where: list[Any] = [*fault["loc"], ""]
    place, field, *within = where
    if place == "path" and field != "day":
        return "This address is not one of ours. Go back, and load the page again."
    if not field or field in UNSEEN:
        return "The form was not as its page made it. Load the page again."
    row = "".join(f", row {each + 1}" for each in within if isinstance(each, int))
    return _sentence(f"{label(field, path)}{row}: {_remedy(fault)}")


def _remedy(fault: Mapping[str, Any]) -> str:
    limits = {name: f"{v:g}" if isinstance(v, float) else str(v) for name, v in fault.get("ctx", {}).items()}
    of_date = any(re.fullmatch(r"\d{4}-\d\d-\d\d", limit) for limit in limits.values())
    remedies = _REMEDIES | _DATE_LIMITS if of_date else _REMEDIES
    found = (words for kind, words in remedies.items() if fault["type"].startswith(kind))
    return next(found, "that cannot be used; check it").format_map(limits)


def _sentence(words: str) -> str:
    return words[:1].upper() + words[1:] + "." * (not words.endswith((".", "?")))
