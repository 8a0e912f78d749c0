"""A report as plain data: the summary, which is written as JSON."""

import math
from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC, datetime
from operator import itemgetter
from typing import Any

import numpy as np

from inference.concluding.usual_doses import Timing, UsualDose
from inference.doses import Dose, Schedule, equivalent, schedule_on
from inference.epoch import EPOCH_S, Site
from inference.interpreting.day import ENOUGH_DAYS, Day, minutes_in
from inference.interpreting.episodes import Episode
from inference.interpreting.lanes import Reason, State
from inference.measuring.measures import NOT_RUN
from inference.reporting import answer, wording
from inference.reporting.dose_pattern import dose_pattern
from inference.reporting.equivalent_columns import equivalent_figures, has_a_figure
from inference.reporting.equivalent_words import CAUTION
from inference.reporting.medication import medication_of
from inference.reporting.patterns import hour_of, hours_of
from inference.reporting.report import Report, share_of_assessed

FORMAT_VERSION = 1
_AS_IN_VERSION_1 = {State.ACTIVE: State.WALKING, State.LEFT_OUT: State.UNRELIABLE}
_STATE_WORDS = {state: _AS_IN_VERSION_1.get(state, state).name.lower() for state in State}
_REASON_WORDS = {reason: reason.name.lower() for reason in Reason}


def summarise(report: Report) -> dict[str, Any]:
    """The whole summary, ready to be written as JSON."""
    pattern = dose_pattern(report)
    days = [day_figures(report, day) | _day_details(report, day) for day in report.days]
    notices = list(report.notices)
    if any(map(has_a_figure, days)):
        notices.append(CAUTION)
    return {
        "version": FORMAT_VERSION,
        "model": report.model.name,
        "calibrated": report.model.calibrated,
        "notices": [*notices, *answer.caveats_of(report)],
        "zone": report.zone.key,
        "elapsed_time": report.elapsed,
        "answer": answer_of(report),
        "usual_doses": [usual_dose_row(dose) for dose in report.conclusion.usual_doses],
        "days": days,
        "average": _average(report),
        "follows_doses": {"stands_out": pattern.stands_out, "p": pattern.p, "doses": pattern.doses},
        "episodes": [_episode(episode) for episode in report.episodes],
        "doses": dose_rows(report),
        "diary": diary_rows(report),
        "notes": note_rows(report),
        "epochs": list(epoch_rows(report)),
    }


def answer_of(report: Report) -> dict[str, str]:
    return {"kind": report.conclusion.kind.value, "sentence": answer.of_report(report)}


def usual_dose_row(dose: UsualDose) -> dict[str, Any]:
    return {
        "time": f"{dose.time:%H:%M}",
        "days": len(dose.occasions),
        "days_with_dyskinesia": len(dose.affected),
        "days_with_grade_4": dose.days_with_grade_4,
        "days_cannot_tell": dose.days_cannot_tell,
        "onset_minutes": dose.onset_minutes,
        "minutes": dose.minutes,
        "timing": _timing_word(dose.timing),
        "worst_grade": dose.worst_grade,
    }


def _timing_word(timing: Timing | None) -> str | None:
    if timing is None:
        return None
    if timing in (Timing.PEAK, Timing.START_AND_END):
        return timing.value
    return "other"


def nine_kinds(minutes: Mapping[str, float]) -> dict[str, float]:
    """Programs rely on nine kinds of time that add up to the day, so each later kind is part of one of those."""
    kept = dict(minutes)
    for later, first in _AS_IN_VERSION_1.items():
        kept[first.name.lower()] += kept.pop(later.name.lower())
    return kept


def epoch_rows(report: Report) -> Iterator[dict[str, Any]]:
    """Each band's epochs, in order of time and then of site."""
    for day in report.days:
        rows = [row for site in day.tracks for row in _epochs_at(day, site)]
        yield from sorted(rows, key=itemgetter("start"))


