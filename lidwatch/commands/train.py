from typing import Annotated

from typer import Option

from lidwatch.commands import evolving, options


def train(
    labels: evolving.Labels,
    out: evolving.OutFile,
    runs: evolving.Runs = 10,
    seed: options.Seed = 1,
    input: Annotated[evolving.Encoding, Option(help="What the expression reads.")] = "directional_changes",
    sensor: evolving.Sensor = "accelerometer",
    threshold: Annotated[
        float | None, Option(metavar="SHARE", help="Of a directional change. By default 0.05.")
    ] = None,
    window: Annotated[int | None, Option(metavar="N", help="By default 1 event, or 32 samples or bins.")] = None,
    grid: Annotated[str, Option(metavar="RxC", help="Rows and columns of nodes.")] = "6x6",
    label: evolving.Column = "grade",
    positive: evolving.Positive = "3-4",
    negative: evolving.Negative = "0",
    population: evolving.Population = 200,
    generations: evolving.Generations = None,
    patience: evolving.Patience = 20,
    workers: evolving.Workers = None,
    scheduler: evolving.Scheduler = None,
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
    from lidwatch.console import say
    from lidwatch.inputs import read_options
    from lidwatch.labelled import replaceable, running, study_of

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
