"""Checks that this machine can compile the kernels. The Makefile and setup.py both run it, so it imports nothing."""

import os
import shlex
import shutil
import sys
import sysconfig
from pathlib import Path


def missing() -> str | None:
    if sys.platform == "win32":
        return "lidwatch does not build on Windows; use Linux, for example under WSL"
    compiler = shlex.split(os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc")[0]
    if not shutil.which(compiler):
        return f"no C compiler ({compiler}) was found; on Debian, run: sudo apt install build-essential"
    if not Path(sysconfig.get_path("include"), "Python.h").is_file():
        return "Python.h was not found; on Debian, run: sudo apt install python3-dev"
    return None


if __name__ == "__main__" and (line := missing()):
    sys.exit(f"error: {line}")
