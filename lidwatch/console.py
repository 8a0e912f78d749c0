"""Progress and warnings go to standard error, so that standard output holds only results."""

import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Protocol

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn

from inference.notices import Notice


class Teller(Protocol):
    """Takes a notice to the user. An indented one belongs to the last that was not."""

    def __call__(self, notice: Notice, *, indented: bool = False) -> None: ...


def say(line: str) -> None:
    print(line, file=sys.stderr, flush=True)


def warn(words: str) -> None:
    say(f"warning: {words}")


def tell(notice: Notice, *, indented: bool = False) -> None:
    if indented:
        say(f"  {notice}")
    else:
        say(str(notice))


def log_to_stderr(package: str, level: int = logging.INFO) -> None:
    logging.basicConfig(format="%(levelname)s %(message)s", level=logging.WARNING)
    logging.getLogger(package).setLevel(level)


@contextmanager
def progress(doing: str, total: float, *, shown: bool = True) -> Iterator[Callable[[float], None]]:
    """Yields a function to call with each amount done. Only a terminal gets a bar."""
    console = Console(stderr=True)
    columns = TextColumn(doing, markup=False), BarColumn(), TaskProgressColumn(), TimeRemainingColumn()
    is_hidden = not (shown and console.is_terminal)
    with Progress(*columns, console=console, transient=True, disable=is_hidden, redirect_stdout=False) as bar:
        task = bar.add_task(doing, total=total)
        yield lambda done: bar.advance(task, done)
