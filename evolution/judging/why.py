"""Says why one epoch has its state and grade: the rule that fired, the decision's inputs and value, and severity."""

import numpy as np

from inference.epoch import Site, slot_start
from inference.interpreting.decision import BRIEF, INPUTS, LONG, Span, inputs_read_by
from inference.interpreting.grades import LEAST_BRIEF_GRADE, NO_EVENTS, Grading
from inference.interpreting.lanes import EPOCH_MINUTES, Lane, Reason, Rules, State
from inference.interpreting.model import Model, Thresholds
from inference.interpreting.rules import grading_behind
from inference.interpreting.track import Track
from inference.reporting import reasons, wording
from inference.reporting.report import Report
from inference.spans import Mask


def why(report: Report, track: Track, site: Site, slot: int) -> list[str]:
    """The lines that explain one slot of a band. The report's days must be consecutive, and hold the slot."""
    first_slot = report.days[0].first_slot
    lane = Lane.joined([day.lanes.get(site, Lane.empty(len(day))) for day in report.days])
    row = slot - first_slot
    reason = Reason(lane.reason[row])
    lines = [
        f"The epoch at {_when(report, slot)}, {wording.site_label(site).lower()}, by model {report.model.name}",
        f"State: {State(lane.state[row]).name.lower().replace('_', ' ')}",
        f"Grade: {_grade(report, lane, row)}",
        f"Reason: {reason.name.lower()}. {reasons.IN_WORDS[reason]}.",
    ]
    if lane.rules[row] != Rules.CURRENT:
        return lines
    grading = grading_behind(lane, track.spread(first_slot, first_slot + len(lane)), site, report.model)
    if np.isnan(grading.severity.size_mg[row]):
        return [*lines, "The decision was not asked about it."]
    epoch = np.arange(len(lane)) == row
    return [*lines, "", *_decision(grading, epoch), "", *_severity(grading, row, report.model, site)]


def _when(report: Report, slot: int) -> str:
    start = slot_start(slot)
    if report.elapsed:
        return f"{wording.clock_time(report, start)}:{start:%S} from the start"
    return f"{report.local(start):%Y-%m-%d %H:%M:%S %Z}"


def _grade(report: Report, lane: Lane, row: int) -> str:
    if not lane.assessed[row]:
        return "none, since it is set aside"
    if lane.grade[row] == 0:
        return "0"
    return f"{lane.grade[row]}{wording.estimated(report)}"


def _decision(grading: Grading, epoch: Mask) -> list[str]:
    """The expression, and a table of the inputs that it reads and its value over each span."""
    decision = grading.decision
    lines = [f"The decision: {decision.table.expression}"]
    lines += [f"  where {name} = {text}" for name, text in decision.table.where.items()]
    lines.append(f"{'Median over':14}{_length(LONG):>9}{_length(BRIEF):>9}")
    long_inputs = grading.inputs(LONG, epoch)[:, 0]
    brief_inputs = grading.inputs(BRIEF, epoch)[:, 0]
    read = inputs_read_by(decision.program)
    for place, (name, input) in enumerate(INPUTS.items()):
        if name in read:
            meaning = f"{input.meaning}; 1 is {input.unit:g}"
            lines.append(f"  {name:12}{_cell(long_inputs[place])}{_cell(brief_inputs[place])}  {meaning}")
    (long_value,) = grading.values(LONG, epoch)[epoch]
    (brief_value,) = grading.values(BRIEF, epoch)[epoch]
    test = f"Chorea is above {decision.threshold:g}. The brief span counts only from grade {LEAST_BRIEF_GRADE}"
    lines.append(f"{'Value':14}{_cell(long_value)}{_cell(brief_value)}  {test}")
    return lines


def _severity(grading: Grading, row: int, model: Model, site: Site) -> list[str]:
    severity = grading.severity
    thresholds = model.thresholds_at(site)
    measured = [f"size {severity.size_mg[row]:.0f} mg", f"{model.grader.name} {_score(severity.grader[row])}"]
    if thresholds.detect is not None:
        measured.append(f"{model.detector.name} {_score(severity.detector[row])}")
    lines = [f"Severity, over {_length(BRIEF)}: {', '.join(measured)}"]
    lines += [f"  Grade {grade} needs {_needs(thresholds, grade, model)}" for grade in thresholds.all_grades]
    if severity.reads_low[row]:
        lines.append("  The movement is horizontal or slow, so the score reads low, and the size backs it up.")
    lines.append(f"  As chorea, it would be grade {grading.grade_if_chorea[row]}.")
    return lines


def _needs(thresholds: Thresholds, grade: int, model: Model) -> str:
    size_mg = thresholds.least_mg(grade)
    needs = f"{size_mg:.0f} mg"
    if grade in thresholds.grades:
        needs = f"{model.grader.name} above {thresholds.grades[grade]:g}"
        if size_mg:
            needs += f" and {thresholds.near_share * size_mg:.0f} mg"
        if size_mg > thresholds.least_mg(grade - 1):
            needs += f", or {size_mg:.0f} mg where the score reads low"
    if grade >= 3 and thresholds.detect is not None:
        needs += f"; and {model.detector.name} above {thresholds.detect:g}"
    return needs


def _length(span: Span) -> str:
    return wording.duration(span.epochs * EPOCH_MINUTES)


def _cell(value: float) -> str:
    if np.isnan(value):
        return f"{'none':>9}"
    return f"{value:9.4g}"


def _score(score: float) -> str:
    if score <= NO_EVENTS:
        return "has no events"
    return f"scores {score:.4g}"
