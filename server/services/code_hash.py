"""A hash of the code that cached figures come from, so that nobody has to raise a number when a rule changes."""

import hashlib
from importlib.metadata import version
from pathlib import Path

import inference
from server import storage


def _hash_of_sources() -> str:
    """It reads only sources, so two builds of a release agree."""
    digest = hashlib.sha256(version("lidwatch").encode())  # A wheel holds no sources of its kernels.
    for folder in (Path(inference.__file__).parent, Path(__file__).parent, Path(storage.__file__).parent):
        for path in sorted(folder.rglob("*")):
            if path.suffix in (".py", ".toml", ".pyx", ".h"):
                digest.update(path.read_bytes())
    return digest.hexdigest()


CODE = _hash_of_sources()  # On import, since an upgrade replaces the files under a running server
