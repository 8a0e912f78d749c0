from pathlib import Path
from typing import Annotated

from typer import Option

from lidwatch.commands import options
from lidwatch.commands.option_groups import with_groups
from lidwatch.commands.training import training_options


@with_groups
def evaluate(
    labels: training_options.Labels,
    classifier: Annotated[
        list[str] | None, Option(metavar="FILE", help="Once for each. By default eq1 and eq2, after any --model's own.")
    ] = None,
    out: training_options.OutFolder = Path("evaluation"),
    unseen: Annotated[bool, Option("--unseen", help="Leave out the people that a classifier was made on.")] = False,
    model: Annotated[
        str | None, Option(metavar="FILE|default", help="Judge this whole model too, as analyse would use it.")
    ] = None,
    *,
    sides: training_options.Sides,
    reading: options.Reading,
) -> None:
    """Report classifiers' ROC curves by grade, site and activity, and what a model finds, as HTML and JSON."""
    from evolution import roc
    from evolution.classes import pseudonym
    from evolution.judging import evaluation, whole_model
    from inference.errors import InputError
    from inference.interpreting.model import load_model
    from inference.measuring.classifier import load_classifier, of_movement
    from inference.recordings.sheets.label_file import read_labels
    from inference.recordings.typed_options import read_options
    from lidwatch.commands.training.job_set_up import classes_of, segments_of, writable
    from lidwatch.console import progress, warn

    whole, classes = None if model is None else load_model(model), classes_of(sides)
    own = whole.own_classifiers if whole and not classifier else []
    published = [name for name in ("eq1", "eq2") if all(each.name != name for each in own)]
    classifiers = of_movement([*own, *map(load_classifier, classifier or published)])
    in_model = evaluation.people_behind(whole) if whole else set()
    seen = in_model.union(*map(evaluation.people_seen_by, classifiers)) if unseen else set()
    rows = read_labels(labels, list(dict.fromkeys(["site", sides.label, *["grade"] * bool(whole)])), warn)
    if not (rows := [row for row in rows if pseudonym(row.subject) not in seen]):
        raise InputError("every person here was seen in training; use other recordings, or leave out --unseen")
    if not whole:
        classes.chosen(rows)
    page = writable(out / "report.html")
    segments = segments_of(rows, reading)
    judged = None
    if whole:
        with progress("Measuring", len(rows)) as advance:
            judged = whole_model.judge_model(whole, rows, read_options(**vars(reading)), advance)
        flattering = judged["warnings"].append
        if people := len(in_model & {pseudonym(row.subject) for row in rows}):
            flattering(f"{whole.name} was made on {people} of these people, which flatters it; give --unseen")
        if model not in ("default", "default-v1", "default-v2"):
            flattering(f"{whole.name} does not say who set its thresholds; if these people did, that flatters it")
    results = evaluation.evaluate(classifiers, segments, classes, out, judged)
    simulated = " on simulated data" * results["simulated_data"]
    for name, result in results["classifiers"].items():
        overall, aside = result["overall"], ", which the model does not use" * bool(own and name in published)
        print(f"{name}: AUC {overall['auc']:.3f}{simulated} {roc.interval_in_words(overall)}{aside}")
        for reason in result["cannot_tell"]:
            print(f"  Cannot tell {reason}.")
        if people := result["people_seen_in_training"]:
            warn(f"{name} was made on {people} of these people, which flatters it; give --unseen")
    for reason in results["cannot_tell"]:
        print(f"Cannot tell {reason}.")
    if judged:
        print(f"The whole model {judged['name']}{simulated}:", *whole_model.in_words(judged), sep="\n  ")
        for words in judged["warnings"]:
            warn(words)
    print(f"Saved {page} and {out / 'report.json'}")
