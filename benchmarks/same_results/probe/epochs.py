"""Each file's epochs as they are measured, with every digit."""

import json
from collections.abc import Iterator

from benchmarks.same_results.probe import cases
from benchmarks.same_results.probe.private_names import measured, open_recording

MORE_CLASSIFIERS = ("eq1", "eq2", "eq3", "released/v1/classifier.toml")


def results() -> Iterator[tuple[str, str]]:
    return cases.each_file_described(describe)


def describe(case: cases.Case) -> str:
    recording = open_recording(case.files[0], case.options)
    return "\n".join(json.dumps(epoch) for epoch in measured(recording, "wrist", MORE_CLASSIFIERS))
