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
    grid: Annotated[
        str | None, Option(metavar="RxC", help="Rows and columns of nodes. By default 6x6, or 2x20 for a decision.")
    ] = None,
    bandwidth: training_options.Bandwidth = None,
    decision: Annotated[bool, Option("--decision", help="Evolve a model's decision, and write the model.")] = False,
    false_alarms: Annotated[
        float | None,
        Option(metavar="SHARE", help="The most that a decision may grade of each activity. By default 0.02."),
    ] = None,
    *,
    sides: training_options.Sides,
    search: training_options.Search,
    reading: options.Reading,
) -> None:
    """Evolve a classifier, or a model's decision, from labelled recordings."""
    from evolution import training
    from evolution.inputs import species_for
    from evolution.judging import doubts
    from inference import toml_file
    from inference.errors import InputError
    from inference.measuring.classifier import Classifier
    from lidwatch.commands.training.job_set_up import as_begun, budget_of, replaceable, running, study_of
    from lidwatch.commands.training.train_decision import train_decision
    from lidwatch.console import warn

    if decision:
        has_other_input = input != "directional_changes" or sensor != "accelerometer"
        has_input_setting = any(setting is not None for setting in (threshold, window, bandwidth))
        if has_other_input or has_input_setting or sides != training_options.Sides():
            raise InputError(
                "a decision has inputs of its own, and tells grades 2 to 4 from grade 0; leave out --input, --sensor, "
                "--threshold, --window, --bandwidth, --label, --positive and --negative"
            )
        train_decision(labels, out, runs, grid, false_alarms, search, reading)
        return
    if false_alarms is not None:
        raise InputError("--false-alarms is for a decision, since a classifier's fitness is its AUC; add --decision")
    replaceable(out, "classifier")
    species = species_for(input, sensor, threshold, window, grid or "6x6", bandwidth)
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
