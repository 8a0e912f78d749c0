"""Days together with the model that judged them, and the words that must go wherever they go."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from functools import cached_property
from statistics import fmean
from zoneinfo import ZoneInfo

import numpy as np

from inference.doses import Dose, Entry, Schedule, likely_slips
from inference.drugs import generic_name
from inference.epoch import SITES, Site, slot_start
from inference.interpreting import wear
from inference.interpreting.day import Day, dates_covered, interpret
from inference.interpreting.episodes import DoseResponse, Episode
from inference.interpreting.lanes import Lane, Rules, minutes_of
from inference.interpreting.model import Model
from inference.interpreting.track import Track
from inference.observations import Answer, Note
from inference.spans import Mask
from inference.zones import Zones

NOT_A_DEVICE = "Research software, not a certified medical device."
WHAT_GRADES_ARE = (
    "Grade 2 is mild dyskinesia that interferes little with a task, and is always an estimate. "
    "Grade 3 of 4 (UDysRS) plainly gets in the way of a task, and grade 4 prevents it."
)
UNDER_DOSED = (
    "Less dyskinesia is not by itself a better day: an under-dosed patient looks hardly moving, or asleep. "
    "So does someone reading, so this is no measure of OFF."
)
NO_THERMOMETER = (
    "With no thermometer, a band put down for under an hour or so cannot be told from a still or sleeping patient."
)
OLD_WEAKNESS = "which can draw rough dyskinesia as calm, and housework as dyskinesia"
ROUGH_CURVE = "The movement curve of epochs from an older lidwatch is approximate."
SAME_RATE, STRAY_SHARE = 0.1, 0.02  # Clocks differ a little, and so does an epoch that lost samples.
ENOUGH_DAYS = 3  # ParaDigMa's valid week


@dataclass(frozen=True)
class Report:
    model: Model
    zones: Zones
    days: Sequence[Day]
    elapsed: bool = False  # The recording had no date, so its times mean only time since its start.
    cautions: Sequence[str] = ()  # About where its epochs came from
    identifier: str = ""  # The patient's
    schedules: Sequence[Schedule] = ()
    doses_beside: Sequence[Dose] = ()  # Logged just before its first day or after its last
    models_given: Sequence[date] = ()  # The days on which the patient's model was changed
    as_of: datetime | None = None  # A dose that is due after this is not missing.
    notes: Sequence[Note] = ()
    diary: Sequence[Answer] = ()

    @property
    def zone(self) -> ZoneInfo:
        """That of its last day."""
        return self.days[-1].zone if self.days else self.zones.latest

    def local(self, time: datetime) -> datetime:
        return time.astimezone(self.zones.at(time))

    @property
    def model_notice(self) -> str:
        """The model's name, and which of its grades are estimates."""
        named = f"Model {self.model.name}"
        has_grade_2 = 2 in self.mild_grades
        if self.model.fitted_to == "patient" and has_grade_2:
            return f"{named} is fitted to this patient's ratings. What was not rated is estimated, and so is grade 2."
        if self.model.fitted_to == "patient":
            return f"{named} is fitted to this patient's ratings. What was not rated is estimated."
        if self.model.calibrated and has_grade_2:
            return f"{named}, calibrated on rated patients. Grade 2 is still an estimate."
        if self.model.calibrated:
            return f"{named}, calibrated on rated patients."
        return f"{named} is not calibrated on rated patients, so all grades are estimated."

    @property
    def model_basis(self) -> str:
        return f"It was fitted on: {self.model.basis}"

    @property
    def mild_grades(self) -> list[int]:
        """Those under 3 for which the model has a threshold."""
        by_part = self.model.thresholds.values()
        return [grade for grade in (2, 1) if any(grade in thresholds.all_grades for thresholds in by_part)]

    @property
    def sites(self) -> tuple[Site, ...]:
        return tuple(site for site in SITES if any(len(day.tracks.get(site, ())) for day in self.days))

    @property
    def cannot_see(self) -> tuple[str, str]:
        """What a low figure does not prove, and then what is missed or mistaken."""
        limits = [self._not_graded]
        if Rules.CURRENT in self.rules:
            limits.append(
                "Chorea that twists the limb, or comes in housework, is missed: if large, it shows as active."
            )
        limits.append(self._mistaken)
        if any(4 not in thresholds.grades for thresholds in self.model.thresholds.values()):
            limits.append("This model shows grade 4 as 3.")
        return UNDER_DOSED, " ".join(limits)

    @property
    def _not_graded(self) -> str:
        hidden = "dyskinesia while walking"
        if Rules.CURRENT in self.rules:
            hidden += " or active"
        lacking = [grade for grade in (1, 2) if not self._can_give(grade)]
        if not lacking:
            return f"Not graded: {hidden}."
        if len(lacking) == 1:
            return f"Not graded: grade {lacking[0]}, and {hidden}."
        return f"Not graded: grades 1 and 2, and {hidden}."

    @property
    def _mistaken(self) -> str:
        if self.rules == Rules.FIRST:
            return "Housework can pass for dyskinesia."
        mistaken = "Hand work, sport, uneven walking and perhaps a ride in a vehicle can pass for dyskinesia"
        if self._can_give(2):
            return f"{mistaken}, grade 2 above all."
        return f"{mistaken}."

    @cached_property
    def may_mistake_a_band_put_down(self) -> bool:
        """Whether a day with time hardly moving or asleep had a band with no thermometer."""
        at_rest = [day for day in self.days if day.findings["still"] or day.minutes["asleep"]]
        return any(_lacks_thermometer(track) for day in at_rest for track in day.tracks.values())

    @cached_property
    def has_old_epochs(self) -> bool:
        """Whether the first release measured any of it, whichever rules judged it."""
        return any(day.level_is_approximate for day in self.days)

    @cached_property
    def rules(self) -> Rules:
        """The rules that judged any of it."""
        rules = Rules.NONE
        for day in self.days:
            rules |= self.rules_in(day.timeline)
        return rules

    def rules_in(self, lane: Lane) -> Rules:
        """The rules that judged a lane. A model of the first release brings its own even to an empty one."""
        if self.model.rules == Rules.FIRST:
            return Rules.FIRST
        return lane.judged_by

    def is_old(self, day: Day) -> bool:
        """Whether the first release's rules judged any of the day."""
        return Rules.FIRST in self.rules_in(day.timeline)

    def active_minutes(self, day: Day) -> float | None:
        """A day's active time, or None if it was not looked for: the old rules know none."""
        minutes = day.minutes["active"]
        if self.is_old(day) and not minutes:
            return None
        return minutes

    @property
    def mean_active_minutes(self) -> float | None:
        each = [self.active_minutes(day) for day in self.counted_days]
        known = [minutes for minutes in each if minutes is not None]
        return sum(known) / len(known) if known else None

    def seeks_grade(self, grade: int, lane: Lane) -> bool:
        """Whether grade 1 or 2 was looked for throughout a lane."""
        return self._can_give(grade) and not self.too_old_for_mild_grades(lane).any()

    def too_old_for_mild_grades(self, lane: Lane) -> Mask:
        """The epochs that fell to the first release's default model, which has no grade under 3."""
        if self.model.rules == Rules.FIRST:
            return np.zeros(len(lane), dtype=bool)  # Such a model judges every epoch itself.
        return np.isin(lane.rules, (Rules.FIRST, Rules.BOTH))

    def _can_give(self, grade: int) -> bool:
        """Whether grade 1 or 2 could be given to any of the report's epochs."""
        if self.rules == Rules.FIRST and self.model.rules == Rules.CURRENT:
            return False
        return any(grade in self.model.thresholds_at(site).all_grades for site in self.sites or SITES)

    def mild_minutes(self, grade: int, lane: Lane) -> float | None:
        """A lane's time at grade 1 or 2. It is None if there was none, but it was not looked for throughout."""
        minutes = minutes_of(lane.grade == grade)
        if minutes or self.seeks_grade(grade, lane):
            return minutes
        return None

    def grade_2_minutes_after(self, day: Day, response: DoseResponse) -> float | None:
        """The time at grade 2 after one of a day's doses, or None where it was not looked for."""
        if response.after.judged_by == Rules.NONE and not self.seeks_grade(2, day.timeline):
            return None
        return self.mild_minutes(2, response.after)

    @property
    def days_counted_for_grade_2(self) -> list[Day]:
        """The counted days on which it was looked for throughout. Any other would thin a mean."""
        return [day for day in self.counted_days if self.seeks_grade(2, day.timeline)]

    @property
    def mean_grade_2_minutes(self) -> float | None:
        """The mean over the days that count for it, or None if none does."""
        days = self.days_counted_for_grade_2
        if not days:
            return None
        return fmean(day.findings["grade_2"] for day in days)

    @cached_property
    def warnings(self) -> list[str]:
        """What weakens this report in particular."""
        return [
            *self.cautions,
            *self._left_out_warning(),
            *self._rules_warning(),
            *self._refit_warning(),
            *self._rate_warning(),
            *self._drug_warning(),
            *self._slip_warning(),
            *self._clock_warning(),
        ]

    @property
    def _tracks(self) -> list[Track]:
        return [track for day in self.days for track in day.tracks.values()]

    def _rules_warning(self) -> Iterator[str]:
        from_older = f"is from an older lidwatch, and is estimated by the old rules, {OLD_WEAKNESS}."
        if self.model.rules == Rules.FIRST:
            yield f"This is judged by the old rules, {OLD_WEAKNESS}."
        elif self.rules == Rules.FIRST:
            yield f"This {from_older}"
        elif self.rules == Rules.BOTH:
            yield f"Part of this {from_older}"

    def _refit_warning(self) -> Iterator[str]:
        if self.model.was_fitted_under_other_rules:
            yield f"Model {self.model.name} was fitted under an older lidwatch's rules. Fit it again from the ratings."

    def _left_out_warning(self) -> Iterator[str]:
        if minutes := sum(day.minutes["left_out"] for day in self.days):
            yield f"A clinician left {minutes:g} min of worn time out of these figures."

    def _drug_warning(self) -> Iterator[str]:
        drugs = (response.dose.drug for day in self.days for response in day.responses)
        if unknown := ", ".join(dict.fromkeys(drug for drug in drugs if drug and not generic_name(drug))):
            printable = "".join(filter(str.isprintable, unknown))
            yield f'Not known as levodopa, so not followed: {printable:.60}. If it is, add "levodopa" to its name.'

    def _slip_warning(self) -> Iterator[str]:
        doses = [response.dose for day in self.days for response in day.responses]
        form = "%H:%M" if len(self.days) == 1 else "%H:%M on %d %b"
        if slips := likely_slips([Entry(self.local(d.time).strftime(form), d.drug or "", d.amount_mg) for d in doses]):
            yield f"Check the levodopa logged: {', '.join(slips[:3])}{' and more' * (len(slips) > 3)}."

    def _clock_warning(self) -> Iterator[str]:
        doses = sum(response.dose.time_in_doubt for day in self.days for response in day.responses)
        counts = {"logged doses": doses, "diary answers": sum(answer.time_in_doubt for answer in self.diary)}
        if which := " and ".join(f"{count} of the {things}" for things, count in counts.items() if count):
            yield f"The phone's clock was wrong, so the time of {which} is in doubt. Ask the patient."

    def _rate_warning(self) -> Iterator[str]:
        rates = np.concatenate([np.empty(0), *(track.context["rate_hz"] for track in self._tracks)])
        if not self.model.depends_on_rate or not len(rates := rates[np.isfinite(rates)]):
            return
        fitted = np.array(self.model.rates_hz)
        others = rates[~(np.abs(rates[:, None] / fitted - 1) <= SAME_RATE).any(axis=1)]
        if len(others) > STRAY_SHARE * len(rates):
            listed = ", ".join(f"{hz:g}" for hz in fitted)
            said = f"was fitted at {listed} Hz" if listed else "does not say at which it was fitted"
            here = f"This is at {np.percentile(others, 50, method='nearest'):.0f} Hz, so its grades may be wrong."
            yield f"This model depends on the sample rate, and {said}. {here}"

    @property
    def notices(self) -> list[str]:
        """All the words that must go with its figures."""
        limits = [*self.cannot_see, "Sleep is probable, not confirmed."]
        if self.may_mistake_a_band_put_down:
            limits.append(NO_THERMOMETER)
        if self.has_old_epochs:
            limits.append(ROUGH_CURVE)
        return [self.model_notice, *self.warnings, *limits, self.model_basis, NOT_A_DEVICE]

    @property
    def counted_days(self) -> list[Day]:
        return [day for day in self.days if day.enough_wear and self.is_over(day)]

    def is_over(self, day: Day) -> bool:
        """A day that still lacks its evening would lower every average."""
        return self.as_of is None or slot_start(day.first_slot + len(day)) <= self.as_of

    @property
    def mean_minutes(self) -> dict[str, float] | None:
        """The mean day, over the days with enough wear."""
        return _mean([day.minutes for day in self.counted_days])

    @property
    def mean_findings(self) -> dict[str, float] | None:
        return _mean([day.findings for day in self.counted_days])

    @property
    def episodes(self) -> list[Episode]:
        """Each once, although one that crosses midnight belongs to two days."""
        merged: list[Episode] = []
        for episode in (episode for day in self.days for episode in day.episodes):
            if merged and episode.start < (last := merged[-1]).end:
                merged[-1] = replace(
                    last,
                    end=max(last.end, episode.end),
                    peak_grade=max(last.peak_grade, episode.peak_grade),
                    sites=tuple(site for site in SITES if site in last.sites + episode.sites),
                )
            else:
                merged.append(episode)
        return merged


