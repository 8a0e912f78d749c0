"""Names the columns that a reader did not use, if they seem to bear on the result."""

import re
from collections.abc import Container, Iterator

from inference.recordings.sheets.sheet import Sheet
from inference.recordings.sheets.typed_times import WEEKDAY, is_date, parts_of

_OF_TIME = re.compile(
    r"time|zeit|datum|\b(dates?|days?|weekday|month|year|hours?|minutes?|mins?|seconds?|secs?|when|zone|tz|utc|offset"
    r"|am pm|start|begin|end|stop|until|onset|duration|delay|late)\b"
)


def unread_columns(sheet: Sheet, used: Container[int], bearing: re.Pattern[str]) -> Iterator[int]:
    """Those about time, by their name or their cells, and those whose name `bearing` finds."""
    for column, name in enumerate(sheet.names):
        if column in used or not sheet.sample(column):
            continue
        if _OF_TIME.search(name) or bearing.search(name) or holds_times(sheet.sample(column)):
            yield column


def holds_times(cells: list[str]) -> bool:
    timely = sum(
        bool((":" in cell and parts_of(cell)) or (len(cell) < 25 and is_date(cell)) or WEEKDAY.fullmatch(cell))
        or bool(re.fullmatch(r"(?i)(\d\d?(\.\d\d)? ?)?[ap]\.?m\.?", cell))
        for cell in cells
    )
    return 2 * timely > len(cells)
