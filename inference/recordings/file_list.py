"""A list of one person's files: the site of each, whether they may be several people's, and each site's stream."""

from collections.abc import Iterator, Sequence

from inference.epoch import Site, as_site
from inference.errors import InputError
from inference.measuring.samples import Samples
from inference.notices import Notice
from inference.recordings.joining.by_time import Joining, Part
from inference.recordings.joining.people import FileLabel, notices_of_whose
from inference.recordings.reader import Recording


def by_site(recordings: Sequence[Recording], named: Sequence[str]) -> dict[Site, list[Recording]]:
    """The recordings at each site. `named` is --site, which is given once, once for each file, or not at all."""
    grouped: dict[Site, list[Recording]] = {}
    for recording, given in zip(recordings, _given_sites(named, len(recordings)), strict=True):
        site = recording.find_site(given, hold=len(recordings) == 1)
        grouped.setdefault(site, []).append(recording)
    return grouped


def joined(recordings: Sequence[Recording]) -> Iterator[Samples]:
    """One site's files as one stream. Each file's source is told of what was left out of it."""
    if len(recordings) == 1:
        yield from recordings[0]
        return
    joining = Joining([Part(str(each.path), each.first_us(), each, each.size) for each in recordings])
    yield from joining
    for clash in joining.clashes:
        _refuse_if_undated(recordings[clash.hidden], joining.rows_left_out[clash.hidden])
    for place, notice in joining.notices(recordings[0].source.options.zone):
        recordings[place].source.tell(notice)
    for place, rows in joining.rows_left_out.items():
        if rows:
            recordings[place].source.note("files", f"{rows:,} rows overlap another file, and were left out")


def notices_of_people(recordings: Sequence[Recording]) -> list[Notice]:
    """Whether the files may be several people's. It is known once they have been read."""
    return notices_of_whose([label_of(recording) for recording in recordings], "take each person's files on their own")


def _given_sites(named: Sequence[str], count: int) -> list[Site | None]:
    if not named:
        return [None] * count
    if len(named) == 1:
        return [as_site(named[0])] * count
    if len(named) != count:
        raise InputError(f"{len(named)} sites for {count} files; give --site once, or once for each file")
    return [as_site(name) for name in named]


def _refuse_if_undated(recording: Recording, rows_left_out: int) -> None:
    """Files with no date all begin on one day, so one that is mostly hidden may be of another day."""
    if recording.source.undated and rows_left_out > recording.source.counts["kept"] / 2:
        raise InputError(
            f"{recording.path} has no date, so it covers the same time as another file for the same site; "
            "give each file its own --site, or analyse them one at a time"
        )


def label_of(recording: Recording) -> FileLabel:
    """All that may tell whose a recording is, as far as it has been read."""
    source = recording.source
    path = recording.named_path
    if source.member:
        path /= source.member.lstrip("/")
    return FileLabel(str(recording.path), path, source.site, source.wearer, source.device)
