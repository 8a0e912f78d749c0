"""Checks that this machine can compile the kernels. The Makefile and setup.py both run it, so it imports nothing."""

import os
import shlex
import shutil
import sys
import sysconfig
from pathlib import Path


def missing() -> str | None:
    """What is missing, with its remedy. None if nothing is."""
    if sys.platform == "win32":
        return "lidwatch is not compiled on Windows; install its Windows wheel, as the README shows"
    compiler = shlex.split(os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc")[0]
    if not shutil.which(compiler):
        return f"no C compiler ({compiler}) was found; on Debian, run: sudo apt install build-essential"
    if not Path(sysconfig.get_path("include"), "Python.h").is_file():
        return "Python.h was not found; on Debian, run: sudo apt install python3-dev"
    return None


if __name__ == "__main__":
    line = missing()
    if line:
        sys.exit(f"error: {line}")
