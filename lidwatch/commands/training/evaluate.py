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
        list[str] | None, Option(metavar="FILE", help="Once for each. By default eq1 and eq2.")
    ] = None,
    out: training_options.OutFolder = Path("evaluation"),
    unseen: Annotated[bool, Option("--unseen", help="Leave out the people that a classifier was made on.")] = False,
    *,
    sides: training_options.Sides,
    reading: options.Reading,
) -> None:
    """Report classifiers' ROC curves by grade, site and activity, as HTML and JSON."""
    from evolution import evaluation
    from evolution.classes import pseudonym
    from inference.errors import InputError
    from inference.measuring.classifier import load_classifier, of_movement
    from inference.recordings.sheets.label_file import read_labels
    from lidwatch.commands.training.job_set_up import classes_of, segments_of, writable
    from lidwatch.console import say, warn

    classifiers, classes = (of_movement(map(load_classifier, classifier or ["eq1", "eq2"])), classes_of(sides))
    seen = set().union(*map(evaluation.people_seen_by, classifiers)) if unseen else set()
    rows = read_labels(labels, ["site", sides.label], warn)
    if not (rows := [row for row in rows if pseudonym(row.subject) not in seen]):
        raise InputError("every person here was seen in training; use other recordings, or leave out --unseen")
    classes.chosen(rows)
    page = writable(out / "report.html")
    segments = segments_of(rows, reading)
    results = evaluation.evaluate(classifiers, segments, classes, out)
    for name, result in results["classifiers"].items():
        print(f"{name}: AUC {result['overall']['auc']:.3f}{' on simulated data' * results['simulated_data']}")
        if people := result["people_seen_in_training"]:
            say(f"warning: {name} was made on {people} of these people, which flatters it; give --unseen")
    print(f"Saved {page} and {out / 'report.json'}")
