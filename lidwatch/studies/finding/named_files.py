"""The files that a manifest's cell names: one file, all in a folder, or all that fit a pattern."""

import os
import re
import sys
from bisect import bisect_left
from collections import defaultdict
from pathlib import Path

from inference.errors import InputError
from inference.printable import listed
from lidwatch.studies.finding.listing import Listing
from lidwatch.studies.finding.patterns import PathPattern, with_forward_slashes
from lidwatch.studies.labels import folded


class NamedFiles:
    """Looks for names in a study's folder, and then beside its manifest. Capitals and the kind of slash may differ."""

    def __init__(self, folder: Path, listing: Listing, manifest: Path) -> None:
        self._folder = folder
        self._beside_manifest = manifest.absolute().parent
        self._by_path = defaultdict(list)
        self._by_own_name = defaultdict(list)
        for name in listing.files:
            self._by_path[folded(name)].append(name)
            self._by_own_name[folded(name.rpartition("/")[2])].append(name)
        self._paths_in_order = sorted(self._by_path)

    def one_file(self, cell: str) -> str | None:
        """The name of the file that a cell gives in full. None if it gives none."""
        name = self._from_the_folder(cell)
        alike = self._by_path.get(folded(name), [])
        if name in alike:
            return name
        if alike:
            return alike[0]
        for base in (self._folder, self._beside_manifest):
            if os.path.isfile(base / name):  # noqa: PTH113  Path's own raises for a name that is too long.
                return self._from_the_folder(str(base / name))
        return None

    def files(self, cell: str) -> list[str]:
        """All that a cell stands for. A file's name alone will do if only one folder has it."""
        one = self.one_file(cell)
        if one:
            return [one]
        name = self._from_the_folder(cell)
        pattern = PathPattern(name)
        names = [file for file in self._beginning_as(name) if pattern.fields_in(file) is not None]
        if names:
            return names
        names = self._by_own_name.get(folded(name), [])
        if len(names) > 1:
            raise InputError(f"{cell!r} could be any of {listed(names)}; give its folder too")
        if not names:
            raise InputError(f"{cell!r} was not found; give its path from the study's folder")
        return names

    def _beginning_as(self, pattern: str) -> list[str]:
        """The files that begin as a pattern does, so that it need not be tried on all of a large study."""
        beginning, *_ = re.split(r"[*?]", folded(pattern), maxsplit=1)
        first = bisect_left(self._paths_in_order, beginning)
        end = bisect_left(self._paths_in_order, beginning + chr(sys.maxunicode))
        return [name for path in self._paths_in_order[first:end] for name in self._by_path[path]]

    def _from_the_folder(self, cell: str) -> str:
        """A full path within the study's folder loses that beginning, so that the folder can be moved."""
        name = with_forward_slashes(cell)
        path = Path(os.path.normpath(name))
        if path.is_relative_to(self._folder):
            return path.relative_to(self._folder).as_posix()
        return name
