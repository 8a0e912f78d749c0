"""What the library is given, as the recordings, options and doses that the command would have."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from datetime import UTC, date, datetime, timedelta, timezone
from pathlib import Path
from typing import Any

import numpy as np

from inference.doses import Dose
from inference.epoch import Site
from inference.errors import InputError
from inference.measuring.samples import MG_PER_UNIT
from inference.recordings.file_list import by_site
from inference.recordings.reader import Recording
from inference.recordings.source import ReadOptions
from inference.recordings.times.written import parse_time
from lidwatch.in_memory import ArrayRecording, is_frame, write_frame

_NAME_OF_FLAG = {
    "--date-order": "date_order",
    "--doses": "doses",
    "--from": "since",
    "--manifest": "manifest",
    "--model": "model",
    "--out": "out",
    "--pattern": "pattern",
    "--rate": "rate_hz",
    "--site": "site",
    "--start": "start",
    "--to": "until",
    "--tz": "tz",
    "--units": "units",
    "--utc-offset": "utc_offset",
    "--workers": "workers",
}
# For `renamed`, which puts a message in Python's terms
ARGUMENT_OF_FLAG = {
    **{flag: f"{name}=" for flag, name in _NAME_OF_FLAG.items()},
    **{f"{flag}:": f"{name}:" for flag, name in _NAME_OF_FLAG.items()},
    **{f"--units {unit}": f'units="{unit}"' for unit in MG_PER_UNIT},
}


def recordings_and_sites(recordings: Any, site: str | Sequence[str] | None) -> tuple[list[Any], Sequence[str]]:
    """Each recording, and the sites that were named: none, one for all, or one for each."""
    if isinstance(recordings, Mapping):
        if site is not None:
            raise InputError("site: the dict already says where each was worn; leave it out")
        return list(recordings.values()), list(recordings)
    if isinstance(site, str):
        return _listed(recordings), [site]
    sites = site or []
    if isinstance(recordings, Iterator | Set) and len(set(sites)) > 1:
        raise InputError("site: these recordings come in no fixed order; give a list of them, or a dict by site")
    return _listed(recordings), sites


def _listed(given: Any) -> list[Any]:
    if _is_several(given):
        return list(given)
    return [given]


def _is_several(given: Any) -> bool:
    """Whether it holds recordings. An array or a frame is one recording, but a column of paths is several."""
    if hasattr(given, "shape"):
        return len(given.shape) == 1 and all(map(is_file_name, given))
    return isinstance(given, Iterable) and not isinstance(given, str | bytes) and not is_frame(given)


def is_file_name(given: object) -> bool:
    return isinstance(given, str | os.PathLike)


def opened(given: list[Any], sites: Sequence[str], options: ReadOptions, folder: Path) -> dict[Site, list[Recording]]:
    """The recordings of each site. A frame is written to `folder`, and read as a file."""
    if not given:
        raise InputError("recordings: the list is empty; give at least one")
    paths = [_path_of(each, number, folder) for number, each in enumerate(given, 1)]
    recordings = [_recording(each, path, options) for each, path in zip(given, paths, strict=True)]
    return by_site(recordings, sites)


def _path_of(given: Any, number: int, folder: Path) -> Path:
    if is_file_name(given):
        return _file(given)
    if is_frame(given):
        return folder / f"frame {number}"
    return Path(f"array {number}")


def _recording(given: Any, path: Path, options: ReadOptions) -> Recording:
    if is_file_name(given):
        return Recording(path, options, "wrist")
    if is_frame(given):
        write_frame(given, path)
        recording = Recording(path, options, "wrist")
    else:
        recording = ArrayRecording(given, path.name, options, "wrist")
    recording.named_path = Path(path.name)  # It has no folder to say whose it is, or where it was worn.
    return recording


def as_path(name: str | os.PathLike[str]) -> Path:
    return Path(os.path.expanduser(name))  # noqa: PTH111  Path's own raises for a user who does not exist.


def _file(name: str | os.PathLike[str]) -> Path:
    path = as_path(name)
    is_pattern = not path.exists() and "*" in path.name
    if path.is_dir() or is_pattern:
        raise InputError(f"{name}: folders and patterns are not opened; give a list of files, as from Path.glob")
    return path


def dose_file_or_doses(given: Any, options: ReadOptions, folder: Path) -> tuple[Path | None, list[Dose]]:
    """A file to read, or else the doses themselves."""
    if given is None:
        return None, []
    if is_file_name(given):
        return _file(given), []
    if is_frame(given) and len(given.shape) == 2:
        write_frame(given, folder / "doses")
        return folder / "doses", []
    if isinstance(given, Mapping):
        raise InputError("doses: a dict's values would be lost; give a data frame, with columns such as time and drug")
    if not isinstance(given, Iterable):
        given = [given]
    return None, [Dose(_dose_time(time, options)) for time in given]


def _dose_time(time: object, options: ReadOptions) -> datetime:
    text = _text_of(time)
    if ":" not in text:
        raise InputError(f"doses: {text} has no time of day; write it like 2026-06-01 08:00")
    instant = parse_time(text, options.zone or UTC, origin="doses", order=options.date_order)
    if options.zone:
        return instant
    # A time that says its own zone is the same in any other.
    elsewhere = parse_time(text, timezone(timedelta(hours=1)), origin="doses", order=options.date_order)
    if instant != elsewhere:
        raise InputError(f"doses: {text} is in no known zone; give times with a zone, or give --tz")
    return instant


def reading(
    tz: object,
    rate_hz: object,
    units: str | None,
    date_order: str | None,
    utc_offset: object,
    start: object,
    since: object,
    until: object,
) -> dict[str, Any]:
    """The arguments of `read_options`, as the command's flags would give them."""
    return {
        "tz": _as_typed(tz),
        "rate": _as_rate(rate_hz),
        "units": units,
        "date_order": date_order,
        "utc_offset": _as_typed(utc_offset),
        "start": _as_typed(start),
        "since": _as_typed(since),
        "until": _as_typed(until),
    }


def _as_rate(value: Any) -> float | None:
    if value is None:
        return None
    try:
        return float(value)
    except (TypeError, ValueError):
        raise InputError(f"rate_hz: {value!r} is not a number; give it like 100") from None


def _as_typed(value: object) -> str | None:
    """An argument as it would be typed after its flag."""
    if value is None:
        return None
    return _text_of(value)


def _text_of(value: object) -> str:
    if isinstance(value, np.datetime64):  # A column with a zone becomes UTC in NumPy, and one with none stays local.
        raise InputError(f"{value} is a NumPy time, which may be UTC or local; give a datetime, or the column itself")
    if isinstance(value, date):
        return value.isoformat()
    return str(value)