def _lacks_thermometer(track: Track) -> bool:
    """Whether it has measured epochs, and no temperature for any of them."""
    return bool(track.is_measured.any() and np.isnan(wear.temperatures_c(track.context)).all())


def _mean(each: Sequence[Mapping[str, float]]) -> dict[str, float] | None:
    return {key: sum(day[key] for day in each) / len(each) for key in each[0]} if each else None


def make_report(
    tracks: Mapping[Site, Track],
    doses: Sequence[Dose],
    model: Model,
    zone: ZoneInfo | Zones,
    *,
    dates: Sequence[date] | None = None,
    elapsed: bool = False,
    left_out: Sequence[tuple[int, int]] = (),
) -> Report:
    """For `dates`, or else for every date from the first epoch to the last."""
    zones = zone if isinstance(zone, Zones) else Zones(zone)
    days = [
        interpret(day, zones, tracks, doses, model, left_out) for day in dates or dates_covered(tracks, zones.latest)
    ]
    return Report(model, zones, days, elapsed)


def share_of_assessed(minutes: Mapping[str, float]) -> float | None:
    """The percentage of assessed time that was at grade 3 or more."""
    assessed = assessed_minutes(minutes)
    return 100 * (minutes["grade_3"] + minutes["grade_4"]) / assessed if assessed else None


def assessed_minutes(minutes: Mapping[str, float]) -> float:
    return minutes["grade_3"] + minutes["grade_4"] + minutes["below_3"]
