"""Which of a zip's files are read: those that hold one band's acceleration."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath

from inference.errors import InputError
from inference.measuring.samples import Samples
from inference.notices import Notice, note, warning
from inference.printable import excerpt
from inference.recordings.formats import e4_thermometer, empatica
from inference.recordings.formats.content import Content
from inference.recordings.formats.zip_members import gunzipped
from inference.recordings.joining.people import FileLabel, are_known_as_one_persons, notices_of_whose
from inference.recordings.names import name_words
from inference.recordings.source import Source
from inference.recordings.wearing.site_choice import place_of_member
from inference.recordings.wearing.site_words import Place, place_of

MOST_NAMED = 6
# Such files have columns named x, y and z too, and gravity alone would read as a still band.
_OTHER_SENSOR = re.compile(r"\b((?<!with )gravity|gyr|magnet|orientation|rotation|compass|quat)")

Read = Callable[[Source, Content], Iterator[Samples]]


@dataclass(frozen=True)
class Member:
    """A file of acceleration in a zip, as its beginning shows it."""

    name: str
    first_us: int
    device: str | None
    undated: bool
    thermometer: str | None  # The file in the zip that holds its temperature
    wearer: str | None
    worn_at: str | None
    full_name: str  # If it is a zip, this goes on to the file within it.

    @property
    def label(self) -> FileLabel:
        return FileLabel(excerpt(self.name), PurePosixPath(self.full_name), wearer=self.wearer, device=self.device)


@dataclass(frozen=True)
class Unreadable:
    """A file in a zip that was refused."""

    name: str
    reason: str
    names_a_device: bool


@dataclass(frozen=True)
class MemberChoice:
    """The files of a zip that are read, in order of time, and what became of the others."""

    chosen: list[Member]
    lost: list[Unreadable]  # Those that seem to belong with the chosen
    unused: list[str]

    def notices(self) -> list[Notice]:
        names = listed([member.name for member in self.chosen])
        if len(self.chosen) == 1:
            notices = [note("files", f"from the zip, {names} was read")]
        else:
            notices = [note("files", f"from the zip, {names} were read")]
        if len(self.chosen) > 1 and not self.chosen[0].device:
            notices.append(
                warning("files", "the files in the zip do not name their device, and were taken as one band's")
            )
        labels = [member.label for member in self.chosen]
        notices += notices_of_whose(labels, "unzip them, and take each person's on their own")
        for file in self.lost[:MOST_NAMED]:
            notices.append(warning("files", f"{excerpt(file.name)} was left out: {file.reason}"))
        more_lost = [file.name for file in self.lost[MOST_NAMED:]]
        if more_lost:
            notices.append(warning("files", f"{listed(more_lost)} could not be read either"))
        if self.unused:
            notices.append(note("files", f"not used: {listed(self.unused)}"))
        return notices


def choose_members(source: Source, files: Mapping[str, Content], read: Read) -> MemberChoice:
    """Look at the beginning of every file, and choose those of the band at `source.site`."""
    found, refused = _look_at_each(source, files, read)
    if not found and source.far_slots:  # All of it is far from the dates to be kept.
        return MemberChoice([], [], [])
    if not found:
        raise _nothing_to_read(refused, files)
    found = _calibrated_if_any(found)
    chosen = _at_site(found, source.site)
    source.has_other_sensors = len(chosen) < len(found)
    _check_one_band(chosen)
    chosen.sort(key=lambda member: member.first_us)

    series = {_series_of(member.name) for member in chosen}
    lost = [file for file in refused if file.names_a_device or _series_of(file.name) in series]
    accounted_for: set[str | None] = {file.name for file in lost}
    for member in chosen:
        accounted_for |= {member.name, member.thermometer}
    return MemberChoice(chosen, lost, sorted(files.keys() - accounted_for))


def without_refused(
    choice: MemberChoice, refused: Mapping[str, Unreadable], files: Mapping[str, Content]
) -> MemberChoice:
    """The choice, less some files that were chosen by the start that they state, and then could not be read."""
    chosen = [member for member in choice.chosen if member.name not in refused]
    lost = sorted([*choice.lost, *refused.values()], key=lambda file: file.name)
    if not chosen:
        raise _nothing_to_read(lost, files)
    return MemberChoice(chosen, lost, choice.unused)


def listed(names: Sequence[str]) -> str:
    """The names for a sentence. Many are given as their count, their first and their last."""
    if len(names) > MOST_NAMED:
        return f"{len(names):,} from {excerpt(names[0])} to {excerpt(names[-1])}"
    *most, last = map(excerpt, names)
    if not most:
        return last
    return f"{', '.join(most)} and {last}"


def _look_at_each(source: Source, files: Mapping[str, Content], read: Read) -> tuple[list[Member], list[Unreadable]]:
    found = []
    refused = []
    for name, file in files.items():
        own = Source(source.path, source.options, source.site)
        try:
            with gunzipped(file) as content:
                first_us = _first_us(own, content, read)
        except InputError as error:
            refused.append(Unreadable(name, str(error), names_a_device=bool(own.device)))
            continue
        if is_named_for_another_sensor(name) and not own.device:
            continue
        if first_us is None:
            source.far_slots |= own.far_slots
            continue
        thermometer = None
        if own.device == e4_thermometer.DEVICE:
            thermometer = e4_thermometer.name_beside(name, files)
        full_name = name
        if own.member:
            full_name += f"/{own.member}"
        found.append(Member(name, first_us, own.device, own.undated, thermometer, own.wearer, own.worn_at, full_name))
    return found, refused


def _first_us(source: Source, content: Content, read: Read) -> int | None:
    """The time of a file's first sample. None if it has none."""
    stated_us = empatica.stated_start_us(source, content)
    if stated_us is not None and stated_us in source.options.between.near_us:
        return stated_us
    first = next(read(source, content), None)
    if not first:
        return None
    return int(first.time_us[0])


