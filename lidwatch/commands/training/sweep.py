from typing import Annotated, Any, get_args

from typer import Option

from lidwatch.commands import options
from lidwatch.commands.option_groups import with_groups
from lidwatch.commands.training import training_options

_EACH = "Give it again for each value."


@with_groups
def sweep(
    labels: training_options.Labels,
    out: training_options.OutFolder,
    runs: training_options.Runs = 10,
    input: Annotated[list[str] | None, Option("--input", metavar="INPUT", help=f"As for train. {_EACH}")] = None,
    sensor: Annotated[list[str] | None, Option("--sensor", metavar="SENSOR", help=_EACH)] = None,
    threshold: Annotated[list[float] | None, Option(metavar="SHARE", help=_EACH)] = None,
    window: Annotated[list[int] | None, Option(metavar="N", help=_EACH)] = None,
    grid: Annotated[list[str] | None, Option(metavar="RxC", help=_EACH)] = None,
    bandwidth: training_options.Bandwidth = None,
    *,
    sides: training_options.Sides,
    search: training_options.Search,
    reading: options.Reading,
) -> None:
    """Train with every combination of settings, and draw their AUCs as box plots."""
    from itertools import product
    from statistics import median

    from evolution import sweep
    from evolution.inputs import species_for
    from inference.errors import InputError
    from lidwatch.commands.training.job_set_up import as_begun, budget_of, running, study_of, writable

    for given, known in ((input, get_args(training_options.Encoding)), (sensor, get_args(training_options.Sensor))):
        if unknown := set(given or ()) - set(known):
            raise InputError(f"{unknown.pop()!r} is not known; use {', '.join(known)}")
    choices: list[Any] = [
        input or ["directional_changes"],
        sensor or ["accelerometer"],
        threshold or [None],
        window or [None],
        grid or ["6x6"],
        [bandwidth],
    ]
    chosen = [species_for(*choice) for choice in product(*choices)]
    study = study_of(labels, sides, reading, search.seed)
    if bandwidth is None:
        chosen = as_begun(chosen, study, search, out / "sweep.json")
    settings = {species: budget_of(species, search) for species in chosen}
    with running(writable(out / "sweep.json"), runs, search, tasks=len(settings)) as runner:
        found = sweep.sweep(study, settings, runner, out)
    for name, aucs in found["settings"].items():
        validation, test = median(aucs["validation_auc"]), median(aucs["test_auc"])
        print(f"{name}: median AUC {validation:.3f} on validation, {test:.3f} on test")
    if missing := study.too_few_to_test():
        print(f"Cannot tell how far the test AUCs hold for others: {missing}.")
    print(f"Saved {out / 'sweep.png'} and {out / 'sweep.json'}")
