"""The teams, and who is in each."""

from typing import Annotated, Literal

from fastapi import APIRouter, Form, Request, Response
from fastapi.responses import RedirectResponse

from server.auth.access import AdminInBrowser, Db
from server.pages.admin.frame import admin_page
from server.pages.open_forms import Text
from server.services import administration
from server.services.care import teams

router = APIRouter(prefix="/admin/teams")


@router.get("")
def teams_page(request: Request, database: Db, caller: AdminInBrowser) -> Response:
    administration.record_look(database, caller.name, "saw the list of teams")
    return admin_page(request, "teams.html")


@router.post("")
def add_team(database: Db, caller: AdminInBrowser, team_name: Text) -> Response:
    teams.add(database, caller.name, team_name)
    return RedirectResponse("/admin/teams", 303)


@router.post("/{team}")
def change_team(
    database: Db,
    caller: AdminInBrowser,
    team: int,
    do: Annotated[Literal["add", "remove", "rename", "delete"], Form()],
    member: Text = "",
    team_name: Text = "",
) -> Response:
    if do == "rename":
        teams.rename(database, caller.name, team, team_name)
    elif do == "delete":
        teams.remove(database, caller.name, team)
    else:
        teams.set_member(database, caller.name, team, member, is_member=do == "add")
    return RedirectResponse(f"/admin/teams#team-{team}", 303)
