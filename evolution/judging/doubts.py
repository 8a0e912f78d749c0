"""What to warn of in a classifier that an AUC or a threshold would pass."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from evolution import roc
from evolution.judging.evaluation import grades_of
from evolution.segments import Segment, scores_for, windows_for
from evolution.spikes import HARD_MG, KNOCKS, LIGHT_MG, SpikeCheck
from evolution.training import Study, reads_nothing
from inference.interpreting.model import Model
from inference.measuring.classifier import Classifier, load_classifier


def of_trained(classifier: Classifier, study: Study) -> list[str]:
    segments = [segment for segments, _ in study.sets.values() for segment in segments]
    found = _if_constant(classifier, segments) or study.spikes(classifier, list(study.sets)).words(classifier.name)
    return [f"{words}; raise --population or --runs, and look at lidwatch explain" for words in found]


def of_model(model: Model, segments: Sequence[Segment]) -> tuple[list[str], list[str]]:
    """Warnings, and notes on the published detector, which no choice of the user's would mend."""
    grades = grades_of(segments)
    segments = [segment for segment, grade in zip(segments, grades, strict=True) if grade == 0 or grade >= 3]
    positive, warnings, notes = grades[(grades == 0) | (grades >= 3)] >= 3, list[str](), list[str]()
    # A grader measures size, so it rightly scores a hard knock high.
    for flag, classifier, hardest_mg in (("detector", model.detector, HARD_MG), ("grader", model.grader, LIGHT_MG)):
        windows, program = windows_for(classifier._input, segments), classifier._program
        spikes = SpikeCheck(classifier._input, hardest_mg).of(program, 1, windows.scores(program), (windows, positive))
        if spikes.knocks and flag == "detector" and classifier._same_as(load_classifier("eq1_8hz")):
            notes.append(
                f"The published detector scores {spikes.knocks} of {KNOCKS} simulated knocks as high as the median "
                "of grades 3 and 4. A chart never grades one epoch alone."
            )
            spikes = replace(spikes, knocks=0)
        found = _if_constant(classifier, segments) or spikes.words(classifier.name)
        warnings += [f"{words}; look at lidwatch explain, or give another --{flag}" for words in found]
    return warnings, notes


def _if_constant(classifier: Classifier, segments: Sequence[Segment]) -> list[str]:
    scores = roc.levelled(scores_for(classifier, segments))
    constant = reads_nothing(classifier._document) or len(np.unique(scores[np.isfinite(scores)])) == 1
    words = "is a constant, which only tells movement from none, so rest with one spike scores as high as anything"
    return [f"{classifier.name} {words}"] * constant
