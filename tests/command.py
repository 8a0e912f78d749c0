"""Runs the real command, as a user would."""

import re
import subprocess
import sys
from contextlib import contextmanager

LIDWATCH = [sys.executable, "-m", "lidwatch"]


def run(*arguments, ok=True, **options):
    result = subprocess.run([*LIDWATCH, *map(str, arguments)], capture_output=True, text=True, timeout=280, **options)
    assert "Traceback" not in result.stderr, result.stderr
    assert (result.returncode == 0) == ok, result.stderr
    return result


def refusal(*arguments, **options):
    """The one line of a command that must fail."""
    result = run(*arguments, ok=False, **options)
    assert result.stdout == ""
    (line,) = result.stderr.splitlines()
    assert line.startswith("error: ")
    return line


@contextmanager
def serving(database_url, *options):
    command = [*LIDWATCH, "serve", "--port", "0", "--database", database_url, *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield re.search(r"http://\S+", process.stdout.readline())[0]
        finally:
            process.terminate()
