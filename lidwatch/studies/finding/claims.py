"""A claim says whose a file is. Claims are gathered into visits."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from inference.epoch import Site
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

    def files(visit: str, *, is_shared: bool = False) -> list[VisitFile]:
        found = []
        for claim in claims:
            if claim.file and shown(claim.visit) == visit:
                site = claim.site or request.everyones_site
                found.append(VisitFile(claim.file, site, options, is_shared=is_shared))
        return found

    names = dict.fromkeys(shown(claim.visit) for claim in claims if claim.visit)
    if not names:
        return [Visit(participant, ONLY_VISIT, files(""), options)]
    shared = files("", is_shared=True)
    return [Visit(participant, name, [*files(name), *shared], options) for name in names]
