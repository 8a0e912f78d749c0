"""Puts together when each dose was taken, from however many columns say it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time
from itertools import pairwise

from inference.errors import InputError
from inference.recordings.sheets.dose_columns import DoseColumns
from inference.recordings.sheets.numbers import plain
from inference.recordings.sheets.sheet import Row, Sheet, Warn
from inference.recordings.sheets.typed_times import UNIX, WEEKDAY, TypedTimes, is_date, parts_of, zone_in
from inference.recordings.times.written import ORDERS, read_date

_HALF = re.compile(r"(?i)(?<![a-z])([ap])\.? ?m\b")
_ORDERS = {"ymd": r"\b(yy)+ ?m+ ?d", "dmy": r"\b(dd? ?m+ ?y|tt mm|jj mm|dd mm)", "mdy": r"\b(mm? ?dd? ?y|mm dd)"}
_DATE_IN_TITLE = re.compile(r"\d{1,4}([-/.])\d\d?\1\d{2,4}|\d\d? [A-Za-z]{3,9} \d{4}|[A-Za-z]{3,9} \d\d?,? \d{4}")


@dataclass(frozen=True, slots=True)
class Entry:
    """One dose as it was typed."""

    row: Row
    columns: DoseColumns
    taken: bool


class RowError(InputError):
    def __init__(self, row: Row, error: object) -> None:
        super().__init__(f"line {row.line}: {error}")


def dose_times(sheet: Sheet, entries: Sequence[Entry], times: TypedTimes, warn: Warn) -> list[datetime]:
    """Of the entries that were taken. The others may still hold the date of those below them."""
    if not entries:
        return []
    written = _written_order(sheet, entries[0].columns)
    if written in ("dmy", "mdy"):
        if times.order not in (None, written):
            raise InputError(f"its header says that its dates are {written}; leave out --date-order, or correct it")
        times = replace(times, order="dmy" if written == "dmy" else "mdy")
    texts = list(_texts(sheet, entries, written, warn))
    times = times.settled(texts)
    taken = [(entry, text) for entry, text in zip(entries, texts, strict=True) if entry.taken]
    readings: list[list[datetime]] = [[]]
    found = []
    try:
        for entry, text in taken:
            readings.append(times.readings(text, _zone_name(sheet, entry)))
        readings.append([])
        for place, (entry, _) in enumerate(taken):  # noqa: B007  An error names its line.
            found.append(times.one_of(readings[place + 1], readings[place], readings[place + 2]))
    except InputError as error:
        raise RowError(entry.row, error) from None
    for doubt in _doubts(sheet, taken, found, times):
        warn(doubt)
    return found


def _texts(sheet: Sheet, entries: Sequence[Entry], written: str, warn: Warn) -> Iterator[str]:
    """Each as one text. A blank date is the one above it, as long as the day goes on."""
    typed = [(_date_text(entry), _clock_text(sheet, entry)) for entry in entries]
    moments = [parts_of(clock) for _, clock in typed]
    dated = any(day or (moment and moment[0]) for (day, _), moment in zip(typed, moments, strict=True))
    above, latest, filled, clashes = "", time.min, [], []
    for entry, (day, clock), moment in zip(entries, typed, moments, strict=True):
        weekday = entry.row.at(entry.columns.one("weekday"))
        weekday = weekday if WEEKDAY.fullmatch(weekday) else ""
        if own := (moment[0] if moment else "") or day:
            above, latest = own, time.min
        if entry.taken and not clock:
            raise RowError(entry.row, "it has no time; fill it in, or remove the row")
        if not moment:
            yield clock
            continue
        if not own and dated and entry.taken:
            if not above or moment[1].replace(tzinfo=None) < latest:
                raise RowError(entry.row, "it has no date, and does not follow on from the row above; add the date")
            filled.append(entry.row.line)
        if day and moment[0] and not _dates_of(day) & _dates_of(moment[0]):
            clashes.append(entry.row.line)
        latest = moment[1].replace(tzinfo=None)
        text = clock if moment[0] else f"{above} {clock}"
        yield f"{weekday} {_in_order(text, written)}".strip()
    if filled:
        warn(f"{lines(filled)} had no date, and took the one above")
    if clashes:
        warn(f"the date of {lines(clashes)} is not the one written with its time, which was used; check it")


def _dates_of(text: str) -> set[date]:
    return {day for order in ORDERS if (day := read_date(WEEKDAY.sub("", text[:100]), order))}


def lines(numbers: Sequence[int]) -> str:
    listed = list(dict.fromkeys(numbers))
    more = f" and {len(listed) - 5} more" * (len(listed) > 5)
    return f"line{'s' * (len(listed) > 1)} {', '.join(map(str, listed[:5]))}{more}"


def _date_text(entry: Entry) -> str:
    year, month, day = (entry.row.at(entry.columns.one(role)) for role in ("year", "month", "date"))
    if year and month and day.isdecimal():
        return f"{'20' * (len(year) == 2)}{year}-{month}-{day}"
    moment = parts_of(day)  # A spreadsheet adds midnight to a date.
    return moment[0] if moment and moment[0] and moment[1].replace(tzinfo=None) == time.min else day


def _clock_text(sheet: Sheet, entry: Entry) -> str:
    row, columns = entry.row, entry.columns
    if (column := columns.one("time")) is None:
        hour, minute = row.at(columns.one("hour")), row.at(columns.one("minute"))
        text = f"{hour}:{minute.zfill(2)}" if minute else hour
    else:
        text = row.at(column)
        counted = re.search(r"(?<!\d )\b(s|ms|h|hours?|hrs?)$", sheet.names[column])
        if entry.taken and counted and re.fullmatch(r"[\d.,]+", text) and not UNIX.fullmatch(text):
            raise RowError(row, f"{text[:40]!r} under {sheet.named(column)} is no time of day; write it like 08:00")
    half = plain(row.at(columns.one("half")))
    if half and text and not _HALF.search(text):
        text = f"{text} {half}{'m' * (half in 'ap')}"
    if entry.taken and (moment := parts_of(text)):
        said = {found.lower() for found in _HALF.findall(f"{text} {half}")}
        if len(said) > 1 or (said == {"a"} and moment[1].hour > 12):
            raise RowError(row, f"{text[:40]!r} is both am and pm; correct it")
        column = columns.one("half")
        if not said and column is not None and 1 <= moment[1].hour <= 12 and sheet.sample(column):
            raise RowError(row, f"the column {sheet.named(column)} is blank; write am or pm")
    return text


def _written_order(sheet: Sheet, columns: DoseColumns) -> str:
    """What a heading such as Date (dd/mm/yyyy) says."""
    names = " , ".join(sheet.names[column] for column in columns.all("date") + columns.all("time"))
    return next((order for order, pattern in _ORDERS.items() if re.search(pattern, names)), "")


def _in_order(text: str, written: str) -> str:
    """Unless a heading says otherwise, a date with dots is day first, and a short year comes last."""
    if written == "ymd":
        return re.sub(r"^(?=\d\d([-/.])\d\d?\1\d\d?\s)", "20", text)
    return re.sub(r"^(\d\d?)\.(\d\d?)\.(?=\d+\s)", r"\1/\2/", text) if written == "mdy" else text


def _zone_name(sheet: Sheet, entry: Entry) -> str:
    timing = (column for role in ("time", "hour", "date") for column in entry.columns.all(role))
    stated = next(filter(None, (zone_in(sheet.headings[column]) for column in timing)), "")
    column = entry.columns.one("zone")
    if not stated and column is not None and not entry.row.at(column) and sheet.sample(column):
        raise InputError(f"the column {sheet.named(column)} is blank; fill it in")
    return stated or entry.row.at(column)


def _doubts(
    sheet: Sheet, taken: Sequence[tuple[Entry, str]], found: Sequence[datetime], times: TypedTimes
) -> Iterator[str]:
    """What was read one way, and may have been meant another."""
    typed = [(entry, text, moment) for entry, text in taken if (moment := parts_of(text))]
    bare = [(entry, moment) for entry, text, moment in typed if not _HALF.search(text) and 1 <= moment[1].hour <= 12]
    unsure = [entry.row.line for entry, _ in bare] if any(_HALF.search(text) for _, text, _ in typed) else []
    if len(bare) == len(typed):
        steps = pairwise((entry, day, clock) for entry, (day, clock) in bare if not clock.tzinfo)
        unsure = [b[0].row.line for a, b in steps if a[1] == b[1] and b[2] < a[2]]
    if unsure:
        yield f"{lines(unsure)} had no am or pm, and was read by the 24-hour clock; check it"
    if typed and not any(moment[0] for *_, moment in typed):
        if not unsure and len({later > earlier for earlier, later in pairwise(found) if later != earlier}) > 1:
            yield "its times have no dates and are out of order; if they are of several days, add the dates"
        days = {instant.astimezone(times.zone).date() for instant in found}
        for title in _DATE_IN_TITLE.finditer("\n".join(sheet.titles)):
            if is_date(title[0]) and not days & _dates_of(title[0]):
                yield f"its times took the recording's date, not {title[0]!r} from above the header; add a date column"
                break
    if zone := zone_in(" ".join(line for line in sheet.titles if re.search("(?i)time|zone", line))):
        yield f"the time zone {zone!r} above the header was not read; put it in the heading, like time (UTC)"
