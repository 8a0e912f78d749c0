"""The JSON and the CSV of `lidwatch analyse` with each model, and the tables of `lidwatch.analyse`."""

import json
import warnings
from collections.abc import Iterator
from itertools import cycle

import lidwatch
from benchmarks.same_results.probe import cases, command

OTHER_MODELS = ("default-v1", "released/v1/default.toml", "released/v1/model.toml", "released/v2/model.toml")


def results() -> Iterator[tuple[str, str]]:
    command.must_succeed("analyse", cases.TRUNK, "--format=json")
    for case in cases.combined_files():
        for model in ("default", *OTHER_MODELS):
            yield _summary(case, model, "json")
            yield _summary(case, model, "csv")

    # To save time, a file alone is usually given only one of the other models.
    for case, model_in_turn in zip(cases.sound_files(), cycle(OTHER_MODELS)):
        yield _summary(case, "default", "json")
        yield _summary(case, "default", "csv")
        for model in OTHER_MODELS:
            if cases.EVERYTHING or model == model_in_turn:
                yield _summary(case, model, "json")

    for case in cases.dose_sheets() + cases.damaged_files():
        yield _summary(case, "default", "json")
    yield from _from_the_library()


def _summary(case: cases.Case, model: str, format: str) -> tuple[str, str]:
    arguments = ["analyse", *case.arguments, f"--model={model}", f"--format={format}"]
    return " ".join(["lidwatch", *arguments]), str(command.lidwatch(*arguments))


def _from_the_library() -> Iterator[tuple[str, str]]:
    files = cases.files("simulated/six-bands/*.gz")
    with warnings.catch_warnings(record=True) as warned:
        summary = lidwatch.analyse(files, tz="Europe/London", doses=["2026-06-01 13:00"])
    tables = {
        "repr": repr(summary),
        "warnings": [str(warning.message) for warning in warned],
        "notes": summary.notes,
        "to_dict": summary.to_dict(),
        "days": summary.days,
        "epochs": summary.epochs,
    }
    for name, table in tables.items():
        yield f"lidwatch.analyse of simulated/six-bands: {name}", json.dumps(table, default=str)
