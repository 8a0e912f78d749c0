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

kernels = [
    Extension(
        ".".join(path.with_suffix("").parts),
        [path.as_posix()],
        extra_compile_args=FLAGS,
        include_dirs=["inference/kernels"],
        depends=HEADERS,
    )
    for path in sorted(Path().glob("*/kernels/*.pyx"), key=lambda path: -path.stat().st_size)  # The slowest first
]
setup(
    ext_modules=cythonize(
        [Extension(SHARED, [], extra_compile_args=["-O1", "-g0"]), *kernels],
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
    options={"build_ext": {"parallel": os.cpu_count()}},
)
