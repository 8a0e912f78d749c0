"""Whether a logged dose was taken."""

import re

from inference.errors import InputError
from inference.recordings.sheets.numbers import plain
from inference.recordings.sheets.sheet import Row, Sheet

_MISSED = (
    r"missed|skip(ped)?|omitted|forgot(ten)?|refused|(with)?held|cancell?ed|(not|never)[ _](taken|given|administered)"
    r"|did(n['\u2019]?t| not) take( it)?|vergessen|ausgelassen|oubli[eé]e?"
)
_NOT_TAKEN = re.compile(rf"(dose )?({_MISSED})( dose)?")
_NOT_YET = re.compile(r"pending|planned|scheduled|due|snoozed|upcoming")
_TAKEN = re.compile(
    r"(taken|took|given|administered|done|completed?|confirmed|(ein)?genommen)( late| early| on time)?"
    r"|late|early|delayed|on[ _]time"
)
_YES = re.compile(r"y|yes|true|t|1([.,]0)?|ok|j|ja|wahr|oui|vrai|s[ií]|да|[✓✔☑✅√]")
_NO = re.compile(r"n|no|false|f|0([.,]0)?|nein|nee|falsch|non|faux|нет|[✗✘❌☐]")
_DOUBT = re.compile(rf"\b({_MISSED}|vomit\w*)\b")


def is_answer(cell: str) -> bool:
    text = _text(cell)
    return text == "x" or any(pattern.fullmatch(text) for pattern in (_NOT_TAKEN, _NOT_YET, _TAKEN, _YES, _NO))


def says_missed(cell: str) -> bool:
    return bool(_NOT_TAKEN.fullmatch(_text(cell)))


def mentions_missing(note: str) -> bool:
    return bool(_DOUBT.search(plain(note)))


class StatusColumn:
    """A column such as `taken`, or such as `missed`, in which yes means the opposite."""

    def __init__(self, sheet: Sheet, column: int) -> None:
        self.column, self.name = column, sheet.named(column)
        self._inverted = mentions_missing(sheet.names[column])
        texts = {_text(row.at(column)) for row in sheet.rows} - {""}
        self._ticks_too = any(_YES.fullmatch(text) or _TAKEN.fullmatch(text) for text in texts)
        self._only_ticks = bool(texts) and all(text == "x" or _YES.fullmatch(text) for text in texts)

    def is_unclear(self, row: Row) -> bool:
        return not self._inverted and not _text(row.at(self.column))

    def taken(self, row: Row) -> bool:
        if not (text := _text(row.at(self.column))):  # Among ticks, a blank is a box that was not ticked.
            return self._inverted or not self._only_ticks
        if _NOT_TAKEN.fullmatch(text) or _NOT_YET.fullmatch(text):
            return False
        if _TAKEN.fullmatch(text):
            return True
        if _YES.fullmatch(text) or (text == "x" and not self._ticks_too):
            return not self._inverted
        if _NO.fullmatch(text):
            return self._inverted
        raise InputError(f"the column {self.name} says {row.at(self.column)[:40]!r}; write yes or no")


def _text(cell: str) -> str:
    return plain(cell[:60]).strip(" .!()\ufe0f")
