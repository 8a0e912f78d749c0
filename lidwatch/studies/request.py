"""What a person asks of a study, from the command or from Python."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from inference.epoch import Site, as_site
from inference.errors import InputError
from inference.recordings.source import ReadOptions
from inference.recordings.typed_options import read_options


@dataclass(frozen=True)
class Request:
    """A study's folder, where its results go, and its options. A manifest overrules the site and the reading."""

    folder: Path
    out: Path
    patterns: Sequence[str] = ()
    manifest: Path | None = None
    model: str = "default"
    site: str | None = None
    reading: Mapping[str, Any] = field(default_factory=dict)  # The arguments of `read_options`
    epochs: bool = False
    workers: int | None = None
    scheduler: str | None = None

    def check(self) -> None:
        """Refuse an option that is wrong for everyone."""
        self.options()
        if self.site:
            as_site(self.site)
        if self.workers is not None and self.workers < 1:
            raise InputError(f"--workers is {self.workers}; give 1 or more")

    def options(self, zone: str | None = None) -> ReadOptions:
        """The options of reading, checked. A zone takes the place of the one that was given for everyone."""
        typed = dict(self.reading)
        if zone:
            typed["tz"] = zone
        return read_options(**typed)

    @property
    def everyones_site(self) -> Site | None:
        if not self.site:
            return None
        return as_site(self.site)


def whole_path(path: str | os.PathLike[str]) -> Path:
    """A path that means the same in any process. Links stay as they are, since a cluster may share only those."""
    return Path(os.path.abspath(os.path.expanduser(path)))  # noqa: PTH100, PTH111
