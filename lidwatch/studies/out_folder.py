"""The folder of a study's results. One run at a time writes in it, and only whole files get their names."""

import filecmp
import os
import re
from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from inference.atomic_write import check_replaceable, put_in_place
from inference.errors import InputError
from inference.folder_lock import claim
from lidwatch.analysis import MAIN_CHART
from lidwatch.earlier_files import DAY_CHART
from lidwatch.studies.columns import tables
from lidwatch.studies.request import Request
from lidwatch.studies.visit import SLUG

STATE = ".lidwatch-study"
CHARTS = "charts"
PAGE = "index.html"
ABOUT = "README.txt"
RESULTS = (ABOUT, PAGE, *(table.file for table in tables(with_epochs=True)))
ABOUT_TITLE = "The results of a lidwatch study"


def holds_results(folder: Path) -> bool:
    """Whether a study has written here. A copy of its results may lack the hidden folder."""
    with suppress(OSError):
        if (folder / STATE).is_dir():
            return True
        with (folder / ABOUT).open(encoding="utf-8-sig", errors="replace") as about:
            return about.read(len(ABOUT_TITLE)) == ABOUT_TITLE
    return False


def check_out(request: Request) -> None:
    """Refuse a folder of results that could not be written, or where writing would do harm. It writes nothing."""
    out = request.out
    study = request.folder.resolve()
    for own in (out / CHARTS, out / STATE):
        if own.resolve().is_relative_to(study) or study.is_relative_to(own.resolve()):
            raise InputError(f"--out is within {request.folder}, where lidwatch never writes; give a folder outside it")
    nearest = next(path for path in (out, *out.parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise InputError(f"{nearest} is a file, and not a folder; give another --out")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise InputError(f"{nearest} cannot be written to; give another --out, or change its permissions")
    _check_names_in(out)
    if request.manifest and request.manifest.resolve() in [(out / name).resolve() for name in RESULTS]:
        raise InputError(f"{request.manifest} would be replaced by the results; copy it elsewhere, and give the copy")


def _check_names_in(out: Path) -> None:
    for name in RESULTS:
        path = out / name
        if os.path.lexists(path) and not (path.is_file() and holds_results(out)):
            raise InputError(f"{path} is not a study's result, and would be replaced; move it, or give another --out")
    for name in (CHARTS, STATE):
        if os.path.lexists(out / name) and not (out / name).is_dir():
            raise InputError(f"{out / name} is in the way of a folder; move it, or give another --out")


class OutFolder:
    """A study's results, and what it keeps to carry on from."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.state = path / STATE

    @contextmanager
    def claimed(self) -> Iterator[None]:
        """Make the folder, and keep other runs out of it until the block ends."""
        self.state.mkdir(parents=True, exist_ok=True)
        with ExitStack() as stack:
            if not claim(self.state, stack):
                raise InputError(f"another study is writing to {self.path}; wait for it, or give another --out")
            stack.callback(self._delete_drafts)
            self._delete_drafts()
            self.check_not_open()
            yield

    def check_not_open(self) -> None:
        """Refuse if a result is open in another program, such as Excel, and so cannot be replaced."""
        for name in RESULTS:
            check_replaceable(self.path / name)

    def draft(self, name: str) -> Path:
        """Where to write a file until it is whole."""
        return self.state / f"{name}.part"

    def publish(self, draft: Path, path: Path) -> None:
        """Give a draft its name. A file that is the same already is left alone, with its date."""
        filecmp.clear_cache()
        if path.is_file() and filecmp.cmp(draft, path, shallow=False):
            return
        put_in_place(draft, path)

    def write(self, path: Path, content: bytes) -> None:
        """Write a small file by way of a draft, unless it is the same already."""
        if path.is_file() and path.read_bytes() == content:
            return
        draft = self.draft("file")
        draft.write_bytes(content)
        path.parent.mkdir(parents=True, exist_ok=True)
        put_in_place(draft, path)

    def charts_of(self, slug: str) -> Path:
        return self.path / CHARTS / slug

    def slugs_with_charts(self) -> set[str]:
        return {path.name for path in self.path.glob(f"{CHARTS}/*") if SLUG.fullmatch(path.name)}

    def remove_charts(self, slug: str, but: Collection[str] = ()) -> None:
        """Remove a visit's charts, and their folder if nobody has put anything else in it."""
        folder = self.charts_of(slug)
        if folder.is_symlink():  # We make no links, so it is somebody's own.
            return
        for path in folder.glob("*.png"):
            is_ours = path.name == MAIN_CHART or re.fullmatch(DAY_CHART, path.name)
            if is_ours and path.name not in but:
                with suppress(OSError):  # It is open in a viewer.
                    path.unlink()
        with suppress(OSError):
            folder.rmdir()

    def _delete_drafts(self) -> None:
        for draft in self.state.glob("*.part"):
            with suppress(OSError):  # A virus scanner has it, and the next run will delete it.
                draft.unlink()
