"""Debian's kernel and BlueZ, unpacked into a cache and never installed."""

import re
import shutil
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

CACHE = Path(__file__).parents[2] / ".guest_cache"


def call(*command, **options):
    assert shutil.which(command[0]), f"{command[0]} is missing; .ci/run lists the packages to install"
    result = subprocess.run(list(map(str, command)), capture_output=True, timeout=600, **options)
    assert result.returncode == 0, f"{command[0]} failed: {result.stderr.decode()}"
    return result.stdout


def unpacked(package):
    version = re.search(r"^Version: (\S+)", _description(package), re.M)[1]
    folder = CACHE / f"{package}_{re.sub(r'[^0-9a-z.+-]', '_', version)}"
    if not folder.exists():
        CACHE.mkdir(exist_ok=True)
        with TemporaryDirectory(dir=CACHE) as draft:  # So that a broken run leaves no half of a package
            call("apt-get", "download", f"{package}={version}", cwd=draft)
            call("dpkg", "-x", *Path(draft).glob("*.deb"), "files", cwd=draft)
            Path(draft, "files").rename(folder)
    return folder


def kernel():
    return unpacked(re.search(r"^Depends: (linux-image-\S+)", _description("linux-image-amd64"), re.M)[1])


def in_load_order(kernel_folder, names):
    """The modules' files, each after those it depends on. Built-in ones have no file."""
    files = {_module_name(path): path for path in kernel_folder.rglob("*.ko")}
    built_in = set(map(_module_name, next(kernel_folder.rglob("modules.builtin")).read_text().split()))
    order = []

    def add(name):
        if name not in built_in and files[name] not in order:
            for needed in filter(None, re.search(rb"\0depends=([^\0]*)", files[name].read_bytes())[1].split(b",")):
                add(_module_name(needed.decode()))
            order.append(files[name])

    for name in names:
        add(name)
    return order


def _module_name(path):
    return Path(path).stem.replace("-", "_")


def _description(package):
    return call("apt-cache", "show", "--no-all-versions", package).decode()
