"""python -m benchmarks.cops DIR [--cache FOLDER] > cops.md"""

import sys
from argparse import ArgumentParser
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from benchmarks.cops.archive import archives_in
from benchmarks.cops.cache import Cache, usual_folder
from benchmarks.cops.hours import Person, person_in
from benchmarks.cops.report import report
from inference.errors import InputError
from inference.interpreting.model import load_model
from lidwatch.console import say


def study(folder: Path, cache_folder: Path) -> str:
    paths, model = archives_in(folder), load_model()
    cache = Cache(cache_folder, [classifier.name for classifier in model.classifiers])
    people: dict[str, Person] = {}
    skipped: list[str] = []

    def skip(path: Path, why: str) -> None:
        skipped.append(line := f"{path.relative_to(folder)}: {why}")
        say(f"skipped {line}")

    say(f"Measurements are kept in {cache_folder}, so a run that is stopped can carry on.")
    for number, path in enumerate(paths, 1):
        say(f"{path.stem}, {number} of {len(paths)}")
        try:
            if path.stem in people:
                raise InputError("this person has been read already")
            people[path.stem] = person_in(path, model, cache, partial(skip, path))
        except InputError as error:
            skip(path, str(error))
    if not people:
        raise InputError("no archive could be read; the lines above say why")
    return "\n\n".join(report(list(people.values()), skipped, model))


def main(arguments: Sequence[str] | None = None) -> None:
    parser = ArgumentParser(prog="python -m benchmarks.cops", description="Compare lidwatch with the COPS diaries.")
    parser.add_argument("folder", metavar="DIR", type=Path, help="holds COPS-1.zip and the rest; it is only read")
    parser.add_argument("--cache", metavar="FOLDER", type=Path, default=usual_folder(), help="default: %(default)s")
    options = parser.parse_args(arguments)
    try:
        print(study(options.folder, options.cache))
    except InputError as error:
        sys.exit(f"error: {error}")
    except OSError as error:
        sys.exit(f"error: {error}; check that --cache and TMPDIR can be written and have room, and run this again")
    except KeyboardInterrupt:
        sys.exit("Stopped. Run this again to carry on.")


if __name__ == "__main__":
    main()
