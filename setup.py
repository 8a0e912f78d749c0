"""Builds the Cython kernels. Everything else is in pyproject.toml."""

import os
import runpy
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

runpy.run_path("toolchain.py", run_name="__main__")

# Fused multiply-adds round differently, and a score must not depend on the processor. The other two let
# square roots and guarded divisions be vectorised, and change no value.
FLAGS = ["-O3", "-g0", "-ffp-contract=off", "-fno-math-errno", "-fno-trapping-math"]
HEADERS = [path.as_posix() for path in Path().glob("*/kernels/*.h")]
# Cython's support for memoryviews is far larger than any kernel, so it is compiled once. It holds no loop of ours.
SHARED = "inference.kernels._cython_support"
# `make wheels` sets this, so that one wheel serves every Python from 3.11 on.
STABLE_ABI = bool(os.environ.get("LIDWATCH_STABLE_ABI"))


def extension(name: str, sources: list[str], flags: list[str]) -> Extension:
    macros = []
    if STABLE_ABI:
        macros.append(("Py_LIMITED_API", "0x030B0000"))
    return Extension(
        name,
        sources,
        extra_compile_args=flags,
        include_dirs=["inference/kernels"],
        depends=HEADERS,
        libraries=["m"],
        define_macros=macros,
    )


extensions = [extension(SHARED, [], ["-O1", "-g0"])]
slowest_first = sorted(Path().glob("*/kernels/*.pyx"), key=lambda path: -path.stat().st_size)
for path in slowest_first:
    module = ".".join(path.with_suffix("").parts)
    extensions.append(extension(module, [path.as_posix()], FLAGS))

options = {"build_ext": {"parallel": os.cpu_count()}}
if STABLE_ABI:
    options["bdist_wheel"] = {"py_limited_api": "cp311"}

setup(
    ext_modules=cythonize(
        extensions,
        build_dir="build",
        include_path=["inference/kernels"],
        shared_utility_qualified_name=SHARED,
        compiler_directives={
            "language_level": 3,
            "boundscheck": False,
            "wraparound": False,
            "cdivision": True,
            "initializedcheck": False,
            "auto_pickle": False,
            "binding": False,
        },
    ),
    options=options,
)
