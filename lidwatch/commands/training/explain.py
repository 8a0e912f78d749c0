from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from lidwatch.commands import options
from lidwatch.commands.option_groups import with_groups


@with_groups
def explain(
    file: Annotated[Path, Argument(metavar="FILE", help="A recording.")],
    classifier: Annotated[
        str, Option(metavar="FILE", help="eq1 to eq5, eq1_8hz, eq2_8hz, or a classifier file.")
    ] = "eq1",
    out: Annotated[Path, Option(metavar="FILE.png", help="The picture: PNG, SVG or PDF.")] = Path("explanation.png"),
    at: Annotated[float | None, Option(metavar="SECONDS", help="The epoch to show. By default the highest.")] = None,
    *,
    reading: options.Reading,
) -> None:
    """Draw a recording's events, each window's output, and the shape that a classifier responds to."""
    from evolution.judging import explanation
    from inference.errors import InputError
    from inference.measuring.classifier import load_classifier, of_movement
    from inference.recordings.typed_options import read_options
    from lidwatch.commands.training.job_set_up import writable
    from lidwatch.console import progress
    from lidwatch.inputs import Inputs

    if out.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"--out is {out}; end it with .png, .svg or .pdf")
    (loaded,) = of_movement([load_classifier(classifier)])
    inputs = Inputs.open([file], None, read_options(**vars(reading)))
    with progress("Scoring", inputs.size) as advance:
        stretch, shapes = explanation.explain(loaded, inputs.stream(next(iter(inputs.by_site)), advance), at)
    explanation.draw(loaded, stretch, shapes, file.name).savefig(writable(out))
    print(f"Saved {out}")