def _epochs_at(day: Day, site: Site) -> Iterator[dict[str, Any]]:
    """One band's epochs. Each array becomes a list first, which is far quicker to read an item at a time."""
    track = day.tracks[site]
    lane = day.lanes[site]
    in_day = track.slot - day.first_slot
    starts = np.datetime_as_string((track.slot * EPOCH_S).astype("M8[s]"), timezone="UTC").tolist()  # As `iso` does
    scores = {name: column.tolist() for name, column in track.scores.items()}
    clipped = (track.context["clipped_share"] > 0).tolist()
    states = lane.state[in_day].tolist()
    grades = lane.grade[in_day].tolist()
    levels = lane.level_mg[in_day].round(2).tolist()
    still = lane.still[in_day].tolist()
    reasons = lane.reason[in_day].tolist()
    for row, start in enumerate(starts):
        state = states[row]
        grade = None
        if state == State.ASSESSED:
            grade = grades[row]
        yield {
            "start": start,
            "site": site,
            "state": _STATE_WORDS[state],
            "active": state == State.ACTIVE,
            "grade": grade,
            "scores": {name: _unless_nan(column[row]) for name, column in scores.items() if column[row] != NOT_RUN},
            "clipped": clipped[row],
            "level": _unless_nan(levels[row]),
            "still": still[row],
            "left_out": state == State.LEFT_OUT,
            "reason": _REASON_WORDS[reasons[row]],
        }


def _unless_nan(value: float) -> float | None:
    if math.isnan(value):
        return None
    return value


def _episode(episode: Episode) -> dict[str, Any]:
    return {
        "start": iso(episode.start),
        "minutes": episode.minutes,
        "peak_grade": episode.peak_grade,
        "sites": list(episode.sites),
    }


def dose_rows(report: Report) -> list[dict[str, Any]]:
    """Each dose, with what followed it."""
    rows = []
    for day in report.days_with_eve:
        late_minutes = medication_of(report, day).late_minutes
        for response in day.responses:
            rows.append(
                {
                    "time": iso(response.dose.time),
                    "note": response.dose.note,
                    "already_present": response.already_present,
                    "onset_minutes": response.onset_minutes,
                    "onset_seen": response.onset_seen,
                    "grade_3_or_more_minutes": response.significant_minutes,
                    "assessed_minutes": response.assessed_minutes,
                    "window_minutes": response.window_minutes,
                    "drug": response.dose.drug,
                    "amount_mg": response.dose.amount_mg,
                    "levodopa": response.dose.is_levodopa,
                    "late_minutes": late_minutes.get(response.dose),
                    "still_minutes": response.still_minutes,
                    "any_tremor_minutes": response.tremor_minutes,
                    "time_in_doubt": response.dose.time_in_doubt,
                    "grade_2_minutes": report.grade_2_minutes_after(day, response),
                    "rescue": response.dose.is_rescue,
                    "levodopa_mg": levodopa_in(response.dose),
                    "amount_in_doubt": response.dose.is_amount_in_doubt,
                }
            )
    return rows


def levodopa_in(dose: Dose) -> float | None:
    """A dose's levodopa, whether it was typed or comes from its tablets. Any other drug has None."""
    if not dose.is_levodopa:
        return None
    return dose.levodopa_mg


def diary_rows(report: Report) -> list[dict[str, Any]]:
    return [{"time": iso(a.time), "answer": a.feeling, "time_in_doubt": a.time_in_doubt} for a in report.diary]


def note_rows(report: Report) -> list[dict[str, Any]]:
    return [vars(note) | {"start": iso(note.start), "end": iso(note.end)} for note in report.notes]


def iso(time: datetime) -> str:
    return time.astimezone(UTC).isoformat(timespec="seconds").replace("+00:00", "Z")


