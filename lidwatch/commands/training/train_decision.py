"""`lidwatch train --decision`: evolves a model's decision, and shows how it does beside the default's."""

from pathlib import Path

from evolution.classes import SETS
from evolution.decision.from_ratings import DecisionStudy, evolve_model
from evolution.decision.search import DecisionGrid
from evolution.engine import Budget
from evolution.inputs import sides_of_grid
from inference import toml_file
from inference.errors import InputError
from inference.interpreting.decision import reads_events
from inference.interpreting.model import Model, default_model
from inference.recordings.sheets.label_file import read_labels
from inference.recordings.typed_options import read_options
from lidwatch.commands.options import Reading
from lidwatch.commands.training.job_set_up import replaceable, running
from lidwatch.commands.training.training_options import Search
from lidwatch.console import progress, say, warn

FALSE_ALARMS = 0.02
GENERATIONS = 200


def train_decision(
    path: Path, out: Path, runs: int, grid: str | None, false_alarms: float | None, search: Search, reading: Reading
) -> None:
    replaceable(out, "model")
    if false_alarms is None:
        false_alarms = FALSE_ALARMS
    if not 0 <= false_alarms <= 0.5:
        raise InputError(f"--false-alarms is {false_alarms:g}; give a share from 0 to 0.5, such as 0.02")
    species = DecisionGrid()
    if grid is not None:
        species = DecisionGrid(*sides_of_grid(grid))
    labels = read_labels(path, ["site", "grade"], warn)
    with progress("Measuring", len(labels)) as advance:
        study = DecisionStudy.of(labels, read_options(**vars(reading)), search.seed, advance)
    say(", ".join(f"{name}: {len(study.people(name))} people" for name in SETS).capitalize())

    budget = Budget(search.population, search.generations or GENERATIONS, search.patience)
    with running(out, runs, search) as runner:
        model, lines = evolve_model(study, false_alarms, species, budget, runner, toml_file.name_for(out))
        toml_file.write(out, model.document())
    _show_expression(model)
    for line in lines:
        print(line)
    print(f"At the wrist, the model gives grades {', '.join(map(str, model.thresholds['wrist'].all_grades))}.")
    _show_test(study, model)
    print(model.origin)
    print(f"Saved {out}")


def _show_expression(model: Model) -> None:
    table = model.decision.table
    print(f"Movement is as chorea's where {table.expression} > {table.threshold:g}")
    for name, text in table.where.items():
        print(f"  {name} = {text}")
    if not reads_events(model.decision.program):
        warn("no run's expression reads the events' scores; raise --runs or --population, or rate more activity as 0")


def _show_test(study: DecisionStudy, model: Model) -> None:
    ours = study.graded_in_test(model)
    defaults = study.graded_in_test(default_model())
    data = " on simulated data" if study.simulated else ""
    print(f"The test people's epochs that get any grade{data}:")
    for kind, (graded, epochs) in ours.items():
        by_default, _ = defaults[kind]
        print(f"  rated {kind}: {graded} of {epochs}; by the default model, {by_default}")
    missing = study.too_few_to_test()
    if missing:
        print(f"Cannot tell how far that holds for others: {missing}.")
