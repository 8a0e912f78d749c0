"""A visit's files, sorted, with each recording read once and at most one file of doses."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from inference.printable import listed
from inference.recordings.file_list import label_of, notices_of_people
from inference.recordings.joining.people import strong_doubt
from inference.recordings.reader import Recording
from lidwatch.studies.one_visit import doubts_of_one_visit
from lidwatch.studies.sorting import SortedFile, Use, as_doses_of, is_named_for_doses, sort_file, sort_named_doses
from lidwatch.studies.visit import Visit
from lidwatch.studies.visit_recording import VisitRecording


def sorted_files(visit: Visit, folder: Path, digests: Mapping[str, str]) -> list[SortedFile]:
    """What each of a visit's files is used as. A copy is known by its entry in `digests`, if it has one."""
    files = []
    for file in visit.files:
        if file.name != visit.dose_file:
            has_own_dates = file.options.between != visit.options.between
            files.append(sort_file(file, VisitRecording(folder / file.name, file.options, has_own_dates=has_own_dates)))
    if visit.dose_file:
        files = _without_doses(files, f"the manifest gives {visit.dose_file} for the doses")
        files.append(sort_named_doses(visit.dose_file, folder / visit.dose_file))
    files = _with_one_file_of_doses(_without_copies(files, digests), visit)
    return [as_doses_of(visit.participant, file) for file in files]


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


def doubts_of(visit: Visit, files: Sequence[SortedFile]) -> list[str]:
    """The warnings that a file may have been passed over, or that the recordings may be of several people or visits."""
    doubts = [f"{file.name}: {file.doubt}" for file in files if file.doubt]
    recordings = recordings_in(files)
    if doubt_of_whose(visit, recordings):  # That is a problem already.
        return doubts
    of_people = [notice.words for notice in notices_of_people(recordings) if notice.is_warning]
    if of_people or visit.is_from_manifest:
        return doubts + of_people
    return doubts + doubts_of_one_visit([file.name for file in files if file.recording])


def recordings_in(files: Sequence[SortedFile]) -> list[Recording]:
    return [file.recording for file in files if file.recording]


def doubt_of_whose(visit: Visit, recordings: Sequence[Recording]) -> str | None:
    """The problem of a visit whose files seem to be several people's. A manifest is believed."""
    doubt = strong_doubt([label_of(recording) for recording in recordings])
    if visit.is_from_manifest or not doubt:
        return None
    cause = f"{doubt.files} seem to be different people's, since {doubt.evidence}"
    return f"{cause}; move them apart, or say whose they are with --pattern or --manifest"


def _without_copies(files: Sequence[SortedFile], digests: Mapping[str, str]) -> list[SortedFile]:
    """The files, with each later copy of one not used. A file that is read for another site or dates is no copy."""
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
    """The files, with at most one used for doses.

    The visit's own comes before the participant's, and then one that is named for doses. Of two alike, neither is used.
    """
    shared = {file.name for file in visit.files if file.is_shared}
    names = [file.name for file in files if file.use == Use.DOSES]
    own = [name for name in names if name not in shared] or names
    best = [name for name in own if is_named_for_doses(name.rpartition("/")[2])] or own
    if len(best) == 1:
        return _without_doses(files, f"the doses are taken from {best[0]}", but=best[0])
    reason = f"{listed(names)} each hold doses, so none was used; keep one, or name it in a manifest"
    return _without_doses(files, reason, use=Use.PROBLEM)


def _without_doses(
    files: Sequence[SortedFile], reason: str, *, use: Use = Use.NOT_USED, but: str = ""
) -> list[SortedFile]:
    kept = []
    for file in files:
        if file.use == Use.DOSES and file.name != but:
            kept.append(SortedFile(file.name, use, reason))
        else:
            kept.append(file)
    return kept


def _no_recording(files: Sequence[SortedFile]) -> str:
    unused = [file for file in files if file.use == Use.NOT_USED]
    if not unused:
        return "no recording was found; add one, or remove the folder"
    return f"no recording was found. {unused[0].name}: {unused[0].reason}"
