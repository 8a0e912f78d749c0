from typing import Annotated

from typer import Option

from lidwatch.commands import options
from lidwatch.commands.option_groups import with_groups
from lidwatch.commands.training import training_options


@with_groups
def calibrate(
    labels: training_options.Labels,
    out: training_options.OutFile,
    detector: Annotated[str, Option(metavar="FILE", help="The classifier that detects.")] = "eq1_8hz",
    grader: Annotated[str, Option(metavar="FILE", help="The classifier that grades.")] = "eq2_8hz",
    *,
    reading: options.Reading,
) -> None:
    """Make a model, with a threshold for each grade, from rated recordings."""
    from evolution.judging import calibration, doubts
    from inference import toml_file
    from inference.measuring.classifier import load_classifier, of_movement
    from inference.recordings.sheets.label_file import read_labels
    from lidwatch.commands.training.job_set_up import replaceable, segments_of
    from lidwatch.console import warn

    replaceable(out, "model")
    pair = [load_classifier(detector), load_classifier(grader)]
    of_movement(pair)
    rows = read_labels(labels, ["site", "grade"], warn)
    for row in rows:
        row.number("grade")
    segments = segments_of(rows, reading)
    model, lines = calibration.calibrate(segments, pair[0], pair[1], toml_file.name_for(out))
    toml_file.write(out, model.document())
    warnings, notes = doubts.of_model(model, segments)
    for words in warnings:
        warn(words)
    flattered = (
        "These figures are from the segments that chose the thresholds, with each label judged alone. "
        "For what a chart would show, run lidwatch evaluate --model."
    )
    print(*lines, flattered, *notes, model.origin, sep="\n")
    print(f"Saved {out}" + ("" if model.calibrated else ", marked uncalibrated, since its data is simulated"))
