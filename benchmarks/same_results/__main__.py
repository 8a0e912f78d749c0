"""Requires the same results of an earlier commit and of the working tree.

python -m benchmarks.same_results [COMMIT] [--only PART,PART] [--all]

The exit status is 0 if every result is the same, 1 if any differs, and 2 if the two could not be compared.
"""

import argparse
import os
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.same_results import cache, checkout, inputs, report, sides
from benchmarks.same_results.errors import CannotCompare
from benchmarks.same_results.probe import PARTS
from benchmarks.same_results.probing import Prober

MOST_PROBES_AT_ONCE = 4  # Each takes a core, and up to 1 GB.


def parts_in(text: str) -> list[str]:
    named = text.split(",")
    for name in named:
        if name not in PARTS:
            raise argparse.ArgumentTypeError(f"there is no part {name!r}; choose from {', '.join(PARTS)}")
    return [part for part in PARTS if part in named]


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.same_results", description=__doc__.splitlines()[0])
    parser.add_argument("commit", nargs="?", default="HEAD", help="the earlier side; by default HEAD")
    parser.add_argument("--only", type=parts_in, default=PARTS, metavar="PARTS", help=f"some of {','.join(PARTS)}")
    parser.add_argument("--all", action="store_true", help="take every file of activities/, and every model for each")
    return parser.parse_args()


def public_data() -> Path | None:
    """The folder of public recordings, or None if none is named."""
    named = os.environ.get("LIDWATCH_DATA")
    if not named:
        return None
    return Path(named).resolve()


def compare(commit: str, parts: list[str], data: Path | None, *, everything: bool) -> bool:
    """Probes both sides, and prints how each part compares. True if all are the same."""
    with TemporaryDirectory(prefix="same-results-") as name:
        scratch = Path(name).resolve()
        # From here on only this copy is read, so that work in the checkout can go on.
        tree = checkout.copy_working_tree(scratch / "tree")
        recordings = inputs.public_files(data, everything=everything)
        earlier, working = sides.build_both(commit, tree, scratch)
        folder = inputs.prepared(recordings, tree, earlier)
        prober = Prober(tree, folder, scratch, everything=everything)

        pool = ThreadPoolExecutor(min(os.cpu_count() or 1, MOST_PROBES_AT_ONCE))
        try:
            before = {}
            after = {}
            for part in parts:
                before[part] = pool.submit(prober.cached_results, earlier, part)
                after[part] = pool.submit(prober.results, working, part)
            verdicts = [report.compare_part(part, before[part].result(), after[part].result()) for part in parts]
        finally:
            pool.shutdown(cancel_futures=True)
    return all(verdicts)


def main() -> int:
    arguments = parse_arguments()
    began = time.monotonic()
    data = public_data()
    try:
        commit = checkout.resolve(arguments.commit)
        print(f"Comparing the working tree with {commit[:7]}.", flush=True)
        cache.forget_unused()
        same = compare(commit, arguments.only, data, everything=arguments.all)
    except CannotCompare as error:
        print(f"error: {error}", file=sys.stderr)
        return 2

    if data is None:
        print("warning: LIDWATCH_DATA is not set, so no public recording was compared.")
    seconds = time.monotonic() - began
    if not same:
        print(f"The results DIFFER from those of {commit[:7]} ({seconds:.0f} s).")
        return 1
    print(f"The results are the same as those of {commit[:7]} ({seconds:.0f} s).")
    return 0


if __name__ == "__main__":
    sys.exit(main())