def is_named_for_another_sensor(name: str) -> bool:
    """Whether a file's name says that it holds something other than acceleration."""
    words = name_words(name.rpartition("/")[2])
    return bool(_OTHER_SENSOR.search(words)) and "acc" not in words


def _nothing_to_read(refused: Sequence[Unreadable], files: Mapping[str, Content]) -> InputError:
    """The refusal of the zip, with the reason of the file that is likeliest to be the recording."""
    if not refused:
        return InputError("it is a zip or a workbook with no file of acceleration; check that it is the right one")

    def likelihood(file: Unreadable) -> tuple[bool, bool, int]:
        return file.names_a_device, "acc" in file.name.lower(), files[file.name].allowance

    likeliest = max(refused, key=likelihood)
    return InputError(f"no file in the zip can be read. {excerpt(likeliest.name)}: {likeliest.reason}")


def _calibrated_if_any(found: list[Member]) -> list[Member]:
    calibrated = [member for member in found if "uncalibrated" not in member.name.lower()]
    return calibrated or found


def _at_site(found: list[Member], site: str) -> list[Member]:
    """Where the files are of several places on the body, those of this site."""
    places = _places_of(found)
    if len(set(places)) == 1:
        return found
    wanted = place_of(site)
    fitting = {place for place in places if place and not place.contradicts(wanted)}
    if len(fitting) != 1:
        names = listed([member.name for member in found])
        raise InputError(
            f"the zip has files for several sites, {names}; choose one with --site, or unzip it and give them all"
        )
    return [member for member, place in zip(found, places, strict=True) if place in fitting]


def _places_of(members: Sequence[Member]) -> list[Place]:
    """By what the files state, if that tells them all apart, and else by their names."""
    stated = [place_of(member.worn_at or "") for member in members]
    if all(stated) and any(place.contradicts(stated[0]) for place in stated):
        return stated
    return [place_of_member(member.full_name) for member in members]


def _check_one_band(members: Sequence[Member]) -> None:
    """Refuse files of several devices, unless one band replaced another on a wearer whom they all name."""
    devices = {member.device or "one with no name" for member in members}
    if len(devices) > 1 and not are_known_as_one_persons([member.label for member in members]):
        raise InputError(
            f"the zip has files of several devices, {listed(sorted(devices))}; "
            "unzip it, and give one person's files together, each with its --site"
        )
    if len(members) > 1 and any(member.undated for member in members):
        raise InputError("the zip has several files, and not all have a date; unzip it, and take one at a time")


def _series_of(name: str) -> str:
    """What the names of a series of files share."""
    return re.sub(r"\d+", "", name.rpartition("/")[2])
