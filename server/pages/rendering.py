"""Fills in the templates. Everything is escaped unless a template says otherwise."""

from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from starlette.requests import Request
from starlette.responses import HTMLResponse

from inference.reporting import answer, dose_words, equivalent_words, limits, overview, report, rough, wording
from inference.reporting.drug_words import drug_words, schedule_words
from server.charts import level_scale, screen
from server.pages import confirmations, staff_words
from server.services.care.roster import team_key
from server.services.edits import fingerprint

_templates = Environment(
    loader=FileSystemLoader(Path(__file__).parent / "templates"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_templates.globals.update(
    wording=wording,
    answer_words=answer,
    dose_words=dose_words,
    drug_words=drug_words,
    equivalent_words=equivalent_words,
    schedule_words=schedule_words,
    about=rough.about,
    caution=overview.caution,
    limits=limits,
    screen=screen,
    when=wording.when,
    fingerprint=fingerprint,
    role_words=staff_words.ROLES,
    standing_words=staff_words.STANDINGS,
    full_date=staff_words.full_date,
    in_utc=staff_words.in_utc,
    team_key=team_key,
    assessed_minutes=report.assessed_minutes,
    share_of_assessed=report.share_of_assessed,
    WHAT_GRADES_ARE=report.WHAT_GRADES_ARE,
    NO_THERMOMETER=report.NO_THERMOMETER,
    NOT_A_DEVICE=report.NOT_A_DEVICE,
    CURVE_EXPLAINED=level_scale.EXPLAINED,
)


def fragment(template: str, /, **values: object) -> str:
    return _templates.get_template(template).render(**values)


def page(request: Request, template: str, status: int = 200, /, **values: object) -> HTMLResponse:
    done = confirmations.waiting(request)
    html = fragment(template, who=request.state.caller, answers_a_form=request.method == "POST", done=done, **values)
    response = HTMLResponse(html.encode(errors="replace"), status)
    if done:
        response.delete_cookie(confirmations.COOKIE)
    return response
