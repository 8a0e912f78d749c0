from typing import Annotated

from typer import Option

from lidwatch.commands import options
from lidwatch.commands.option_groups import with_groups
from lidwatch.commands.training import training_options


@with_groups
def train(
    labels: training_options.Labels,
    out: training_options.OutFile,
    runs: training_options.Runs = 10,
    input: Annotated[training_options.Encoding, Option(help="What the expression reads.")] = "directional_changes",
    sensor: training_options.Sensor = "accelerometer",
    threshold: Annotated[
        float | None, Option(metavar="SHARE", help="Of a directional change. By default 0.05.")
    ] = None,
    window: Annotated[int | None, Option(metavar="N", help="By default 1 event, or 32 samples or bins.")] = None,
    grid: training_options.Grid = "6x6",
    bandwidth: training_options.Bandwidth = None,
    *,
    sides: training_options.Sides,
    search: training_options.Search,
    reading: options.Reading,
) -> None:
    """Evolve a classifier from labelled recordings."""
    from evolution import training
    from evolution.inputs import species_for
    from evolution.judging import doubts
    from inference import toml_file
    from inference.measuring.classifier import Classifier
    from lidwatch.commands.training.job_set_up import as_begun, budget_of, replaceable, running, study_of
    from lidwatch.console import warn

    replaceable(out, "classifier")
    species = species_for(input, sensor, threshold, window, grid, bandwidth)
    study = study_of(labels, sides, reading, search.seed)
    if bandwidth is None:
        (species,) = as_begun([species], study, search, out)
    with running(out, runs, search) as runner:
        budget = budget_of(species, search)
        document = training.train(study, species, budget, runner, toml_file.name_for(out))
        toml_file.write(out, document)
    print(f"{document['name']} = {document['expression']}")
    for name, text in document.get("where", {}).items():
        print(f"  {name} = {text}")
    for words in doubts.of_trained(Classifier(document, str(out)), study):
        warn(words)
    aucs = ", ".join(f"{part} {auc:.3f}" for part, auc in document["provenance"]["auc"].items())
    print(f"AUC{' on simulated data' * document['provenance']['simulated_data']}: {aucs}")
    if missing := study.too_few_to_test():
        print(f"Cannot tell how far the test AUC holds for others: {missing}.")
    print(f"Saved {out}")
