"""A visit's files, sorted, with each recording read once and at most one file of doses."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from inference.measuring.samples import US, Samples
from inference.recordings.file_list import label_of
from inference.recordings.joining.people import strong_doubt
from inference.recordings.reader import Recording
from inference.recordings.source import Source
from inference.recordings.times.wearers_zone import wearers_zone
from lidwatch.studies.labels import listed
from lidwatch.studies.sorting import SortedFile, Use, sort_file, sort_named_doses
from lidwatch.studies.visit import Visit, VisitFile


class _WithOwnDates(Recording):
    """A recording that was worn for only a part of its visit, as when one device took over from another."""

    def _samples(self, source: Source) -> Iterator[Samples]:
        for samples in super()._samples(source):
            start, end = source.options.between.instants(wearers_zone([source]).by_day)
            first, last = samples.time_us.searchsorted([start.timestamp() * US, end.timestamp() * US])
            if first < last:
                yield samples[first:last]


def sorted_files(visit: Visit, folder: Path, digests: Mapping[str, str]) -> list[SortedFile]:
    """What each of a visit's files is used as. A copy is known by its entry in `digests`, if it has one."""
    files = []
    for file in visit.files:
        if file.name != visit.dose_file:
            files.append(sort_file(file, _opened(file, visit, folder)))
    if visit.dose_file:
        files = _without_doses(files, f"the manifest gives {visit.dose_file} for the doses")
        files.append(sort_named_doses(visit.dose_file, folder / visit.dose_file))
    return _with_one_file_of_doses(_without_copies(files, digests), visit)


def problems_of(visit: Visit, files: Sequence[SortedFile]) -> list[str]:
    """Each bad file by name, and then any reason that the visit cannot be analysed at all."""
    problems = [f"{file.name}: {file.reason}" for file in files if file.use == Use.PROBLEM]
    recordings = recordings_in(files)
    if not recordings and not problems:
        problems.append(_no_recording(files))
    doubt = doubt_of_whose(visit, recordings)
    if doubt:
        problems.append(doubt)
    return problems


def recordings_in(files: Sequence[SortedFile]) -> list[Recording]:
    return [file.recording for file in files if file.recording]


def doubt_of_whose(visit: Visit, recordings: Sequence[Recording]) -> str | None:
    """The problem of a visit whose files seem to be several people's. A manifest is believed."""
    doubt = strong_doubt([label_of(recording) for recording in recordings])
    if visit.is_from_manifest or not doubt:
        return None
    cause = f"{doubt.files} seem to be different people's, since {doubt.evidence}"
    return f"{cause}; move them apart, or say whose they are with --pattern or --manifest"


def _opened(file: VisitFile, visit: Visit, folder: Path) -> Recording:
    if file.options.between != visit.options.between:
        return _WithOwnDates(folder / file.name, file.options, "wrist")
    return Recording(folder / file.name, file.options, "wrist")


def _without_copies(files: Sequence[SortedFile], digests: Mapping[str, str]) -> list[SortedFile]:
    """One file may hold two sites, or two times of wear, and is then read for each."""
    first_names: dict[object, str] = {}
    kept = []
    for file in files:
        content: object = digests.get(file.name, file.name)
        if file.recording:
            source = file.recording.source
            content = (content, source.site, source.options)
        if file.use in (Use.RECORDING, Use.DOSES) and content in first_names:
            kept.append(SortedFile(file.name, Use.NOT_USED, f"it is the same as {first_names[content]}"))
        else:
            first_names[content] = file.name
            kept.append(file)
    return kept


def _with_one_file_of_doses(files: list[SortedFile], visit: Visit) -> list[SortedFile]:
    """A visit's own file of doses comes before the participant's. Of two alike, neither can be trusted."""
    shared = {file.name for file in visit.files if file.is_shared}
    names = [file.name for file in files if file.use == Use.DOSES]
    own = [name for name in names if name not in shared]
    if len(own) == 1:
        return _without_doses(files, f"the visit has its own doses, in {own[0]}", but=own[0])
    if len(names) < 2:
        return files
    reason = f"{listed(names)} each hold doses, so none was used; keep one, or name it in a manifest"
    return _without_doses(files, reason, use=Use.PROBLEM)


def _without_doses(
    files: Sequence[SortedFile], reason: str, *, use: Use = Use.NOT_USED, but: str = ""
) -> list[SortedFile]:
    kept = []
    for file in files:
        if file.use == Use.DOSES and file.name != but:
            kept.append(replace(file, use=use, reason=reason))
        else:
            kept.append(file)
    return kept


def _no_recording(files: Sequence[SortedFile]) -> str:
    unused = [file for file in files if file.use == Use.NOT_USED]
    if not unused:
        return "no recording was found; add one, or take this participant out of the study"
    return f"no recording was found. {unused[0].name}: {unused[0].reason}"
