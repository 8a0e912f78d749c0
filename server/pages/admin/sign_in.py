"""How the staff sign in: the provider, passwords and the second factor."""

import secrets
from typing import Annotated, Literal

from fastapi import APIRouter, Form, Request, Response
from starlette.concurrency import run_in_threadpool

from inference.errors import InputError
from server.auth.access import AdminInBrowser, Db, RecentAdmin
from server.auth.openid import flow
from server.auth.openid.calls import ClientRefused, ProviderDown, ProviderFault
from server.pages import confirmations
from server.pages.admin.frame import admin_page
from server.pages.open_forms import Text
from server.pages.sign_in.provider import discovery_of, redirect_uri
from server.services import administration
from server.services.sign_in import settings

_PAGE = "/admin/sign-in"

Switch = Literal["passwords_on", "passwords_off", "require_factor", "relax_factor", "remove_provider"]
router = APIRouter(prefix=_PAGE)


@router.get("")
def settings_page(request: Request, database: Db, caller: AdminInBrowser) -> Response:
    administration.record_look(database, caller.name, "saw the settings of sign-in")
    return admin_page(request, "sign_in.html", redirect_uri=redirect_uri(request))


@router.post("")
def switch(request: Request, database: Db, caller: RecentAdmin, do: Annotated[Switch, Form()]) -> Response:
    if do == "passwords_on":
        settings.allow_passwords(database, caller.name)
    elif do == "passwords_off":
        settings.forbid_passwords(database, caller)
    elif do == "remove_provider":
        settings.remove_provider(database, caller)
    else:
        settings.require_second_factor(database, caller, required=do == "require_factor")
    return confirmations.redirect(request, _PAGE, "saved")


@router.post("/provider")
async def set_provider(
    request: Request,
    database: Db,
    caller: RecentAdmin,
    provider_name: Annotated[str, Form(max_length=60)],
    issuer: Text,
    client_id: Text,
    client_secret: Text = "",
    scopes: Text = "",
) -> Response:
    stored = await run_in_threadpool(settings.read, database)
    provider = settings.typed_provider(
        stored.provider,
        name=provider_name,
        issuer=issuer,
        client_id=client_id,
        client_secret=client_secret,
        scopes=scopes,
    )
    try:
        endpoints = await discovery_of(request).endpoints_of(provider.issuer)
        await flow.try_client(flow.Attempt(provider, redirect_uri(request), secrets.token_urlsafe()), endpoints)
    except ClientRefused:
        raise InputError("client_secret: the provider refuses it with this client id; copy both again") from None
    except ProviderDown as fault:
        raise InputError(f"issuer: {fault}; check the address, and that this server may connect to it") from None
    except ProviderFault as fault:
        raise InputError(f"issuer: {fault}; check it against the provider's own settings") from None
    await run_in_threadpool(settings.set_provider, database, caller, provider)
    return confirmations.redirect(request, _PAGE, "provider")


@router.post("/claim")
def set_claim(
    request: Request,
    database: Db,
    caller: RecentAdmin,
    claim: Text = "",
    clinician_value: Text = "",
    admin_value: Text = "",
) -> Response:
    settings.set_rule(database, caller, claim=claim, clinician_value=clinician_value, admin_value=admin_value)
    return confirmations.redirect(request, _PAGE, "saved")
