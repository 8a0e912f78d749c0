"""The phrases that the parts of an answer share: which doses, on how many days, and at what time."""

from collections.abc import Sequence

from inference.concluding.conclusion import Conclusion
from inference.concluding.usual_doses import UsualDose
from inference.reporting.rough import about, in_a_row, number_word
from inference.reporting.wording import counted

MOST_TIMES_NAMED = 4


def named_doses(conclusion: Conclusion, doses: Sequence[UsualDose]) -> str:
    """Such as "the 12:00 dose", or "all four doses"."""
    if len(doses) == 1:
        return f"the {doses[0].time:%H:%M} dose"
    if conclusion.dose_times_changed and len(doses) == len(conclusion.usual_doses):
        return "every dose"
    if conclusion.dose_times_changed and len(doses) > MOST_TIMES_NAMED:
        return "several doses"
    if len(doses) == len(conclusion.usual_doses) > 2:
        return f"all {number_word(len(doses))} doses"
    if len(doses) > MOST_TIMES_NAMED:
        return f"{number_word(len(doses))} of the {number_word(len(conclusion.usual_doses))} doses"
    return f"the {in_a_row([f'{dose.time:%H:%M}' for dose in doses])} doses"


def on_days(days: Sequence[int], of_days: Sequence[int], conclusion: Conclusion) -> str:
    """Such as " on 5 of 7 days", with its space, for one count or several. One day needs no such words."""
    if conclusion.is_one_day:
        return ""
    if len(set(of_days)) == 1 and len(set(days)) == 1:
        return f" on {days[0]} of {counted(of_days[0], 'day')}"
    if len(set(of_days)) == 1:
        return f" on at least {min(days)} of {of_days[0]} days"
    return f" on {sum(days)} of {sum(of_days)} occasions"


def a_day(conclusion: Conclusion, minutes: float) -> str:
    """A length of time on the mean day, or on the only one."""
    if conclusion.is_one_day:
        return about(minutes)
    return f"{about(minutes)} a day"


def clock_times(conclusion: Conclusion) -> str:
    """Such as "between 13:00 and 14:30 on 5 of 7 days"."""
    times = conclusion.times_of_day
    ends = [(_clock(each.start_minute), _clock(each.end_minute)) for each in times]
    named = [f"{start}\N{EN DASH}{end}" for start, end in ends[:MOST_TIMES_NAMED]]
    if len(times) > MOST_TIMES_NAMED:
        named.append("other times")
    words = f"at {in_a_row(named)}"
    if len(times) == 1:
        words = f"between {' and '.join(ends[0])}"
    days = on_days([each.recurrence.days for each in times], [each.recurrence.of_days for each in times], conclusion)
    return words + days


def _clock(minute: int) -> str:
    return f"{minute // 60 % 24:02}:{minute % 60:02}"
