"""Signing in through the OpenID provider: there, and back.

The way there is a link, since our content security policy stops a form that leads to another site.
"""

import logging
import secrets

from fastapi import APIRouter, Request, Response
from fastapi.responses import RedirectResponse
from starlette.concurrency import run_in_threadpool

from server.auth import refusals
from server.auth.access import Db, is_same_secret
from server.auth.callers import comes_from_another_site
from server.auth.openid import flow
from server.auth.openid.calls import ProviderDown, ProviderFault
from server.auth.openid.discovery import Discovery
from server.auth.openid.flow import Attempt
from server.auth.public_address import origin_of
from server.pages.rendering import page
from server.pages.sign_in import attempt_cookie
from server.pages.sign_in.attempt_cookie import Errand
from server.pages.sign_in.entering import ThisBrowser, enter, first_step, leading_on, own_page
from server.pages.sign_in.joining import link_ended, offer_page
from server.services.sign_in import by_provider, links, settings
from server.services.sign_in.by_provider import NotAdmitted
from server.services.sign_in.links import LinkEnded
from server.services.sign_in.sessions import Browser, Refused

_BACK = "/sign-in/provider/back"

log = logging.getLogger(__name__)
router = APIRouter()


@router.get("/sign-in/provider")
async def go_to_provider(request: Request, next: str = "/") -> Response:
    if comes_from_another_site(request):  # It must not be able to sign somebody in without their click.
        return RedirectResponse(leading_on("/sign-in", next), 303)
    return await _set_out(request, Errand(secrets.token_urlsafe(32), "", own_page(next)))


@router.get("/join/{secret}/provider")
async def join_through_provider(request: Request, database: Db, secret: str) -> Response:
    try:
        offer = await run_in_threadpool(links.look_at, database, secret)
    except LinkEnded:
        return await run_in_threadpool(link_ended, request)
    if offer.provider is None or comes_from_another_site(request):
        return RedirectResponse(f"/join/{secret}", 303)
    return await _set_out(request, Errand(secrets.token_urlsafe(32), secret, "/"))


@router.get(_BACK)
async def back_from_provider(request: Request, browser: ThisBrowser, state: str = "") -> Response:
    errand = attempt_cookie.kept(request, state)
    if errand is None:
        return await run_in_threadpool(_not_begun_here, request, Errand("", "", "/"))
    response = await _come_back(request, browser, errand, state)
    attempt_cookie.forget(response, state)
    return response


def redirect_uri(request: Request) -> str:
    """The address that the provider must have registered for us."""
    return origin_of(request) + _BACK


def discovery_of(request: Request) -> Discovery:
    discovery: Discovery = request.app.state.discovery
    return discovery


async def _set_out(request: Request, errand: Errand) -> Response:
    provider = (await run_in_threadpool(settings.read, request.app.state.database)).provider
    if provider is None:
        return RedirectResponse(leading_on("/sign-in", errand.destination), 303)
    attempt = Attempt(provider, redirect_uri(request), errand.secret)
    try:
        endpoints = await discovery_of(request).endpoints_of(provider.issuer)
    except ProviderFault as fault:
        return await run_in_threadpool(_failed, request, errand, attempt, fault)

    response = RedirectResponse(flow.address_at_provider(attempt, endpoints), 303)
    attempt_cookie.keep(response, request, attempt.state, errand)
    return response


async def _come_back(request: Request, browser: Browser, errand: Errand, state: str) -> Response:
    database = request.app.state.database
    chosen = await run_in_threadpool(settings.read, database)
    if chosen.provider is None:
        return await run_in_threadpool(_not_begun_here, request, errand)
    attempt = Attempt(chosen.provider, redirect_uri(request), errand.secret)
    if not is_same_secret(state, attempt.state):
        return await run_in_threadpool(_not_begun_here, request, errand)
    if request.query_params.get("error") == "access_denied":
        words = f"{attempt.provider.name} did not sign you in. If you did not cancel, ask those who run it."
        return await run_in_threadpool(_again, request, errand, 401, words)

    try:
        endpoints = await discovery_of(request).endpoints_of(attempt.provider.issuer)
        claims = await flow.finish(attempt, endpoints, request.query_params, chosen.rule.claim)
    except ProviderFault as fault:
        return await run_in_threadpool(_failed, request, errand, attempt, fault)
    return await run_in_threadpool(_admit, request, browser, errand, attempt, claims)


def _admit(request: Request, browser: Browser, errand: Errand, attempt: Attempt, claims: dict[str, object]) -> Response:
    try:
        ticket = by_provider.sign_in(request.app.state.database, attempt.provider, claims, errand.link, browser)
    except LinkEnded:
        return link_ended(request)
    except NotAdmitted as refusal:
        shown = {"words": str(refusal), "identity": refusal.identity, "provider": attempt.provider}
        return page(request, "sign_in/not_admitted.html", 403, link=errand.link, **shown)
    except Refused as refusal:
        return _again(request, errand, 401, str(refusal))
    return enter(request, ticket, errand.destination)


def _failed(request: Request, errand: Errand, attempt: Attempt, fault: ProviderFault) -> Response:
    log.warning("A sign-in through the provider failed: %s", fault)
    refusals.record(request.app.state.database, refusals.UNKNOWN, f"was not signed in through the provider: {fault}")
    name = attempt.provider.name
    if isinstance(fault, ProviderDown):
        words = f"{name} is not answering, so it cannot sign you in. Try again in a few minutes."
        return _again(request, errand, 503, f"{words} Patients' gateways and phones carry on, and nothing is lost.")
    words = f"Signing in through {name} failed: {fault}."
    return _again(request, errand, 502, f"{words} Try again, and tell an administrator if it goes on.")


def _not_begun_here(request: Request, errand: Errand) -> Response:
    refusals.record(request.app.state.database, refusals.UNKNOWN, "came from the provider with a wrong state")
    return _again(request, errand, 400, "That sign-in took too long, or began in another browser. Begin again.")


def _again(request: Request, errand: Errand, status: int, words: str) -> Response:
    """The page that an attempt began at, with the reason why it failed."""
    if errand.link:
        return offer_page(request, status, words, errand.link)
    return first_step(request, status, words, errand.destination)
