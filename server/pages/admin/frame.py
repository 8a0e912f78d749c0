"""What all of an administrator's pages share: their tabs, and the warning of patients who have no clinician."""

from fastapi import Request, Response

from server.pages.rendering import page
from server.services import administration
from server.services.administration import Clinic


def admin_page(request: Request, template: str, clinic: Clinic | None = None, /, **values: object) -> Response:
    """A page from templates/admin. Give the `clinic` if it has been read already."""
    if clinic is None:
        clinic = administration.clinic(request.app.state.database)
    return page(request, f"admin/{template}", clinic=clinic, roster=clinic.roster, **values)
