"""The users: inviting one, and each one's own page."""

from typing import Annotated, Literal

from fastapi import APIRouter, Form, HTTPException, Request, Response

from server.auth.access import AdminInBrowser, Db, RecentAdmin, check_recent
from server.auth.public_address import origin_of
from server.pages import confirmations
from server.pages.admin.frame import admin_page
from server.pages.form_fields import CarerKey
from server.pages.open_forms import Text
from server.services import administration, staff
from server.services.sign_in.links import NewLink

router = APIRouter(prefix="/admin/users")


@router.get("")
def users_page(request: Request, database: Db, caller: AdminInBrowser) -> Response:
    administration.record_look(database, caller.name, "saw the list of users")
    return admin_page(request, "users.html")


@router.post("")
def invite(
    request: Request,
    database: Db,
    caller: RecentAdmin,
    username: Text,
    role: Annotated[Literal["clinician", "admin"], Form()],
) -> Response:
    return _link_page(request, staff.invite(database, caller.name, username, role))


@router.get("/{username}")
def user_page(request: Request, database: Db, caller: AdminInBrowser, username: str) -> Response:
    return _about_user(request, database, caller, username, "user.html")


@router.get("/{username}/disable")
def disable_page(request: Request, database: Db, caller: AdminInBrowser, username: str) -> Response:
    return _about_user(request, database, caller, username, "disable.html")


@router.post("/{username}/disable")
def disable(
    request: Request,
    database: Db,
    caller: AdminInBrowser,
    username: str,
    do: Annotated[Literal["disable"], Form()],
    successor: CarerKey = "",
) -> Response:
    staff.disable(database, caller.name, username, successor)
    if username == caller.name:
        return confirmations.redirect(request, "/sign-in", "disabled")
    return confirmations.redirect(request, f"/admin/users/{username}", "disabled")


@router.post("/{username}/links")
def make_link(
    request: Request,
    database: Db,
    caller: RecentAdmin,
    username: str,
    do: Annotated[Literal["invite", "reset", "provider"], Form()],
    second_factor_too: Annotated[bool, Form()] = False,
) -> Response:
    if do == "invite":
        link = staff.invite_again(database, caller.name, username)
    elif do == "provider":
        link = staff.offer_provider(database, caller.name, username)
    else:
        link = staff.reset(database, caller.name, username, second_factor_too=second_factor_too)
    return _link_page(request, link)


@router.post("/{username}")
def change_user(
    request: Request,
    database: Db,
    caller: AdminInBrowser,
    username: str,
    do: Annotated[Literal["enabled", "withdrawn", "linked", "unlinked", "signed_out", "handed_over"], Form()],
    subject: Text = "",
    successor: CarerKey = "",
) -> Response:
    """Each `do` is also the key of its confirmation."""
    if do in ("enabled", "linked"):
        check_recent(database, caller)
    if do == "withdrawn":
        staff.withdraw_invitation(database, caller.name, username)
        return confirmations.redirect(request, "/admin/users", do)
    if do == "enabled":
        staff.enable(database, caller.name, username)
    elif do == "linked":
        staff.link(database, caller.name, username, subject)
    elif do == "unlinked":
        staff.unlink(database, caller.name, username)
    elif do == "signed_out":
        staff.sign_out(database, caller.name, username)
    else:
        staff.hand_over(database, caller.name, username, successor)
    return confirmations.redirect(request, f"/admin/users/{username}", do)


def _about_user(request: Request, database: Db, caller: AdminInBrowser, username: str, template: str) -> Response:
    clinic = administration.clinic(database)
    user = clinic.roster.users.get(username)
    if user is None:
        raise HTTPException(404, "there is no such user; look for them in the list of users")
    theirs = clinic.list_of(username)
    administration.record_look_at_user(database, caller.name, theirs)
    return admin_page(request, template, clinic, user=user, theirs=theirs, nobody=staff.NOBODY)


def _link_page(request: Request, link: NewLink) -> Response:
    address = origin_of(request) + link.path
    return admin_page(request, "link.html", link=link, address=address)
