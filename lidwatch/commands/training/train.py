from typing import Annotated

from typer import Option

from lidwatch.commands import options
from lidwatch.commands.training import training_options


def train(
    labels: training_options.Labels,
    out: training_options.OutFile,
    runs: training_options.Runs = 10,
    seed: options.Seed = 1,
    input: Annotated[training_options.Encoding, Option(help="What the expression reads.")] = "directional_changes",
    sensor: training_options.Sensor = "accelerometer",
    threshold: Annotated[
        float | None, Option(metavar="SHARE", help="Of a directional change. By default 0.05.")
    ] = None,
    window: Annotated[int | None, Option(metavar="N", help="By default 1 event, or 32 samples or bins.")] = None,
    grid: Annotated[str, Option(metavar="RxC", help="Rows and columns of nodes.")] = "6x6",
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
    """Evolve a classifier from labelled recordings."""
    from evolution import training
    from evolution.classes import Classes
    from evolution.inputs import budget_for, species_for
    from inference import toml_file
    from lidwatch.commands.input_recordings import read_options
    from lidwatch.commands.training.job_set_up import replaceable, running, study_of
    from lidwatch.console import say

    replaceable(out, "classifier")
    species = species_for(input, sensor, threshold, window, grid)
    reading = read_options(tz, None, rate, units, date_order, utc_offset)
    study = study_of(labels, Classes(label, positive, negative), reading, seed)
    with running(out, runs, seed, workers, scheduler) as runner:
        budget = budget_for(species, population, generations, patience)
        document = training.train(study, species, budget, runner, toml_file.name_for(out))
        toml_file.write(out, document)
    print(f"{document['name']} = {document['expression']}")
    for name, text in document.get("where", {}).items():
        print(f"  {name} = {text}")
    if training.reads_nothing(document):
        say("warning: this is a constant, which only tells movement from none; raise --population or --runs")
    aucs = ", ".join(f"{part} {auc:.3f}" for part, auc in document["provenance"]["auc"].items())
    print(f"AUC{' on simulated data' * document['provenance']['simulated_data']}: {aucs}\nSaved {out}")
