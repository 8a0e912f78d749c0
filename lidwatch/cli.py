"""The entry point: it gathers the sub-commands, and turns any foreseeable error into one line."""

import gc
import io
import os
import sys
from collections.abc import Callable
from typing import Annotated

import typer

from lidwatch.commands import demo, serve
from lidwatch.commands.admin import command as admin
from lidwatch.commands.analyse.command import analyse
from lidwatch.commands.gateway import command as gateway
from lidwatch.commands.replay.command import replay
from lidwatch.commands.simulate.command import simulate
from lidwatch.commands.study.command import study
from lidwatch.commands.tapping import command as tapping
from lidwatch.commands.training import calibrate, evaluate, explain, sweep, train
from lidwatch.commands.virtual_bands.command import virtual_bands
from lidwatch.stopping import tidy_stops

M_ARENA_MAX = -8  # From malloc.h
EXTRAS = {"bumble": "radio", "distributed": "cluster", "psycopg": "postgresql"}

# Plain help prints in half the time, and a traceback must never show local values.
app = typer.Typer(no_args_is_help=True, add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)
COMMANDS: list[Callable[..., None]] = [
    *(demo.demo, analyse, study, replay, simulate, serve.serve, virtual_bands),
    *(train.train, sweep.sweep, evaluate.evaluate, calibrate.calibrate, explain.explain),
]
for command in COMMANDS:
    app.command()(command)
app.add_typer(gateway.app, name="gateway")
app.add_typer(admin.app, name="admin")
app.add_typer(tapping.app, name="tapping")


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print("lidwatch", version("lidwatch"))
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Measure levodopa-induced dyskinesia at home. Research software, not a certified medical device."""


def main() -> None:
    # Our arrays are small, and idle BLAS threads cost a gateway memory and battery.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    _spare_address_space()
    _print_any_letter()
    gc.set_threshold(50_000)  # Imports make many objects and no garbage, and the default looks after every 700.
    try:
        with tidy_stops():
            app(prog_name="lidwatch")
    except Exception as error:
        line = _explain(error)
        if line is None:
            raise
        print("error:", " ".join(line.splitlines()), file=sys.stderr)
        sys.exit(1)
    finally:
        gc.freeze()  # The process is ending, and a last search of every object for cycles is time lost.


def _print_any_letter() -> None:
    """Windows writes to a file or a pipe in its old code page, which lacks most letters. We write UTF-8 there too."""
    for stream in (sys.stdout, sys.stderr):
        if not isinstance(stream, io.TextIOWrapper):
            continue
        if sys.platform == "win32" and not os.environ.get("PYTHONIOENCODING"):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
        elif stream.errors == "strict":
            stream.reconfigure(errors="backslashreplace")


def _spare_address_space() -> None:
    """glibc reserves 64 MiB for each thread's heap, which uses up a limit such as `ulimit -v` with nothing in it."""
    if sys.platform == "linux":
        import resource

        if resource.getrlimit(resource.RLIMIT_AS)[0] != resource.RLIM_INFINITY:
            import ctypes

            mallopt = getattr(ctypes.CDLL(None), "mallopt", None)
            if mallopt:
                mallopt(M_ARENA_MAX, 1)


def _explain(error: Exception) -> str | None:
    """An error's cause and remedy. None if it is a fault of ours, which keeps its traceback."""
    if isinstance(error, MemoryError):
        return "the computer ran out of memory; close other programs, or raise the limit on memory"
    if isinstance(error, ImportError):
        return _explain_import(error)
    if isinstance(error, FileExistsError | NotADirectoryError) and error.filename:
        return f"{error.filename}: a file is in the way of this folder; give another name"
    if isinstance(error, OSError) and error.strerror:
        words = f"{error.strerror}; check the path, its permissions and the space on its disk"
        if error.filename:
            return f"{error.filename}: {words}"
        return words
    from inference.errors import LidwatchError

    if isinstance(error, LidwatchError):
        return str(error)
    return None


def _explain_import(error: ImportError) -> str | None:
    package, _, _ = (error.name or "").partition(".")
    extra = EXTRAS.get(package)
    if extra:
        return (
            f'this needs the {extra} extra; run pip install ".[{extra}]" in the checkout, or add [{extra}] to the wheel'
        )
    if error.name == "inference.kernels._scoring":
        return str(error)
    return None