def later_figures(report: Report, day: Day) -> dict[str, Any]:
    """What a day has beside the nine kinds and active time. A grade that was not looked for is None."""
    found = day.findings
    medication = medication_of(report, day)
    return {
        "still_minutes": found["still"],
        "any_tremor_minutes": found["tremor"],
        "grade_1_minutes": report.mild_minutes(1, day.timeline),
        "grade_2_minutes": report.mild_minutes(2, day.timeline),
        "left_out_minutes": day.minutes["left_out"],
        "level_is_approximate": day.level_is_approximate,
        "levodopa_mg": medication.levodopa_mg,
        "levodopa_doses_without_amount": medication.without_amount,
        "doses_late": len(medication.late_minutes),
        "doses_not_logged": len(medication.not_logged),
        **_equivalents(medication.doses, schedule_on(report.schedules, day.date)),
    }


def _equivalents(doses: Sequence[Dose], schedule: Schedule | None) -> dict[str, Any]:
    logged = None
    if doses:
        logged = equivalent(doses)
    scheduled = None
    if schedule is not None:
        scheduled = schedule.equivalent
    return equivalent_figures(logged, scheduled)


def day_figures(report: Report, day: Day) -> dict[str, Any]:
    """A day's totals."""
    return {
        "date": day.date.isoformat(),
        "zone": day.zone.key,
        "minutes": nine_kinds(day.minutes),
        "active_minutes": day.minutes["active"],
        "grade_3_or_more_percent_of_assessed": _percent(day.minutes),
        "enough_wear": day.enough_wear,
        "clipped_minutes": day.clipped_minutes,
        **later_figures(report, day),
    }


def _day_details(report: Report, day: Day) -> dict[str, Any]:
    """What the summary has of a day beside its totals."""
    why_not_averaged = wording.why_not_averaged(report, day)
    return {
        "sites": {site: nine_kinds(minutes_in(lane)) for site, lane in day.lanes.items()},
        "minutes_by_hour": _by_hour(report, day),
        "still_to_come_minutes": report.minutes_to_come(day),
        "in_averages": not why_not_averaged,
        "why_not_averaged": why_not_averaged or None,
        **rescue_figures(day),
    }


def rescue_figures(day: Day) -> dict[str, int]:
    return {"rescue_doses": sum(response.dose.is_rescue for response in day.responses)}


def _by_hour(report: Report, day: Day) -> dict[str, Any]:
    hours = hours_of(day)
    return {
        "grade_3_or_more": hours["dyskinesia"].tolist(),
        "still": hours["still"].tolist(),
        "any_tremor": hours["tremor"].tolist(),
        "assessed": hours["assessed"].tolist(),
        "grade_2": _grade_2_by_hour(report, day, hours["grade_2"].tolist()),
    }


def _grade_2_by_hour(report: Report, day: Day, found: Sequence[float]) -> list[float | None] | None:
    """The minutes found in each hour, with None for an hour or a day in which it was not looked for."""
    if report.mild_minutes(2, day.timeline) is None:
        return None
    minutes: list[float | None] = list(found)
    for hour in set(hour_of(day)[report.too_old_for_mild_grades(day.timeline)].tolist()):
        minutes[hour] = found[hour] or None
    return minutes


def _average(report: Report) -> dict[str, Any]:
    """The mean day. Its figures are None if no day counts."""
    mean = report.mean_minutes
    found = report.mean_findings or {}
    days_counted = len(report.counted_days)
    return {
        "days_counted": days_counted,
        "enough_days": days_counted >= ENOUGH_DAYS,
        "minutes": mean and {key: round(value, 1) for key, value in nine_kinds(mean).items()},
        "active_minutes": _rounded(report.mean_active_minutes),
        "grade_3_or_more_percent_of_assessed": mean and _percent(mean),
        "still_minutes": _rounded(found.get("still")),
        "any_tremor_minutes": _rounded(found.get("tremor")),
        "grade_2_minutes": _rounded(report.mean_grade_2_minutes),
    }


def _percent(minutes: Mapping[str, float]) -> float | None:
    return _rounded(share_of_assessed(minutes))


def _rounded(figure: float | None) -> float | None:
    if figure is None:
        return None
    return round(figure, 1)
