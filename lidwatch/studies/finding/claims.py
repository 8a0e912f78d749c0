"""A claim says whose a file is. Claims are gathered into visits."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from inference.epoch import Site
from inference.recordings.names import name_words
from lidwatch.studies.labels import shown
from lidwatch.studies.request import Request
from lidwatch.studies.visit import ONLY_VISIT, Visit, VisitFile


@dataclass(frozen=True)
class Claim:
    """A file's participant, and its visit and site if its path states them. An empty folder has no file."""

    file: str | None
    participant: str
    visit: str = ""
    site: Site | None = None


def visits_of(claims: Iterable[Claim], request: Request) -> list[Visit]:
    """Each participant's visits. Where those have names, a file of no visit is shared by them all."""
    by_participant = defaultdict(list)
    for claim in claims:
        by_participant[shown(claim.participant)].append(claim)
    visits = []
    for participant, own in by_participant.items():
        visits += _visits_of_one(participant, own, request)
    return visits


def _visits_of_one(participant: str, claims: Sequence[Claim], request: Request) -> list[Visit]:
    options = request.options()
    names = list(dict.fromkeys(shown(claim.visit) for claim in claims if claim.visit))
    claims = [_with_visit_in_name(claim, names) for claim in claims]

    def files(visit: str, *, is_shared: bool = False) -> list[VisitFile]:
        found = []
        for claim in claims:
            if claim.file and shown(claim.visit) == visit:
                site = claim.site or request.everyones_site
                found.append(VisitFile(claim.file, site, options, is_shared=is_shared))
        return found

    if not names:
        return [Visit(participant, ONLY_VISIT, files(""), options, is_unnamed=True)]
    shared = files("", is_shared=True)
    return [Visit(participant, name, [*files(name), *shared], options) for name in names]


def _with_visit_in_name(claim: Claim, visits: Sequence[str]) -> Claim:
    """A file such as doses_V1.csv is that visit's alone, though it lies beside the visits' folders."""
    if claim.visit or not claim.file:
        return claim
    words = name_words(claim.file.rpartition("/")[2])
    named = [visit for visit in visits if not visit.isdecimal() and f" {name_words(visit)} " in f" {words} "]
    if len(named) != 1:
        return claim
    return replace(claim, visit=named[0])
