"""What the readers yield from each file, as a digest, with their notes."""

import hashlib
from collections import Counter
from collections.abc import Iterator

from benchmarks.same_results.probe import cases
from benchmarks.same_results.probe.private_names import SAMPLE_FIELDS, notes_of, open_recording


def results() -> Iterator[tuple[str, str]]:
    return cases.each_file_described(describe)


def describe(case: cases.Case) -> str:
    """A line for each field of the samples, and then the notes. Where one block ends and the next begins is no part."""
    recording = open_recording(case.files[0], case.options)
    digests = {field: hashlib.sha256() for field in SAMPLE_FIELDS}
    rows: Counter[str] = Counter()
    first_rows: dict[str, str] = {}
    for block in recording:
        for field in SAMPLE_FIELDS:
            values = getattr(block, field)
            if values is not None and len(values) > 0:
                digests[field].update(values.tobytes())
                rows[field] += len(values)
                first_rows.setdefault(field, f"{values[0].tolist()} as {values.dtype}")

    lines = []
    for field, first_row in first_rows.items():
        lines.append(f"{field}: {rows[field]} rows from {first_row}, digest {digests[field].hexdigest()[:20]}")
    return "\n".join([*lines, *notes_of(recording)])
