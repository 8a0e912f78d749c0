"""A simulated patient with one of everything, so that each page shows all that it can."""

from datetime import date

from fastapi.routing import iter_route_contexts

from inference.observations import Answer
from server.storage import diary, sign_in_settings
from server.storage.credentials import Kind
from server.storage.sign_in_settings import Provider, Settings
from tests.days import at, stretch
from tests.staff import add_team

DAY = date(2026, 1, 5)
_MID_SIGN_IN = ("/sign-in/", "/join/")  # tests/system/test_staff_in_browser.py looks at these.
DRUG = "co-careldopa 25/100"


def fill(clinic):
    gateway, doctor = clinic.gateway(), clinic.browser()
    day = ("calm", 135), ("mild", 15), ("calm", 150), (4, 30), ("walk", 20), ("calm", 300)
    clinic.upload(stretch(at(f"{DAY} 08:00"), *day, site="right_wrist"), gateway)
    band = {"site": "leg", "battery_percent": 9, "last_contact": None, "lost_s": 90, "malformed_frames": 0}
    status = {"bands": [band | {"trouble": None}], "backlog_epochs": 0, "refused_epochs": 0, "trouble": None}
    gateway.put(f"{clinic.api}/gateway", json=status).raise_for_status()
    clinic.issue(Kind.PHONE_LINK)
    for path, form in {
        "details": {"name": "Study 001 of the Featherstonehaugh cohort", "zone": "Europe/London"},
        "schedule": {"since": "2026-01-01", "time": ["08:00", "12:00", "18:00"], "medication": [DRUG] * 3},
        f"days/{DAY}/doses/a": {"do": "add", "time": "08:00", "drug": DRUG, "amount_mg": 100, "note": "with food"},
        f"days/{DAY}/doses/b": {"do": "add", "time": "12:50", "drug": DRUG, "amount_mg": 62.5},
        f"days/{DAY}/doses/c": {"do": "add", "time": "12:52"},
        f"days/{DAY}/notes/a": {"start": "15:00", "until": "15:30", "text": "Physiotherapy", "left_out": "on"},
        f"days/{DAY}/notes/b": {"start": "16:00", "until": "16:30", "text": "Bus home"},
        "ratings/a": {"day": DAY, "start": "10:00", "until": "10:15", "part": "body", "grade": 0},
        "ratings/b": {"day": DAY, "start": "10:15", "until": "10:30", "part": "body", "grade": 3},
        "diary": {"on": "true"},
        "phone-sync": {"on": "true"},
        "bands": {"serial": "ABCD1234", "site": "trunk"},
    }.items():
        assert doctor.post(f"{clinic.pages}/{path}", data=form).status_code == 303, path
    with clinic.database.writing() as connection:
        diary.put(connection, clinic.patient.number, "a", Answer(at(f"{DAY} 13:30"), "too_much_movement"))
    _fill_care(clinic, doctor)


def _fill_care(clinic, doctor):
    team = add_team(clinic, "Movement disorders, north-east", "doctor", "other-doctor")
    for carer, last_day in ((team, ""), ("other-doctor", "2199-01-01")):
        form = {"do": "give", "carer": carer, "last_day": last_day}
        assert doctor.post(f"{clinic.pages}/care", data=form).status_code == 303
    # Stored directly, since nothing listens at this issuer.
    provider = Provider("Trust ID", "https://issuer.invalid/0123456789abcdef0123456789abcdef/v2.0", "id", "secret")
    with clinic.database.writing() as connection:
        sign_in_settings.write(connection, Settings(provider=provider))


def staff_pages(clinic):
    """Each address that answers with a page of its own, and who may see it. The phone's are tested as a phone."""
    clients = {username: clinic.browser(username) for username in ("doctor", "boss")}
    for route in iter_route_contexts(clinic.app.routes):
        if "GET" in (route.methods or ()) and not route.path.startswith(("/api/", "/welcome/", "/me", *_MID_SIGN_IN)):
            path = route.path.format(patient_id=clinic.patient.id, day=DAY, username="doctor")
            for username, client in clients.items():
                response = client.get(path)
                assert response.status_code in (200, 303, 403), path
                if response.status_code == 200:
                    if response.headers["content-type"].startswith("text/html"):
                        yield username, path, response.text
                    break
