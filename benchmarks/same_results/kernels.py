"""Finds or compiles the kernels for a tree of sources."""

import shutil
import subprocess
import sys
import sysconfig
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.same_results import cache, checkout
from benchmarks.same_results.errors import CannotCompare

SUFFIX = sysconfig.get_config_var("EXT_SUFFIX")
COMPILED = f"**/*{SUFFIX}"
SOURCES = ("setup.py", "**/*.pyx", "**/*.pxi", "**/*.pxd", "**/*.h", "**/*.c")


def have_same_sources(one: Path, other: Path) -> bool:
    return cache.digest_of(one, *SOURCES) == cache.digest_of(other, *SOURCES)


def checkout_has_all(tree: Path) -> bool:
    """Whether the checkout holds a compiled kernel for each source in `tree`, as an editable install leaves it."""
    for source in tree.glob("**/*.pyx"):
        compiled = source.relative_to(tree).with_suffix(SUFFIX)
        if not (checkout.ROOT / compiled).is_file():
            return False
    return True


def compiled_from(tree: Path) -> Path:
    """A folder of packages that holds the kernels of `tree`, which are compiled unless they are in the cache."""
    return cache.entry("kernels", [SUFFIX, cache.digest_of(tree, *SOURCES)], partial(_compile, tree))


def copy(source: Path, target: Path) -> None:
    """Copies the compiled kernels below one folder to the same places below another."""
    for path in source.glob(COMPILED):
        checkout.copy_file(path, target / path.relative_to(source))


def _compile(tree: Path, folder: Path) -> None:
    print("Compiling kernels, which takes a minute or so.", flush=True)
    with TemporaryDirectory() as scratch:
        # pip leaves files in the folder that it builds.
        source = shutil.copytree(tree, Path(scratch) / "source")
        installed = Path(scratch) / "installed"
        command = [sys.executable, "-m", "pip", "install", "--no-deps", "--no-compile", "--target", str(installed)]
        command += ["--build-constraint", str(checkout.ROOT / "constraints.txt"), str(source)]
        built = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
        if built.returncode != 0:
            raise CannotCompare(f"the kernels did not compile:\n{built.stdout[-3000:]}")
        copy(installed, folder)
