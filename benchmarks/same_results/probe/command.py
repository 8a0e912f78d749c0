"""Runs the `lidwatch` command inside this process, which saves a second of imports each time."""

import gc
import io
import sys
import warnings
from collections.abc import Iterator
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass
from pathlib import Path

from benchmarks.same_results.probe import as_text, repeatable
from benchmarks.same_results.probe.private_names import run_command


@dataclass(frozen=True)
class Outcome:
    """All that a user sees of one command."""

    status: str
    stdout: str
    stderr: str

    def __str__(self) -> str:
        return f"status: {self.status}\nstderr:\n{self.stderr}stdout:\n{self.stdout}"


def lidwatch(*arguments: str) -> Outcome:
    repeatable.seed_secrets(" ".join(arguments))
    sys.argv = ["lidwatch", *arguments]
    stdout = io.StringIO()
    stderr = io.StringIO()
    status = "0"
    with redirect_stdout(stdout), redirect_stderr(stderr), warnings.catch_warnings(record=True) as warned:
        try:
            run_command()
        except SystemExit as ending:
            status = str(ending.code or 0)
        except Exception as error:
            status = as_text.of_error(error)
    # The command expects its process to end, and so stops collecting its garbage.
    gc.unfreeze()

    # Python would print these with a file and a line, which any rewrite changes.
    for warning in warned:
        print(f"{warning.category.__name__}: {warning.message}", file=stderr)
    return Outcome(status, stdout.getvalue(), stderr.getvalue())


def must_succeed(*arguments: str) -> Outcome:
    """Runs a command that later steps rely on. Two sides that failed alike would otherwise count as the same."""
    outcome = lidwatch(*arguments)
    if outcome.status != "0":
        raise RuntimeError(f"lidwatch {' '.join(arguments)} failed\n{outcome}")
    return outcome


def with_its_files(out: str, *arguments: str) -> Iterator[tuple[str, str]]:
    """The results of a command that must succeed: what it prints, and the file or the folder that it writes."""
    name = " ".join(["lidwatch", *arguments])
    yield name, str(must_succeed(*arguments))
    for path in [Path(out), *sorted(Path(out).rglob("*"))]:
        if not path.is_dir():
            yield f"{path}, from {name}", as_text.of_bytes(path.read_bytes())
