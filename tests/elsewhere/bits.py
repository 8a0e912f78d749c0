"""Prints what an installed lidwatch makes of some files, to the last bit. It is run by that lidwatch's own Python."""

import hashlib
import json
import sys
from pathlib import Path

from evolution.kernels import _network
from inference.interpreting.model import load_model
from inference.kernels import _context, _loggers, _resample, _scoring
from inference.measuring.measure import measure_in_parallel
from inference.recordings.reader import Recording
from inference.recordings.source import ReadOptions

KERNELS = (_context, _loggers, _network, _resample, _scoring)


def measured(path):
    samples = list(Recording(path, ReadOptions(), "wrist"))
    digest = hashlib.sha256()
    for block in samples:
        digest.update(block.time_us.tobytes() + block.acc_mg.tobytes())
    numbers = []
    for measures in measure_in_parallel(samples, load_model().classifiers):
        numbers += measures.contexts.ravel().tolist()
        for scores in measures.scores.values():
            numbers += scores.tolist()
    return {"samples": digest.hexdigest(), "measures": [number.hex() for number in numbers]}


paths = sorted(Path(sys.argv[1]).iterdir())
found = {"kernel": Path(_scoring.__file__).name, "as_installed": {path.name: measured(path) for path in paths}}
found["has_avx2"] = [kernel.use_avx2(True) for kernel in KERNELS]
for kernel in KERNELS:
    kernel.use_avx2(False)
found["without_avx2"] = {path.name: measured(path) for path in paths}
print(json.dumps(found))
