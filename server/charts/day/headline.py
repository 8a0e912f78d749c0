"""The figures over the day's chart."""

from inference.interpreting.day import findings_in, minutes_in
from inference.interpreting.lanes import Lane
from inference.reporting import wording
from inference.reporting.report import Report, share_of_assessed
from inference.reporting.wording import NOT_ASSESSED, UNMEASURED
from server.charts.description import Headline


def headline_of(report: Report, lane: Lane, *, scope: str) -> list[Headline]:
    """The figures of a part of the timeline. `scope` follows its length, as in "of 9 h so far"."""
    minutes = minutes_in(lane)
    found = findings_in(lane)
    dyskinesia = NOT_ASSESSED
    share = "no time could be judged"
    still = NOT_ASSESSED
    if found["assessed"]:
        dyskinesia = wording.duration(found["dyskinesia"])
        share = f"{wording.percent(share_of_assessed(minutes))} of assessed time"
        still = wording.duration(found["still"])
    tremor = NOT_ASSESSED
    if lane.worn.any():
        tremor = wording.duration(found["tremor"])
    length = wording.duration(sum(minutes.values()))
    unmeasured = wording.duration(sum(minutes[kind] for kind in UNMEASURED))
    return [
        Headline("Dyskinesia, grade 3 or more", dyskinesia, share + wording.estimated(report)),
        Headline(wording.GRADE_2, wording.mild_time(report, 2, lane), "mild dyskinesia"),
        Headline("Active", wording.time_in(report, minutes, "active"), "could hide dyskinesia"),
        Headline(wording.STILL, still, wording.still_footing(report)),
        Headline("Tremor", tremor, "at any band"),
        Headline("Assessed", wording.duration(found["assessed"]), f"of {length}{scope}; {unmeasured} unmeasured"),
    ]
