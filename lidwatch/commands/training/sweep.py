from typing import Annotated, Any, get_args

from typer import Option

from lidwatch.commands import options
from lidwatch.commands.training import training_options

_EACH = "Give it again for each value."


def sweep(
    labels: training_options.Labels,
    out: training_options.OutFolder,
    runs: training_options.Runs = 10,
    seed: options.Seed = 1,
    input: Annotated[list[str] | None, Option("--input", metavar="INPUT", help=f"As for train. {_EACH}")] = None,
    sensor: Annotated[list[str] | None, Option("--sensor", metavar="SENSOR", help=_EACH)] = None,
    threshold: Annotated[list[float] | None, Option(metavar="SHARE", help=_EACH)] = None,
    window: Annotated[list[int] | None, Option(metavar="N", help=_EACH)] = None,
    grid: Annotated[list[str] | None, Option(metavar="RxC", help=_EACH)] = None,
    label: training_options.Column = "grade",
    positive: training_options.Positive = "3-4",
    negative: training_options.Negative = "0",
    population: training_options.Population = 200,
    generations: training_options.Generations = None,
    patience: training_options.Patience = 20,
    workers: training_options.Workers = None,
    scheduler: training_options.Scheduler = None,
    tz: options.Zone = None,
    rate: options.Rate = None,
    units: options.Units = None,
    date_order: options.DateOrder = None,
    utc_offset: options.UtcOffset = None,
) -> None:
    """Train with every combination of settings, and draw their AUCs as box plots."""
    from itertools import product
    from statistics import median

    from evolution import sweep
    from evolution.classes import Classes
    from evolution.inputs import budget_for, species_for
    from inference.errors import InputError
    from lidwatch.commands.input_recordings import read_options
    from lidwatch.commands.training.job_set_up import running, study_of, writable

    for given, known in ((input, get_args(training_options.Encoding)), (sensor, get_args(training_options.Sensor))):
        if unknown := set(given or ()) - set(known):
            raise InputError(f"{unknown.pop()!r} is not known; use {', '.join(known)}")
    choices: list[Any] = [
        input or ["directional_changes"],
        sensor or ["accelerometer"],
        threshold or [None],
        window or [None],
        grid or ["6x6"],
    ]
    settings = {
        s: budget_for(s, population, generations, patience) for s in (species_for(*c) for c in product(*choices))
    }
    reading = read_options(tz, None, rate, units, date_order, utc_offset)
    study = study_of(labels, Classes(label, positive, negative), reading, seed)
    with running(writable(out / "sweep.json"), runs, seed, workers, scheduler, tasks=len(settings)) as runner:
        found = sweep.sweep(study, settings, runner, out)
    for name, aucs in found["settings"].items():
        validation, test = median(aucs["validation_auc"]), median(aucs["test_auc"])
        print(f"{name}: median AUC {validation:.3f} on validation, {test:.3f} on test")
    print(f"Saved {out / 'sweep.png'} and {out / 'sweep.json'}")
