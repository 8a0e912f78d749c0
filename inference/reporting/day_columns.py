"""The columns that divide a day as its page does, under "The whole day", and say whether it is in the averages."""

from collections.abc import Mapping

from inference.interpreting.day import Day
from inference.reporting import wording
from inference.reporting.report import Report

# For each kind of time, a column that is named for its row on the page. No other column begins with `whole_day_`.
WHOLE_DAY_COLUMNS = {
    "grade_4": "whole_day_grade_4_minutes",
    "grade_3": "whole_day_grade_3_minutes",
    "below_3": "whole_day_mild_or_none_minutes",
    "active": "whole_day_active_minutes",
    "walking": "whole_day_walking_only_minutes",
    "tremor": "whole_day_tremor_not_assessed_minutes",
    "asleep": "whole_day_probable_sleep_minutes",
    "left_out": "whole_day_left_out_minutes",
    "not_worn": "whole_day_not_worn_minutes",
    "unreliable": "whole_day_unreliable_only_minutes",
    "no_data": "whole_day_no_data_minutes",
    "to_come": "whole_day_still_to_come_minutes",
}
_WHAT_THE_PATIENT_DID = ("grade_4", "grade_3", "below_3", "active", "walking", "tremor", "asleep")


def day_columns(
    minutes: Mapping[str, float], *, minutes_to_come: float, why_not_averaged: str, by_old_rules: bool
) -> dict[str, float | bool | str | None]:
    """A day's cells, in the order of their columns. The `whole_day_` ones add up to `day_length_minutes`.

    `minutes` is as `Day.minutes`, so its `no_data` includes `minutes_to_come`. `by_old_rules` is whether the first
    release's rules judged any of the day.

    A cell is None where the page says "Not assessed" or "Not judged". No time is ever in such a kind, so an empty
    cell takes nothing from the day's sum, and does not pull a column's mean toward 0.
    """
    shown: dict[str, float | None] = dict(minutes)
    shown["no_data"] = minutes["no_data"] - minutes_to_come
    shown["to_come"] = minutes_to_come
    if wording.was_not_worn(minutes):
        shown |= dict.fromkeys(_WHAT_THE_PATIENT_DID)
    if by_old_rules and not minutes["active"]:
        shown["active"] = None

    return {
        "in_averages": not why_not_averaged,
        "why_not_averaged": why_not_averaged or None,
        "day_length_minutes": sum(minutes.values()),
        **{column: shown[kind] for kind, column in WHOLE_DAY_COLUMNS.items()},
    }


def day_columns_in(report: Report, day: Day) -> dict[str, float | bool | str | None]:
    """The `day_columns` of one of a report's days."""
    return day_columns(
        day.minutes,
        minutes_to_come=report.minutes_to_come(day),
        why_not_averaged=wording.why_not_averaged(report, day),
        by_old_rules=report.is_old(day),
    )
