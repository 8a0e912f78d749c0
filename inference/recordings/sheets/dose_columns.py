"""Which column of a dose file holds what, from the names and, where a name leaves it open, from the cells."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from inference.errors import InputError
from inference.recordings.sheets.dose_status import is_answer
from inference.recordings.sheets.sheet import Sheet
from inference.recordings.sheets.typed_times import UNIX, WEEKDAY, is_date, parts_of, zone_in
from inference.recordings.tables.columns import words

_TIME = r"times?|when|datetime|timestamp|clock|(uhr|einnahme)?zeit(punkt)?|heure|hora|ora|tijd|tid|czas|время"
_DATE = r"date|day|datum|fecha|data|dato|jour|tag|дата"
_DONE = r"taken|actual|given|administered|administration|intake"
_PLANNED = r"scheduled?|planned|due|prescribed|reminder|alarm"
_DRUG = r"drugs?|meds?|medications?|medicines?|m[eé]di[ck]ament[oe]?s?|product|preparation|substance|препарат"
_AMOUNT = r"amount|dose|dosage|dosis|strength|menge|доза"
_UNIT = r"mg|milligrams?|mcg|μg|ug|g"
_COUNT = r"tablets?|tabs?|pills?|capsules?|quantity|qty|count"
# Words that say how a time is written, or nothing
_FILLER = re.compile(
    rf"\b(of|the|and|at|in|was|dose|dosing|{_DRUG}|approx|approximate|local|iso|unix|epoch|format|24|12|8601|h|hrs?|hours?|s|ms"
    r"|(hh?|mm?|ss|dd?|yy|mmm|tt|jj|aa)+|am|pm|y n|yes no|(africa|america|asia|atlantic|australia|europe|pacific) .*)\b"
)
_ROLES = {
    "zone": r"(time ?)?zone( name| offset)?|tz|(utc |gmt )?offset",
    "half": r"a ?m (or )?p ?m|meridiem",
    "year": r"year|yyyy",
    "month": r"month",
    "hour": r"hours?|hh?|hr",
    "minute": r"minutes?|mins?|mm",
    "weekday": r"week ?day|day of (the )?week",
    "drug": rf"(name of |generic |brand )?({_DRUG})( ?name| taken| given)?|brand( name)?",
    "amount": rf"(({_DRUG}|levodopa|l ?dopa|tablet) )?(({_AMOUNT})( {_AMOUNT})?( taken| given)?(( in)? ({_UNIT}))?"
    rf"|{_UNIT}|mg (per tablet|levodopa))|levodopa|l ?dopa|dose amount( mg)?",
    "count": rf"((number|no|num|n) (of )?|({_AMOUNT}) )?({_COUNT})( taken| count)?",
    "unit": rf"(({_AMOUNT}) )?units?",
}
_STATUS = re.compile(
    r"(not )?(taken|took|given|administered|done|completed|confirmed)|missed|skipped|omitted|forgot(ten)?|refused"
    r"|(log |intake )?status|adherence|compliance|(ein)?genommen|pris|tomad[oa]"
)
_NOTE = re.compile(r"(note|medic|drug|dose|amount|comment|mg|tablet|levodopa).*")
_SEVERAL = ("amount", "count", "status")  # A dose may have more than one column of each.


@dataclass(frozen=True)
class DoseColumns:
    """Those of one dose. A row holds several if it repeats its time or its drug."""

    roles: dict[str, list[int]]
    notes: list[int]

    def one(self, role: str) -> int | None:
        return next(iter(self.all(role)), None)

    def all(self, role: str) -> list[int]:
        return self.roles.get(role, [])


def header_score(names: Sequence[str]) -> int:
    roles = [_role(name) for name in names]
    if not {"time", "date", "hour"} & set(roles) or any(map(is_date, names)):
        return 0
    return sum(bool(role or _NOTE.fullmatch(name)) for role, name in zip(roles, names, strict=True))


def dose_columns(sheet: Sheet) -> list[DoseColumns]:
    roles = _roles(sheet)
    timing = {column for role in ("time", "hour", "minute") for column in roles[role]}
    notes = [c for c, name in enumerate(sheet.names) if _NOTE.fullmatch(name) and c not in timing]
    count = max(len(_repeats(sheet, roles[role][0], roles[role])) for role in ("time", "hour", "drug") if roles[role])

    def share(columns: list[int], place: int, *, strict: bool) -> list[int]:
        kept = []
        for column in columns:
            repeats = _repeats(sheet, column, columns)
            if strict and len(repeats) not in (1, count):
                raise InputError(f"it has {len(repeats)} columns like {sheet.named(column)}; give each dose one row")
            kept += [column] * (len(repeats) != count or repeats[place] == column)
        return kept

    if len(roles["amount"]) == 1 and roles["drug"] and len(_repeats(sheet, roles["drug"][0], roles["drug"])) > 1:
        raise InputError(f"{sheet.named(roles['amount'][0])} could be of either drug; give each dose one row")
    return [
        DoseColumns(
            {role: share(each, place, strict=True)[: None if role in _SEVERAL else 1] for role, each in roles.items()},
            share(notes, place, strict=False),
        )
        for place in range(count)
    ]


def _roles(sheet: Sheet) -> dict[str, list[int]]:
    roles: dict[str, list[int]] = defaultdict(list)
    for column, heading in enumerate(sheet.headings):
        role, cells = _role(words(heading.replace(zone_in(heading), ""))) or _role(words(heading)), sheet.sample(column)
        timed = any(parts_of(cell) or UNIX.fullmatch(cell) for cell in cells)
        if _role(sheet.names[column]) == "zone":
            role = "zone"
        elif _STATUS.fullmatch(_stem(sheet.names[column])) and not timed:
            role = "status" if role == "time" or any(map(is_answer, cells)) else ""
        elif role == "hour" and timed:
            role = "time"
        elif role in ("drug", "amount") and cells and all(is_answer(c) and c.isalpha() and len(c) > 1 for c in cells):
            role = "status"  # Levodopa: yes or no
        elif cells and role in ("", "date", "weekday") and all(map(WEEKDAY.fullmatch, cells)):
            role = "weekday"
        elif role == "weekday":
            role = ""
        elif cells and not role and all(re.fullmatch(r"(?i)[ap]\.?m\.?", cell) for cell in cells):
            role = "half"
        roles[role].append(column)
    unknown = roles.pop("", [])
    if not roles["time"] and not (roles["hour"] and roles["minute"]):
        for column in unknown:
            if any(":" in cell and parts_of(cell) for cell in sheet.sample(column)[:1]):
                raise InputError(f"the column {sheet.named(column)} holds times; if they are the doses', call it time")
        # A date may hold the whole moment, and `taken` a time that cannot be read, of which the row's error will tell.
        roles["time"] = roles.pop("hour") or roles.pop("date", []) or roles.pop("status", [])
        if not roles["time"]:
            raise InputError("no column holds the time; give it a header like time,note")
    if roles["time"]:
        roles["hour"], roles["minute"] = [], []
        roles["time"] = _best(sheet, roles["time"])
    if not (roles["year"] and roles["month"] and roles["date"]):
        roles["year"], roles["month"] = [], []
    if roles["date"]:
        roles["date"].sort(key=lambda c: (not any(map(is_date, sheet.sample(c))), -_rank(sheet.names[c])))
    return roles


def _best(sheet: Sheet, columns: list[int]) -> list[int]:
    """When a dose was taken comes before when it was due, or was logged."""
    merit = {
        c: (any(parts_of(cell) or UNIX.fullmatch(cell) for cell in sheet.sample(c)), _rank(sheet.names[c]))
        for c in columns
    }
    return _repeats(sheet, max(columns, key=merit.__getitem__), columns)


def is_planned(name: str) -> bool:
    return bool(re.search(rf"\b({_PLANNED})\b", name))


def _rank(name: str) -> int:
    if is_planned(name):
        return 0
    return 3 if re.search(rf"\b({_DONE}|dose)\b", name) else 1 if "stamp" in name else 2


def _repeats(sheet: Sheet, column: int, among: list[int]) -> list[int]:
    """`time` and `time`, or `drug 1` and `drug 2`."""
    return [other for other in among if _unnumbered(sheet.names[other]) == _unnumbered(sheet.names[column])]


def _unnumbered(name: str) -> str:
    return " ".join(word for word in name.split() if not re.fullmatch(r"\d", word))


def _stem(name: str) -> str:
    return " ".join(_FILLER.sub("", _unnumbered(name)).split())


def _role(name: str) -> str:
    name = _unnumbered(name)
    if role := next((role for role, pattern in _ROLES.items() if re.fullmatch(pattern, name)), ""):
        return role
    stem = _stem(name.replace(words(zone_in(name)), "")).split()
    if not stem or not all(re.fullmatch(rf"{_TIME}|{_DATE}|{_DONE}|{_PLANNED}|stamp", word) for word in stem):
        return ""
    dated, timed = (any(re.fullmatch(pattern, word) for word in stem) for pattern in (_DATE, _TIME))
    return "date" if dated and not timed else "time"
