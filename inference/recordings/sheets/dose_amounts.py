"""A dose's amount in mg, from cells such as 100 mg, 0,5 or 25/100. A number that may count tablets is no amount."""

import math
import re
from collections.abc import Iterator, Sequence

from inference.errors import InputError
from inference.recordings.sheets.dose_columns import DoseColumns
from inference.recordings.sheets.numbers import Numbers, plain
from inference.recordings.sheets.sheet import Row, Sheet

LEAST_BARE_MG = 20  # A smaller number with no unit may count tablets, or number the day's doses.
MOST_MG = 10_000  # Several times a whole day's levodopa
LEAST_COMBINED_MG = 50  # The levodopa of the smallest combined tablets. So 1/4 is a fraction.
LEVODOPA_RATIOS = (3.5, 10.5)  # Tablets have 4 or 10 times as much levodopa as carbidopa or benserazide.
ENTACAPONE_MG = 200  # In every tablet of three drugs
_MG_PER_UNIT = {"mg": 1, "milligram": 1, "milligrams": 1, "мг": 1, "g": 1000, "mcg": 1e-3, "μg": 1e-3, "ug": 1e-3}
_NUMBER = r"\d{1,3}(?:[ ']\d{3})+|[.,]?\d(?:[\d.,]*\d)?"
_PART = re.compile(rf"({_NUMBER}) ?({'|'.join(_MG_PER_UNIT)})?")
_TABLETS = re.compile(r" ?(tablets?|tabs?|pills?|capsules?|caps?)$")


def numbers_of(sheet: Sheet, doses: Sequence[DoseColumns]) -> Numbers:
    def written() -> Iterator[str]:
        for column in {column for dose in doses for column in dose.all("amount") + dose.all("count")}:
            for row in sheet.rows:
                yield from re.findall(_NUMBER, plain(row.at(column)[:60]))

    return Numbers.of(written(), sheet.separator)


def amount_mg(sheet: Sheet, row: Row, columns: DoseColumns, numbers: Numbers) -> float | None:
    try:
        found = _amount_mg(sheet, row, columns, numbers)
    except InputError:  # 1,000 where the file does not show what its comma means
        return None
    return round(found, 6) if found is not None and found <= MOST_MG else None


def _amount_mg(sheet: Sheet, row: Row, columns: DoseColumns, numbers: Numbers) -> float | None:
    counts = [_count(plain(row.at(column)[:60]), numbers) for column in columns.all("count") if row.at(column)]
    totals, strengths, unsure = set[float](), set[float](), set[float]()
    for column in columns.all("amount"):
        if not (text := plain(row.at(column)[:60])):
            continue
        name = sheet.names[column].split()
        stated = next((word for word in name if word in _MG_PER_UNIT), "")
        if (mg := _mg(text, stated or plain(row.at(columns.one("unit"))), numbers)) is None:
            counts.append(_count(text, numbers))
        elif "strength" in name or "tablet" in name or (re.search("[-/+]", text) and not re.search("[x*\xd7]", text)):
            strengths.add(mg)
        else:
            (totals if stated else unsure).add(mg)
    if 0 in counts:
        return 0
    if totals or unsure:  # 100 mg beside 2 tablets may be of each, or of both.
        sure = totals or (unsure if set(counts) <= {1} or strengths else set())
        return sure.pop() if len(sure) == 1 else None
    if len(strengths) != 1 or len(counts) > 1 or None in counts:
        return None
    return strengths.pop() * math.prod(count for count in counts if count)


def _mg(text: str, unit: str, numbers: Numbers) -> float | None:
    if len(factors := re.split(r" ?[x*\xd7] ?", text)) == 2:
        for count_text, each in (factors, factors[::-1]):
            if (count := _count(count_text, numbers)) and (mg := _mg(each, unit, numbers)):
                return count * mg
        return None
    parts = [_PART.fullmatch(part) for part in re.split(r" ?[-/+] ?", text)]
    values = [value for part in parts if part and (value := numbers.read(part[1])) is not None]
    unit = next((part[2] for part in parts if part and part[2]), unit)
    if len(values) != len(parts):
        return None
    if len(values) > 1:
        return _levodopa_mg(values)
    if unit:
        return values[0] * _MG_PER_UNIT[unit] if unit in _MG_PER_UNIT else None
    return values[0] if values[0] >= LEAST_BARE_MG else None


def _levodopa_mg(parts: list[float]) -> float | None:
    """Countries write the parts in different orders."""
    if len(parts) == 3 and ENTACAPONE_MG in parts:
        parts.remove(ENTACAPONE_MG)
    least, most = min(parts), max(parts)
    fits = len(parts) == 2 and most >= LEAST_COMBINED_MG
    return most if fits and LEVODOPA_RATIOS[0] * least <= most <= LEVODOPA_RATIOS[1] * least else None


def _count(text: str, numbers: Numbers) -> float | None:
    text = _TABLETS.sub("", text)
    if found := re.fullmatch(r"(?:(\d) )?([1-3])/([2-4])", text):
        return int(found[1] or 0) + int(found[2]) / int(found[3])
    count = numbers.read(text)
    return count if count is not None and 0 <= count < LEAST_BARE_MG else None
