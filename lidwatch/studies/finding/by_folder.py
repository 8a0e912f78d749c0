"""Each subfolder is a participant. A folder within it is a visit if it is named as one."""

import re
from collections.abc import Sequence

from inference.recordings.names import name_words
from lidwatch.studies.finding.claims import Claim
from lidwatch.studies.finding.listing import Listing

# These may stand anywhere in a folder's name, as in P01_visit2.
_SURELY_A_VISIT = re.compile(
    r"\b((visit|visite|visita|besuch|session|ses|timepoint|time point|wave) \w+|baseline|screening|follow ?up)\b"
)
# These must be the whole name, since V02 or T1 may be a participant or a device too.
_LIKELY_A_VISIT = re.compile(
    r"(v|t|tp|m|fu|wk|week|month|year) \d+|\d+ (m|months?|weeks?|years?)|bl|fu|(pre|post)( ?(op|dbs|treatment))?"
)
_NOBODY = re.compile(
    r"admin|analysis|code|derivatives|docs?|documentation|documents|doses|logs|metadata|notebooks|outputs?|phenotype"
    r"|results|scripts|sourcedata"
)


def claims_by_folder(listing: Listing) -> list[Claim]:
    """A claim for each folder and file. Where the subfolders are visits, the participants are the folders in those."""
    tops = [name for name in listing.folders if "/" not in name and not _NOBODY.fullmatch(name.lower())]
    claim_of = _with_participant_first
    if _are_visits(tops):
        claim_of = _with_visit_first

    places: list[tuple[str | None, list[str]]] = [(None, name.split("/")) for name in listing.folders]
    places += [(name, name.split("/")[:-1]) for name in listing.files]
    known_tops = set(tops)
    claims = [claim_of(file, folders) for file, folders in places if folders and folders[0] in known_tops]
    return [claim for claim in claims if claim]


def _are_visits(folders: Sequence[str]) -> bool:
    """Whether one of them is plainly a visit, and at least half may be."""
    has_a_plain_one = any(_SURELY_A_VISIT.match(name_words(name)) for name in folders)
    return has_a_plain_one and sum(map(_is_a_visit, folders)) >= len(folders) / 2


def _with_participant_first(file: str | None, folders: Sequence[str]) -> Claim | None:
    participant, *inner = folders
    visit = next(filter(_is_a_visit, inner), "")
    return Claim(file, participant, visit)


def _with_visit_first(file: str | None, folders: Sequence[str]) -> Claim | None:
    if len(folders) < 2:
        return None
    return Claim(file, participant=folders[1], visit=folders[0])


def _is_a_visit(folder: str) -> bool:
    words = name_words(folder)
    return bool(_SURELY_A_VISIT.search(words) or _LIKELY_A_VISIT.fullmatch(words))
