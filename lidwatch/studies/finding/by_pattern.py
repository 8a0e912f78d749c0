"""A stated pattern says which part of a file's path is the participant, and perhaps the visit and the site."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from inference.errors import InputError
from inference.recordings.wearing.site_words import place_of
from lidwatch.studies.finding.claims import Claim
from lidwatch.studies.finding.listing import UNOPENED, Listing
from lidwatch.studies.finding.patterns import FIELDS, PathPattern
from lidwatch.studies.labels import folded, shown
from lidwatch.studies.request import Request
from lidwatch.studies.sorting import is_named_for_data, is_named_for_doses, is_of_no_use


def claims_by_pattern(listing: Listing, request: Request) -> list[Claim]:
    """Each file is claimed by the first pattern that it fits."""
    patterns = [_checked(text) for text in request.patterns]
    claims = []
    for file in listing.files:
        fits = (pattern.fields_in_name(file) for pattern in patterns)
        fields = next(filter(None, fits), None)
        if fields and shown(fields["participant"]):
            claims.append(_claim(file, fields))
        elif file.endswith(UNOPENED):  # Anybody's files may be in there, so it must show as a problem.
            claims.append(Claim(file, participant=file.removesuffix(UNOPENED)))
    return _without_strays(_spelled_alike(claims), request)


def _checked(text: str) -> PathPattern:
    pattern = PathPattern(text, FIELDS)
    if "{participant}" not in text:
        raise InputError('--pattern must say where the participant is; write it like "{participant}_{visit}.cwa"')
    return pattern


def _claim(file: str, fields: Mapping[str, str]) -> Claim:
    visit = fields.get("visit", "")
    if is_named_for_doses(visit, wholly=True):  # As P01_doses.csv is, beside P01_baseline.csv
        visit = ""
    site = None
    place = place_of(fields.get("site", ""))
    if place:
        site = place.site
    return Claim(file, fields["participant"], visit, site)


def _spelled_alike(claims: Sequence[Claim]) -> list[Claim]:
    """The claims with the first spelling of each name, so that p01_left.cwa and P01_right.cwa are one person's."""
    participants: dict[str, str] = {}
    visits: dict[str, str] = {}
    alike = []
    for claim in claims:
        participant = participants.setdefault(folded(claim.participant), claim.participant)
        visit = visits.setdefault(folded(claim.visit), claim.visit)
        alike.append(replace(claim, participant=participant, visit=visit))
    return alike


def _without_strays(claims: Sequence[Claim], request: Request) -> list[Claim]:
    """The claims without those that fit by chance, as study_protocol.pdf fits `{participant}_*`."""
    by_visit = defaultdict(list)
    for claim in claims:
        by_visit[claim.participant, claim.visit].append(claim)
    kept = []
    for own in by_visit.values():
        paths = [request.folder / claim.file for claim in own if claim.file]
        has_a_code = any(map(str.isdecimal, own[0].participant))
        is_meant = has_a_code and any(is_named_for_data(path.name) for path in paths)  # As P03.csv is, however bad
        if is_meant or not is_of_no_use(paths):
            kept += own
    return kept
