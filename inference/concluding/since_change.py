"""The answer about the days since a change of schedule."""

from datetime import date, timedelta
from typing import NamedTuple

from inference.concluding.conclude import conclude
from inference.concluding.conclusion import Conclusion
from inference.doses import schedule_on
from inference.interpreting.day import ENOUGH_DAYS


class SinceChange(NamedTuple):
    """The first day of a new schedule, and the answer about the days from then on."""

    day: date
    conclusion: Conclusion

    @property
    def leads(self) -> bool:
        """Whether those days are enough to speak for the patient, ahead of the answer about all the days."""
        return sum(day.is_counted for day in self.conclusion.days) >= ENOUGH_DAYS


def since_schedule_change(conclusion: Conclusion) -> SinceChange | None:
    """If the days mix two schedules, the answer for those of the later one."""
    digests = conclusion.period.digests
    earliest = schedule_on(conclusion.record.schedules, digests[0].date)
    latest = schedule_on(conclusion.record.schedules, digests[-1].date)
    if latest is None or latest is earliest:
        return None
    if schedule_on(conclusion.record.schedules, latest.since - timedelta(1)) is None:
        return None  # It is the first that was entered, and may be no change at all.
    later = [digest for digest in digests if digest.date >= latest.since]
    return SinceChange(latest.since, conclude(later, conclusion.record))
