"""`make wheels`, which builds all three. To build some: `python -m wheels windows`."""

import argparse
import sys
from pathlib import Path

from wheels.building import build
from wheels.targets import TARGETS
from wheels.tools import BuildError


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m wheels", description="Build lidwatch's wheels.")
    parser.add_argument("systems", nargs="*", metavar="SYSTEM", help=f"{', '.join(TARGETS)}. By default, all.")
    parser.add_argument("--out", type=Path, default=Path("dist"), metavar="DIR", help="By default, dist.")
    given = parser.parse_args()
    names = given.systems or list(TARGETS)
    if not set(names) <= set(TARGETS):
        parser.error(f"the systems are {', '.join(TARGETS)}")
    print(f"Building for {', '.join(names)}. Each takes half a minute or so.", file=sys.stderr)
    try:
        for wheel in build([TARGETS[name] for name in names], given.out):
            print(wheel, flush=True)
    except BuildError as error:
        sys.exit(f"error: {error}")


main()
