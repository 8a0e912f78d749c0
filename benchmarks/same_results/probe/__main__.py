"""Writes the results of one part. It is run in a folder that holds the inputs.

python -m benchmarks.same_results.probe PART SIDE OUT [--all]
"""

import gzip
import importlib
import json
import sys
from pathlib import Path

from benchmarks.same_results.probe import PACKAGES, repeatable


def check_imports(side: Path) -> None:
    """Stops if any module of the product came from elsewhere. An editable install supplies what a side lacks."""
    for name, module in list(sys.modules.items()):
        file = getattr(module, "__file__", None)
        if file and name.partition(".")[0] in PACKAGES and not Path(file).is_relative_to(side):
            sys.exit(f"{name} was imported from {file}, which is not this side's code")


def main() -> None:
    part, side, out = sys.argv[1:4]
    repeatable.stop_the_clock()
    module = importlib.import_module(f"benchmarks.same_results.probe.{part}")
    check_imports(Path(side))

    results = {}
    for name, text in module.results():
        if name in results:
            sys.exit(f"two results are named {name}")
        results[name] = text.replace(str(Path.cwd()), "(temporary folder)")
    check_imports(Path(side))
    Path(out).write_bytes(gzip.compress(json.dumps(results).encode(), compresslevel=1))


if __name__ == "__main__":
    main()
