"""Fills in the templates. Everything is escaped unless a template says otherwise."""

from datetime import UTC, datetime
from pathlib import Path
from zoneinfo import ZoneInfo

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from starlette.requests import Request
from starlette.responses import HTMLResponse

from inference.reporting import report, wording


def when(time: datetime | None, zone: ZoneInfo) -> str:
    """With the date unless it is today, and the year unless it is this one."""
    if time is None:
        return "never"
    local, now = time.astimezone(zone), datetime.now(UTC).astimezone(zone)
    if local.date() == now.date():
        return f"today at {local:%H:%M}"
    return f"{wording.short_date(local.date())}{f' {local.year}' if local.year != now.year else ''} at {local:%H:%M}"


_templates = Environment(
    loader=FileSystemLoader(Path(__file__).parent / "templates"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_templates.globals.update(
    wording=wording,
    when=when,
    assessed_minutes=report.assessed_minutes,
    share_of_assessed=report.share_of_assessed,
    NOT_A_DEVICE=report.NOT_A_DEVICE,
)


def page(request: Request, template: str, status: int = 200, /, **values: object) -> HTMLResponse:
    html = _templates.get_template(template).render(who=request.state.caller, **values)
    return HTMLResponse(html.encode(errors="replace"), status)
