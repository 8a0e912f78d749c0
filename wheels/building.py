"""Builds wheels from the source distribution, and checks each against what its name promises."""

import platform
import shutil
import sys
import tarfile
from collections.abc import Iterator, Sequence
from os import environ, pathsep
from pathlib import Path
from tempfile import TemporaryDirectory

from wheels.targets import Linux, Target
from wheels.tools import ROOT, BuildError, call

# The builder's own flags are left out. With -march=native, a wheel would not run on an older processor.
_FOR_EVERY_WHEEL = {"LIDWATCH_STABLE_ABI": "1", "CFLAGS": "-DNDEBUG -fwrapv", "CPPFLAGS": "", "LDFLAGS": "-s"}
_BUILD = (sys.executable, "-m", "build", "--no-isolation")


def build(targets: Sequence[Target], out: Path) -> Iterator[Path]:
    """Build a wheel for each target into a folder, and yield each as it is finished."""
    _check_machine(targets)
    out.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory() as folder:
        source = _unpacked_source(Path(folder))  # All share it, so Cython runs once.
        for number, target in enumerate(targets):
            wheel = _checked_wheel(source, target, Path(folder, f"wheel-{number}"))
            yield Path(shutil.move(wheel, out / wheel.name))


def _check_machine(targets: Sequence[Target]) -> None:
    if sys.platform != "linux" or platform.machine() != "x86_64":
        raise BuildError("the wheels are built on Linux for x86-64; for this machine alone, run: pip wheel --no-deps .")
    packages = [target.debian_package for target in targets if not shutil.which(target.compiler)]
    if packages:
        raise BuildError(f"a compiler is missing; on Debian, run: sudo apt install {' '.join(packages)}")


def _unpacked_source(folder: Path) -> Path:
    """The source distribution, which has nothing that was compiled in the checkout."""
    call(*_BUILD, "--sdist", "--outdir", folder, ROOT)
    (packed,) = folder.glob("*.tar.gz")
    with tarfile.open(packed) as archive:
        archive.extractall(folder)
    return folder / packed.name.removesuffix(".tar.gz")


def _checked_wheel(source: Path, target: Target, folder: Path) -> Path:
    call(*_BUILD, "--wheel", "--outdir", folder, source, environment=_FOR_EVERY_WHEEL | target.environment())
    (wheel,) = folder.glob("*.whl")
    if isinstance(target, Linux):
        wheel = _as_manylinux(wheel, target.manylinux_tag)
    call(sys.executable, "-m", "abi3audit", "--strict", wheel)
    return wheel


def _as_manylinux(wheel: Path, tag: str) -> Path:
    """The wheel with its manylinux tag. auditwheel refuses the tag if the wheel needs a later C library."""
    folder = wheel.parent / "tagged"
    with_patchelf = {"PATH": f"{Path(sys.executable).parent}{pathsep}{environ['PATH']}"}
    # It would choose the tag by itself for another processor, and then the name is checked.
    call(sys.executable, "-m", "auditwheel", "repair", "--wheel-dir", folder, wheel, environment=with_patchelf)
    (tagged,) = folder.glob("*.whl")
    if tag not in tagged.name:
        raise BuildError(f"{tagged.name} is not {tag}; see which symbols it needs with auditwheel show")
    return tagged
