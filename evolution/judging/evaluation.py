"""Judges classifiers on labelled recordings: ROC curves by grade, site and activity, and scores by grade."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from evolution import figures, roc
from evolution.classes import Classes, pseudonym
from evolution.judging import whole_model
from evolution.judging.ladder import GRADES, ladder
from evolution.segments import Segment, scores_for
from inference.errors import InputError
from inference.interpreting.model import Model
from inference.measuring.classifier import Classifier
from inference.measuring.windows import Floats
from inference.recordings.sheets.numbers import as_number
from inference.spans import Mask

LEAST_FOR_QUARTILES = 5
MOST_CURVES = 8  # In one panel. The table has them all.


def people_seen_by(classifier: Classifier) -> set[str]:
    """The pseudonyms of those on whom a classifier was trained or selected."""
    return _people_in(classifier._document["provenance"])


def people_behind(model: Model) -> set[str]:
    """The same, for a model's classifiers and its decision."""
    people = _people_in(model.decision.table.provenance)
    return people.union(*map(people_seen_by, model.own_classifiers))


def _people_in(provenance: Mapping[str, Any]) -> set[str]:
    people = provenance.get("people")
    if not isinstance(people, dict):
        return set()
    return {name for part in ("training", "validation") for name in people.get(part, ())}


def grades_of(segments: Sequence[Segment]) -> Floats:
    """Raters' grades are averaged, and 2.5 has not reached 3. NaN where there is none."""
    return np.floor(np.array([as_number(segment.label.text("grade")) for segment in segments], dtype=np.float64))


def evaluate(
    classifiers: Sequence[Classifier],
    segments: Sequence[Segment],
    classes: Classes,
    folder: Path,
    model: dict[str, Any] | None = None,
) -> dict[str, Any]:
    """`model` is what `whole_model` found. With that there is something to say of one class alone."""
    sides, cannot_tell = np.array([classes.of(segment.label) for segment in segments], dtype=np.float64), []
    if not {0, 1} <= set(sides):
        if model is None:
            raise InputError("only one class has any samples; check the labels' times")
        lacking = classes.negative if 1 in sides else classes.positive
        classifiers, cannot_tell = [], [f"any classifier's AUC: no segment has {classes.column} {lacking}"]
    grades, people = grades_of(segments), {pseudonym(segment.label.subject) for segment in segments}
    judged, drawn = {}, {}
    for classifier in classifiers:
        scores = roc.levelled(scores_for(classifier, segments))
        judged[classifier.name] = result = _judge(scores, segments, sides, grades)
        result["people_seen_in_training"] = len(people & people_seen_by(classifier))
        drawn[classifier.name] = _draw(result, scores, grades)
    results = {
        "classes": vars(classes),
        "simulated_data": any(s.label.simulated for s in segments),
        "classifiers": judged,
        "model": model,
        "cannot_tell": cannot_tell,
    }
    figures.write_report(folder, "evaluation.html", results, drawn, model_lines=model and whole_model.in_words(model))
    return results


def _judge(scores: Floats, segments: Sequence[Segment], sides: Floats, grades: Floats) -> dict[str, Any]:
    people, positive, negative = np.array([s.label.subject for s in segments]), sides == 1, sides == 0
    cannot_tell: list[str] = []

    def curves(what: str, pairs: dict[str, tuple[Mask, Mask]]) -> dict[str, Any]:
        usable = {name: (yes, yes | no) for name, (yes, no) in pairs.items() if yes.any() and no.any()}
        for name, (yes, no) in pairs.items():
            if yes.any() != no.any():
                lacking = "negative" if yes.any() else "positive"
                cannot_tell.append(f"the AUC of {what} {name}: it has no {lacking} segment")
        return {name: roc.with_bands(scores[rows], yes[rows], people[rows]) for name, (yes, rows) in usable.items()}

    def within(what: str, groups: NDArray[np.str_], *, borrow: bool) -> dict[str, Any]:
        def side(mask: Mask, name: str) -> Mask:
            own: Mask = mask & (groups == name)
            return mask if borrow and not own.any() else own

        names = sorted(set(groups[positive | negative].tolist()) - {""})
        return curves(what, {name: (side(positive, name), side(negative, name)) for name in names})

    rated = np.isfinite(grades)
    cuts, missing = ladder(scores[rated], grades[rated], people[rated])
    cannot_tell += [f"the threshold of grade {grade}: {why}" for grade, why in missing.items() if rated.any()]
    no_cut = dict.fromkeys(field.name for field in fields(roc.Cut))
    finite = {grade: scores[(grades == grade) & np.isfinite(scores)] for grade in (0, *GRADES)}
    cannot_tell += [
        f"the quartiles of grade {grade}: they need {LEAST_FOR_QUARTILES} scores, and it has {len(found)}"
        for grade, found in finite.items()
        if 0 < len(found) < LEAST_FOR_QUARTILES
    ]
    return {
        "overall": curves("", {"": (positive, negative)})[""],
        "by_grade": curves("grade", {str(grade): (grades == grade, grades == 0) for grade in GRADES}),
        "by_site": within("site", np.array([segment.site for segment in segments]), borrow=False),
        "by_activity": within(
            "activity", np.array([s.label.text("activity").casefold() for s in segments]), borrow=True
        ),
        "score_quartiles": {
            str(g): np.percentile(found, (25, 50, 75)).tolist() if len(found) >= LEAST_FOR_QUARTILES else None
            for g, found in finite.items()
            if len(found)
        },
        "thresholds": {
            str(grade): asdict(cuts[grade]) if grade in cuts else no_cut
            for grade in GRADES
            if grade in grades and (grades < grade).any()
        },
        "cannot_tell": cannot_tell,
        "segments_with_no_score": int((~np.isfinite(scores)).sum()),
    }


def _draw(result: dict[str, Any], scores: Floats, grades: Floats) -> Figure:
    figure = figures.new_figure(10, 9)
    by_grade, by_site, by_activity, spread = figure.subplots(2, 2).flat
    graded = {f"Grade {grade}": curve for grade, curve in result["by_grade"].items()}
    figures.draw_roc(by_grade, "By grade, against grade 0" if graded else "All", graded or {"All": result["overall"]})
    figures.draw_roc(by_site, "By site", result["by_site"])
    hardest = dict(sorted(result["by_activity"].items(), key=lambda item: item[1]["auc"])[:MOST_CURVES])
    figures.draw_roc(by_activity, "By activity, the hardest first", hardest)
    _draw_scores(spread, result, scores, grades)
    return figure


def _draw_scores(axes: Axes, result: dict[str, Any], scores: Floats, grades: Floats) -> None:
    figures.dress(axes, "Scores by grade, with thresholds", "Grade", "Score")
    if present := [int(grade) for grade, quartiles in result["score_quartiles"].items() if quartiles]:
        groups = [scores[(grades == grade) & np.isfinite(scores)] for grade in present]
        axes.boxplot(groups, positions=present, showfliers=False, medianprops={"color": figures.COLOURS[0]})
    for grade, cut in result["thresholds"].items():
        if (threshold := cut["threshold"]) is not None:
            axes.hlines(threshold, int(grade) - 1, int(grade), color=figures.COLOURS[4], linewidth=1.2, linestyles="--")
