"""Two periods, on the bands that both share, with an interval over days for each difference."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import sqrt
from statistics import fmean, variance

from inference.epoch import SITES, Site
from inference.interpreting.day import Day
from inference.interpreting.lanes import Rules
from inference.reporting import wording
from inference.reporting.medication import medication_of
from inference.reporting.report import ENOUGH_DAYS, Report


@dataclass(frozen=True)
class Difference:
    label: str
    before: Sequence[float]  # A figure for each day
    after: Sequence[float]
    words: Callable[[float], str] = wording.duration

    def _gap(self, size: float) -> str:
        """A fall from 17% to 5% is 12 points, and far more than 12%."""
        return f"{abs(size):.1f} points" if self.words is wording.percent else self.words(abs(size))

    @property
    def change(self) -> float | None:
        return fmean(self.after) - fmean(self.before) if self.before and self.after else None

    @property
    def interval(self) -> tuple[float, float] | None:
        """Welch's, at 95%. None with too few days to show how much days differ anyway."""
        from scipy.special import stdtrit

        if self.change is None or min(len(self.before), len(self.after)) < ENOUGH_DAYS:
            return None
        sides = [(variance(side) / len(side), len(side) - 1) for side in (self.before, self.after)]
        spread = sum(each for each, _ in sides)
        freedom = spread**2 / sum(each**2 / days for each, days in sides) if spread > 1e-9 else 1
        half = float(stdtrit(freedom, 0.975)) * sqrt(spread)
        return self.change - half, self.change + half

    @property
    def means(self) -> list[str]:
        return [self.words(fmean(side)) if side else "No figure" for side in (self.before, self.after)]

    @property
    def is_clear(self) -> bool:
        return self.interval is not None and (self.interval[0] > 0 or self.interval[1] < 0)

    @property
    def verdict(self) -> str:
        if self.change is None:
            return "No figure"
        if self.interval is None:
            return "Too few days to tell"
        if self.interval == (0, 0):
            return "No change"
        return (
            f"{self._gap(self.change)} {'more' if self.change > 0 else 'less'}" if self.is_clear else "Could be chance"
        )

    @property
    def range(self) -> str:
        if self.interval and self.interval[0] == self.interval[1]:
            return "The same on every day"
        ends = [f"{'+' if end > 0 else '−' if end else ''}{self._gap(end)}" for end in self.interval or ()]  # noqa: RUF001
        return " to ".join(ends)


@dataclass(frozen=True)
class Comparison:
    before: Report  # On the shared bands alone, if there are any
    after: Report
    worn: tuple[Sequence[Site], Sequence[Site]]  # The usual bands of each period

    @property
    def reports(self) -> tuple[Report, Report]:
        return self.before, self.after

    @property
    def shared(self) -> list[Site]:
        return shared_sites(*self.worn)

    @property
    def one_is_old(self) -> bool:
        """Whether both are judged by the first release's rules, although it measured only one."""
        return self.before.model.rules == Rules.FIRST and self.before.has_old_epochs != self.after.has_old_epochs

    @property
    def refusal(self) -> str | None:
        if self.shared or not all(self.worn):
            return None
        before, after = map(wording.site_list, self.worn)
        return (
            f"These periods cannot be compared, since they share no band: {before} before, and {after} after. "
            "The same dyskinesia reads differently at each site. Choose periods with a site in common."
        )

    @property
    def warnings(self) -> list[str]:
        if self.refusal:
            return [self.refusal]
        only = (
            f"The bands differ, so both periods are judged on those that they share: {wording.site_list(self.shared)}."
        )
        differ = bool(self.shared) and any(list(sites) != self.shared for sites in self.worn)
        overlap = {day.date for day in self.before.days} & {day.date for day in self.after.days}
        twice = "The periods overlap, which hides any change. Choose separate days."
        return list(
            dict.fromkeys([*[only] * differ, *[twice] * bool(overlap), *self.before.warnings, *self.after.warnings])
        )

    def days(self, report: Report) -> list[Day]:
        """Those with enough wear, and with every shared band."""
        return [day for day in report.counted_days if set(self.shared) <= set(day.sites)]

    @property
    def differences(self) -> list[Difference]:
        if self.refusal:
            return []

        def row(
            label: str, figure: Callable[[Report, Day], float | None], words: Callable[[float], str] = wording.duration
        ) -> Difference:
            before, after = ([figure(report, day) for day in self.days(report)] for report in self.reports)
            return Difference(label, [x for x in before if x is not None], [x for x in after if x is not None], words)

        def finding(name: str) -> Callable[[Report, Day], float | None]:
            return lambda _, day: found[name] if (found := day.findings)["assessed"] else None

        def levodopa_mg(report: Report, day: Day) -> float | None:
            return None if (taken := medication_of(report, day)).without_amount else taken.levodopa_mg

        estimated = wording.estimated(self.before)
        left_out = any(day.minutes["left_out"] for report in self.reports for day in report.days)
        return [
            row(f"Dyskinesia at grade 3 or more{estimated}", finding("dyskinesia")),
            row("The same, as a share of assessed time", _share, wording.percent),
            *(row(f"Dyskinesia at grade {n}{estimated}", finding(f"grade_{n}")) for n in self.before.mild_grades),
            row(wording.LABELS["active"], lambda r, day: day.minutes["active"] if r.seeks_activity(day) else None),
            row(wording.STILL, finding("still")),
            row("Tremor", lambda _, day: day.findings["tremor"]),
            row("Walking", lambda _, day: day.minutes["walking"]),
            row(wording.LABELS["asleep"], lambda _, day: day.minutes["asleep"]),
            row("No data, not worn or unreliable", lambda _, day: sum(day.minutes[k] for k in wording.UNMEASURED)),
            *[row(wording.LABELS["left_out"], lambda _, day: day.minutes["left_out"])] * left_out,
            row("Levodopa logged", levodopa_mg, lambda mg: f"{mg:.0f} mg"),
        ]


def usual_sites(report: Report) -> list[Site]:
    """Those worn on at least half of the days with enough wear."""
    each = [day.sites for day in report.counted_days]
    return [site for site in SITES if each and sum(site in sites for sites in each) >= len(each) / 2]


def shared_sites(before: Sequence[Site], after: Sequence[Site]) -> list[Site]:
    return [site for site in before if site in after]


def _share(_: Report, day: Day) -> float | None:
    found = day.findings
    return 100 * found["dyskinesia"] / found["assessed"] if found["assessed"] else None
