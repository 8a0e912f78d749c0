"""Saying, on the next page, that a form did what it was asked. A cookie carries the key, so a reload says nothing."""

from datetime import timedelta

from starlette.requests import Request
from starlette.responses import RedirectResponse, Response

from server.auth.callers import set_cookie

COOKIE = "lidwatch_done"
WORDS = {
    "password": "Your password has been changed. You are signed out everywhere else, and any API tokens have ended.",
    "recovered": "That recovery code is now used up. If your phone is lost, set up another here.",
    "no_second_factor": "Your second factor has been removed.",
    "signed_out_elsewhere": "You are signed out everywhere else.",
    "signed_out_here_only": "You are signed out of lidwatch, but not of your organisation's own sign-in.",
    "left_patient": "That patient is no longer in your care.",
    "list_shared": "Your list is shared.",
    "cover_ended": "That cover has ended.",
    "handed_over": "The patients have been handed over.",
    "disabled": "The user is disabled, and signed out everywhere.",
    "enabled": "The user is enabled.",
    "withdrawn": "The invitation has been withdrawn.",
    "linked": "The account is linked. It is marked as untried until they sign in with it.",
    "unlinked": "The account is unlinked, and the user is signed out everywhere.",
    "signed_out": "The user is signed out everywhere, and their API tokens have ended.",
    "provider": "Saved. The provider answers. Before you leave, try signing in through it in a private window.",
    "saved": "Saved.",
}
_LASTS = timedelta(minutes=1)


def confirm(response: Response, request: Request, done: str) -> Response:
    set_cookie(response, request, COOKIE, done, lasts=_LASTS)
    return response


def redirect(request: Request, path: str, done: str) -> Response:
    """Leads to a page, which says once what was done."""
    return confirm(RedirectResponse(path, 303), request, done)


def waiting(request: Request) -> str | None:
    """The words that the last form left for this page."""
    return WORDS.get(request.cookies.get(COOKIE, ""))
