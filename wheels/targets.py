"""Each system that a wheel is built for, and how its compiler is called."""

import shlex
from dataclasses import dataclass
from pathlib import Path

from wheels.tools import call, from_conda_forge

OLDEST_GLIBC = "2.17"
OLDEST_PYTHON = "3.11"


@dataclass(frozen=True)
class Linux:
    """A Linux wheel. It is linked to an old C library, so that it runs wherever that or a later one is."""

    processor: str
    conda_platform: str
    debian_package: str

    @property
    def compiler(self) -> str:
        return f"{self.processor}-linux-gnu-gcc"

    @property
    def manylinux_tag(self) -> str:
        return f"manylinux_{OLDEST_GLIBC.replace('.', '_')}_{self.processor}"

    def environment(self) -> dict[str, str]:
        """What setuptools needs to be told."""
        python = python_for(self.conda_platform, OLDEST_PYTHON)
        package = f"sysroot_{self.conda_platform}={OLDEST_GLIBC}"
        folder = from_conda_forge(f"glibc-{self.processor}", "linux-64", [package])
        sysroot = folder / f"{self.processor}-conda-linux-gnu" / "sysroot"
        compilers_headers = call(self.compiler, "-print-file-name=include").strip()
        command = [self.compiler, f"--sysroot={sysroot}"]
        # Debian's gcc would look in its own C library first, whatever the sysroot.
        command += ["-nostdinc", "-isystem", compilers_headers, "-isystem", f"{sysroot}/usr/include"]
        for libraries in (sysroot / "usr/lib64", sysroot / "lib64"):
            command += [f"-B{libraries}", f"-L{libraries}"]
        return {
            "_PYTHON_HOST_PLATFORM": f"linux-{self.processor}",
            "SETUPTOOLS_EXT_SUFFIX": ".abi3.so",
            "CC": shlex.join([*command, f"-I{python}/include/python{OLDEST_PYTHON}"]),
            "LDSHARED": shlex.join([*command, "-shared"]),
        }


@dataclass(frozen=True)
class Windows:
    """The Windows wheel. MinGW builds it, since Microsoft's compiler lacks the vector types that the kernels use."""

    compiler: str = "x86_64-w64-mingw32-gcc"
    debian_package: str = "gcc-mingw-w64-x86-64-win32"

    def environment(self) -> dict[str, str]:
        """What setuptools needs to be told."""
        python = python_for("win-64", OLDEST_PYTHON)
        # GCC takes Windows' stack to be aligned for AVX, and it is not: https://gcc.gnu.org/PR54412
        compiling = [self.compiler, "-DMS_WIN64", f"-I{python}/include", "-Wa,-muse-unaligned-vector-move"]
        # Linked to python3.dll, it loads in every later Python.
        linking = [self.compiler, "-shared", "-static-libgcc", "-Wl,--no-insert-timestamp", f"{python}/python3.dll"]
        return {
            "_PYTHON_HOST_PLATFORM": "win-amd64",
            "SETUPTOOLS_EXT_SUFFIX": ".pyd",
            "CC": shlex.join(compiling),
            "LDSHARED": shlex.join(linking),
        }


def python_for(conda_platform: str, version: str) -> Path:
    """The folder of a Python that was built for a system, with its headers."""
    return from_conda_forge(f"python-{version}-{conda_platform}", conda_platform, [f"python={version}"])


Target = Linux | Windows
TARGETS: dict[str, Target] = {
    "x86-64": Linux("x86_64", "linux-64", "build-essential"),
    "arm": Linux("aarch64", "linux-aarch64", "gcc-aarch64-linux-gnu"),
    "windows": Windows(),
}
