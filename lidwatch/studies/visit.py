"""A visit is one participant's files that are analysed together, and get one answer."""

import hashlib
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from inference.epoch import Site
from inference.recordings.source import ReadOptions

ONLY_VISIT = "1"  # Of a participant whose visit has no name. pandas would drop a blank from a grouping.
LONGEST_READABLE_PART = 40  # Characters. Windows limits a whole path to 260.
SLUG = re.compile(r"[\w-]*-[0-9a-f]{10}", re.ASCII)


@dataclass(frozen=True)
class VisitFile:
    """A file that belongs to a visit. What it holds is not known until it is opened."""

    name: str  # Its path from the study's folder, with forward slashes
    site: Site | None
    options: ReadOptions
    is_named_as_recording: bool = False  # By a manifest
    is_shared: bool = False  # It is the participant's, and of no one visit. Only doses are taken from such a file.


@dataclass(frozen=True)
class Visit:
    """One participant's files at one visit, and how they are to be read."""

    participant: str
    name: str
    files: Sequence[VisitFile]
    options: ReadOptions = field(default_factory=ReadOptions)
    dose_file: str | None = None  # One that a manifest names
    is_from_manifest: bool = False
    is_unnamed: bool = False  # Its files' paths name no visit, not even one called 1.
    problems: Sequence[str] = ()  # With any, it is not analysed.

    @property
    def title(self) -> str:
        """What it is called above its charts, and in messages."""
        if self.name == ONLY_VISIT:
            return self.participant
        if self.name.isdecimal():
            return f"{self.participant}, visit {self.name}"
        return f"{self.participant}, {self.name}"

    @property
    def file_names(self) -> list[str]:
        """All the files that it depends on, each once."""
        names = [file.name for file in self.files]
        if self.dose_file:
            names.append(self.dose_file)
        return list(dict.fromkeys(names))

    @property
    def slug(self) -> str:
        """A name for its results that any system accepts, and that differs from all others even in small letters."""
        readable = self.participant
        if self.name != ONLY_VISIT:
            readable += f"_{self.name}"
        readable = re.sub(r"[^A-Za-z0-9_]+", "-", readable)[:LONGEST_READABLE_PART].strip("-")
        digest = hashlib.sha256(f"{self.participant}\n{self.name}".encode()).hexdigest()
        return f"{readable or 'participant'}-{digest[:10]}"
