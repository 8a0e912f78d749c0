"""What a page shows in place of its figures, until all of its days have been worked out.

A page that may wait does not depend on `ahead_of_the_list`, or its refreshes would hold up the list.
"""

from fastapi import Request, Response

from server.auth.access import InCare
from server.pages.rendering import page
from server.services.day_cache import CachedDays
from server.services.day_filler import DayFiller

REFRESH_S = 2


def waiting_page(request: Request, patient: InCare, days: CachedDays, *, tab: str) -> Response:
    """Ask for the missing days, and show progress. The browser asks for the same address again, with no script.

    If some day could not be worked out, it says so and does not wait. It shows no figure, so no look is audited.
    """
    if days.failed:
        return page(request, "days_failed.html", 500, patient=patient, days=days, tab=tab)
    filler: DayFiller = request.app.state.day_filler
    filler.ask_for(patient, days.waiting)
    response = page(request, "waiting.html", 202, patient=patient, days=days, tab=tab)
    response.headers["Refresh"] = str(REFRESH_S)
    return response


def waiting_for_a_file(request: Request, patient: InCare, days: CachedDays, *, tab: str, its_page: str) -> Response:
    """The same, with a status that no program takes for the file. A browser goes back to the page that offers it."""
    response = waiting_page(request, patient, days, tab=tab)
    if not days.failed:
        response.status_code = 503
        response.headers["Retry-After"] = str(REFRESH_S)
        response.headers["Refresh"] = f"{REFRESH_S}; url={its_page}"
    return response
