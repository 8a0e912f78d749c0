"""Builds the Cython kernels. Everything else is in pyproject.toml."""

from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

# Fused multiply-adds round differently, and a score must not depend on the processor. The other two let
# square roots and guarded divisions be vectorised, and change no value.
FLAGS = ["-O3", "-g0", "-ffp-contract=off", "-fno-math-errno", "-fno-trapping-math"]
HEADERS = [path.as_posix() for path in Path().glob("*/kernels/*.h")]

setup(
    ext_modules=cythonize(
        [
            Extension(
                ".".join(path.with_suffix("").parts),
                [path.as_posix()],
                extra_compile_args=FLAGS,
                include_dirs=["inference/kernels"],
                depends=HEADERS,
            )
            for path in sorted(Path().glob("*/kernels/*.pyx"))
        ],
        build_dir="build",
        include_path=["inference/kernels"],
        compiler_directives={
            "language_level": 3,
            "boundscheck": False,
            "wraparound": False,
            "cdivision": True,
            "initializedcheck": False,
        },
    )
)
