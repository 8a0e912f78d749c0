from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from lidwatch.commands import options
from lidwatch.commands.option_groups import with_groups


@with_groups
def explain(
    file: Annotated[Path, Argument(metavar="FILE", help="A recording.")],
    classifier: Annotated[
        str | None,
        Option(metavar="FILE", help="The one to draw, such as eq1 or a file. By default the model's grader."),
    ] = None,
    out: Annotated[Path, Option(metavar="FILE.png", help="The picture: PNG, SVG or PDF.")] = Path("explanation.png"),
    at: Annotated[
        str | None,
        Option(
            metavar="TIME",
            help="The epoch: 14:30, 2026-06-01 14:30, or seconds from the start. By default the highest.",
        ),
    ] = None,
    model: Annotated[str, Option(metavar="FILE", help="The model that judges it.")] = "default",
    site: options.Sites = None,
    beside: Annotated[
        list[Path] | None, Option("--with", metavar="FILE", help="Another band that was worn. Once for each.")
    ] = None,
    *,
    reading: options.DatedReading,
) -> None:
    """Say why an epoch has its state and grade, and draw the events that a classifier reads in it."""
    from inference.errors import InputError
    from inference.interpreting.model import load_model
    from inference.measuring.classifier import load_classifier, of_movement
    from inference.recordings.typed_options import read_options
    from lidwatch.commands.training.explaining import explain_epoch
    from lidwatch.inputs import Inputs

    if out.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"--out is {out}; end it with .png, .svg or .pdf")
    judge = load_model(model)
    drawn = judge.grader
    if classifier is not None:
        (drawn,) = of_movement([load_classifier(classifier)])
    inputs = Inputs.open([file, *(beside or [])], site, read_options(**vars(reading)))
    explain_epoch(inputs, judge, drawn, at, out)
