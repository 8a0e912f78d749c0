"""The dates that the months can span: the usual lengths, the default, and the limit."""

from calendar import monthrange
from datetime import date, timedelta

from inference.errors import InputError
from inference.reporting.months.panels import DateRange, date_words

MOST_MONTHS = 24
MOST_DAYS = 731  # Two years, with a leap day
LENGTHS_IN_MONTHS = {"1 month": 1, "3 months": 3, "6 months": 6, "1 year": 12, "2 years": MOST_MONTHS}


def months_up_to(last: date, months: int) -> DateRange:
    """So many months, ending with a day."""
    following = last + timedelta(1)
    year, month = divmod(12 * following.year + following.month - 1 - months, 12)
    _, days_in_month = monthrange(year, month + 1)
    return DateRange(date(year, month + 1, min(following.day, days_in_month)), last)


def checked(first: date, last: date) -> DateRange:
    """The range that somebody asked for, unless it cannot be shown."""
    if last < first:
        raise InputError(f"until: {date_words(last)} is before the first day, {date_words(first)}; choose a later day")
    dates = DateRange(first, last)
    if len(dates) > MOST_DAYS:
        earliest = date_words(last - timedelta(MOST_DAYS - 1))
        raise InputError(f"since: {dates.label} is more than two years; choose {earliest} or later")
    return dates
