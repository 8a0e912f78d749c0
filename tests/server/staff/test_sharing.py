"""Sharing patients, handing over a list, and when access ends."""

import re
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from server.services import patients
from server.storage.credentials import Kind
from tests.command import run
from tests.forms import refusal_in
from tests.staff import actions_of, add_team, add_user, invite, post_open_form, text_of

FAR = date(2199, 6, 30)


def share(client, patient, carer, last_day=""):
    return client.post(f"/patients/{patient.id}/care", data={"do": "give", "carer": carer, "last_day": last_day})


def end_care(client, patient, carer):
    return client.post(f"/patients/{patient.id}/care", data={"do": "take", "carer": carer})


def seen_by(clinic, username):
    return [each["name"] for each in clinic.bearer(username=username).get("/api/v1/patients").json()]


def ends_of(clinic, username):
    query = f"SELECT name, ends FROM care JOIN patients ON number = patient WHERE username = '{username}'"
    return dict(clinic.sql(query))


def test_a_colleague_sees_a_shared_patient_until_that_is_ended(clinic):
    doctor = clinic.browser()
    assert share(doctor, clinic.patient, "other-doctor").headers["location"] == f"{clinic.pages}/set-up#care"
    assert seen_by(clinic, "other-doctor") == ["Study 001", "Study 002"]
    assert "other-doctor For good" in text_of(doctor.get(f"{clinic.pages}/set-up"))

    end_care(doctor, clinic.patient, "other-doctor")
    assert seen_by(clinic, "other-doctor") == ["Study 002"]
    assert actions_of(clinic, "doctor") == ["gave care to other-doctor", "took care from other-doctor"]


def test_a_share_ends_at_the_patients_midnight_after_its_last_day(small_clinic):
    doctor = small_clinic.browser()
    share(doctor, small_clinic.patient, "other-doctor", FAR)
    midnight_in_a_london_summer = datetime(2199, 6, 30, 23, tzinfo=UTC)
    assert ends_of(small_clinic, "other-doctor")["Study 001"] == midnight_in_a_london_summer.timestamp() * 1000
    assert "The end of Sun 30 Jun 2199" in text_of(doctor.get(f"{small_clinic.pages}/set-up"))
    assert "Yours until Sun 30 Jun 2199" in text_of(small_clinic.browser("other-doctor").get("/"))
    assert actions_of(small_clinic, "doctor") == ["gave care to other-doctor until 2199-06-30"]


@pytest.mark.usefixtures("one_date")
def test_the_last_day_may_be_today_but_not_yesterday(small_clinic):
    doctor = small_clinic.browser()
    patient = small_clinic.patient
    assert "Last day: it is past" in refusal_in(share(doctor, patient, "other-doctor", patient.today - timedelta(1)))
    share(doctor, patient, "other-doctor", patient.today)
    assert "Study 001" in seen_by(small_clinic, "other-doctor")


@pytest.mark.parametrize("ending", ["its time is up", "leaves the team", "team deleted", "team's share ended"])
def test_access_ends_at_once_for_an_open_browser_and_a_token(clinic, ending):
    team = add_team(clinic, "Ward 5", "other-doctor")
    share(clinic.browser(), clinic.patient, team, FAR)
    clients = [clinic.browser("other-doctor"), clinic.bearer(username="other-doctor")]
    paths = [f"{clinic.pages}/set-up", f"{clinic.pages}/months.csv", f"{clinic.api}/days/2026-06-01/doses.csv"]
    assert {client.get(path).status_code for client in clients for path in paths} == {200}

    at_team = f"/admin/teams/{team.removeprefix('team:')}"
    if ending == "its time is up":
        clinic.sql(f"UPDATE team_care SET ends = {int(datetime.now(UTC).timestamp() * 1000)}")
    elif ending == "leaves the team":
        clinic.browser("boss").post(at_team, data={"do": "remove", "member": "other-doctor"})
    elif ending == "team deleted":
        clinic.browser("boss").post(at_team, data={"do": "delete"})
    else:
        end_care(clinic.browser(), clinic.patient, team)
    assert {client.get(path).status_code for client in clients for path in paths} == {404}
    assert "Study 001" not in clients[0].get("/").text
    assert seen_by(clinic, "other-doctor") == ["Study 002"]
    assert actions_of(clinic, "other-doctor") == ["was refused the patient"]


def test_who_has_a_patient_for_a_time_cannot_make_that_last(small_clinic):
    patient = small_clinic.patient
    add_user(small_clinic, "friend")
    team = add_team(small_clinic, "Locums", "other-doctor")
    share(small_clinic.browser(), patient, "other-doctor", FAR)
    locum = small_clinic.browser("other-doctor")
    for attempt in (share(locum, patient, each) for each in ("other-doctor", "friend", team)):
        assert "only for a time" in refusal_in(attempt)
    assert "only for a time" in refusal_in(end_care(locum, patient, "doctor"))
    assert "Share with" not in locum.get(f"{small_clinic.pages}/set-up").text

    locum.post("/hand-over", data={"do": "hand_over", "successor": "friend"})
    assert seen_by(small_clinic, "friend") == ["Study 002"]
    assert end_care(locum, patient, "other-doctor").headers["location"] == "/"
    assert "That patient is no longer in your care." in locum.get("/").text


def test_a_teams_member_cannot_keep_its_patient_for_themselves(small_clinic):
    share(small_clinic.browser(), small_clinic.patient, add_team(small_clinic, "Ward 5", "other-doctor"))
    refused = share(small_clinic.browser("other-doctor"), small_clinic.patient, "other-doctor")
    assert refusal_in(refused) == "Choose somebody other than yourself."
    alone = add_team(small_clinic, "Solo", "other-doctor")
    refused = share(small_clinic.browser("other-doctor"), small_clinic.patient, alone)
    assert "a team of your own" in refusal_in(refused)


def test_a_date_never_cuts_short_care_that_is_for_good(small_clinic):
    share(small_clinic.browser(), small_clinic.patient, "other-doctor")
    refused = share(small_clinic.browser("other-doctor"), small_clinic.patient, "doctor", FAR)
    assert "doctor has this patient for good" in refusal_in(refused)
    assert ends_of(small_clinic, "doctor") == {"Study 001": None}


@pytest.mark.parametrize("carer", ["boss", "nobody", "team:99", "team:", "leaver", ""])
def test_only_an_enabled_clinician_or_a_team_can_be_given_a_patient(small_clinic, carer):
    add_user(small_clinic, "leaver")
    small_clinic.sql("UPDATE users SET disabled = TRUE WHERE username = 'leaver'")
    doctor = small_clinic.browser()
    assert share(doctor, small_clinic.patient, carer).status_code == 422
    offered = doctor.get(f"{small_clinic.pages}/set-up").text
    assert 'value="other-doctor"' in offered
    assert "leaver" not in offered
    assert "boss" not in offered


def test_a_clinician_cannot_leave_a_patient_with_nobody(small_clinic):
    doctor = small_clinic.browser()
    patient = small_clinic.patient
    invite(small_clinic.browser("boss"), "newcomer")
    share(doctor, patient, "newcomer")
    share(doctor, patient, add_team(small_clinic, "Empty"))
    share(doctor, patient, "other-doctor", FAR)
    assert "left with no active clinician" in refusal_in(end_care(doctor, patient, "doctor"))
    share(doctor, patient, "other-doctor")
    assert end_care(doctor, patient, "doctor").status_code == 303


def test_two_who_both_let_go_at_once_leave_one(clinic):
    share(clinic.browser(), clinic.patient, "other-doctor")
    browsers = {username: clinic.browser(username) for username in ("doctor", "other-doctor")}
    with ThreadPoolExecutor(2) as pool:
        answers = pool.map(lambda username: end_care(browsers[username], clinic.patient, username), browsers)
    assert sorted(answer.status_code for answer in answers) == [303, 422]


def test_the_list_shows_mine_or_my_teams(clinic):
    doctor = clinic.browser()
    assert "My team" not in text_of(doctor.get("/"))
    team = add_team(clinic, "Ward 5", "doctor", "other-doctor")
    share(clinic.browser("other-doctor"), clinic.other, team)
    both = patients.add(clinic.database, "boss", "Study 003", "UTC", ["doctor"])
    share(doctor, both, team)

    def shown(**query):
        text = doctor.get("/", params=query).text
        return [name for name in ("Study 001", "Study 002", "Study 003") if f">{name}<" in text]

    assert "Everyone Mine My team's" in text_of(doctor.get("/"))
    assert shown() == ["Study 001", "Study 002", "Study 003"]
    assert shown(whose="mine") == ["Study 001", "Study 003"]
    assert shown(whose="team") == ["Study 002", "Study 003"]
    assert shown(whose="team", name="003") == ["Study 003"]
    assert seen_by(clinic, "doctor") == ["Study 001", "Study 002", "Study 003"]
    assert "Ward 5 (team) doctor, other-doctor" in text_of(doctor.get(f"/patients/{both.id}/set-up"))


def test_a_whole_list_is_covered_for_a_time(clinic):
    patients.add(clinic.database, "boss", "Study 003", "UTC", ["doctor", "other-doctor"])
    doctor = clinic.browser()
    assert doctor.post("/hand-over", data={"do": "cover", "carer": "other-doctor"}).status_code == 422
    doctor.post("/hand-over", data={"do": "cover", "carer": "other-doctor", "last_day": FAR})
    assert ends_of(clinic, "other-doctor")["Study 001"] is not None
    assert ends_of(clinic, "other-doctor")["Study 003"] is None
    assert "other-doctor has 1 of them, until Sun 30 Jun 2199" in text_of(doctor.get("/hand-over"))

    doctor.post("/hand-over", data={"do": "end_cover", "carer": "other-doctor"})
    assert seen_by(clinic, "other-doctor") == ["Study 002", "Study 003"]
    assert seen_by(clinic, "doctor") == ["Study 001", "Study 003"]


def test_a_whole_list_is_handed_over_with_its_discharged(clinic):
    gone = patients.add(clinic.database, "boss", "Study 003", "UTC", ["doctor"])
    doctor = clinic.browser()
    doctor.post(f"/patients/{gone.id}/discharge", data={"do": "discharge"})
    share(doctor, clinic.patient, "other-doctor", FAR)
    gateway = clinic.bearer(Kind.GATEWAY)
    doctor.post("/hand-over", data={"do": "hand_over", "successor": "other-doctor"})
    assert "The patients have been handed over." in doctor.get("/").text
    assert "handed over" not in doctor.get("/").text
    assert seen_by(clinic, "doctor") == []
    assert ends_of(clinic, "other-doctor") == {"Study 001": None, "Study 002": None, "Study 003": None}
    assert gateway.post(f"{clinic.api}/epochs", json={"epochs": []}).status_code == 200


def test_a_list_is_not_handed_to_those_who_cannot_sign_in(small_clinic):
    invite(small_clinic.browser("boss"), "newcomer")
    for successor in ("newcomer", add_team(small_clinic, "New", "newcomer")):
        refused = small_clinic.browser().post("/hand-over", data={"do": "hand_over", "successor": successor})
        assert "nobody would see the patients" in refusal_in(refused).lower()
    assert seen_by(small_clinic, "doctor") == ["Study 001"]


def test_a_band_says_whose_it_is_only_to_those_who_may_know(small_clinic):
    doctor = small_clinic.browser()
    other = small_clinic.browser("other-doctor")
    band = {"serial": "ABCD1234", "site": "trunk"}
    other.post(f"/patients/{small_clinic.other.id}/phone-sync", data={"on": "true"})
    other.post(f"/patients/{small_clinic.other.id}/bands", data=band)
    doctor.post(f"{small_clinic.pages}/phone-sync", data={"on": "true"})

    refused = doctor.post(f"{small_clinic.pages}/bands", data=band)
    assert "not in your care; an administrator can find them" in refusal_in(refused)
    assert "Study 002" not in refused.text
    assert small_clinic.other.id not in refused.text
    found = small_clinic.browser("boss").get("/admin", params={"name": "abcd 1234"}).text
    assert "Study 002" in found
    assert "Study 001" not in found

    share(other, small_clinic.other, "doctor")
    refused = doctor.post(f"{small_clinic.pages}/bands", data=band)
    assert f"Study 002 ({small_clinic.other.id}) has that band" in refusal_in(refused)
    looks = small_clinic.sql("SELECT patient_id FROM audit WHERE action = 'saw that the patient has band ABCD1234'")
    assert looks == [(small_clinic.other.id,)]


def test_sharing_a_list_cuts_no_share_short_and_is_not_for_oneself(small_clinic):
    doctor = small_clinic.browser()
    share(doctor, small_clinic.patient, "other-doctor", FAR)
    before = small_clinic.sql("SELECT * FROM care")
    assert doctor.post(
        "/hand-over", data={"do": "cover", "carer": "other-doctor", "last_day": "2150-01-01"}
    ).is_redirect
    for form in ({"do": "hand_over", "successor": "doctor"}, {"do": "cover", "carer": "doctor", "last_day": FAR}):
        assert "other than yourself" in refusal_in(doctor.post("/hand-over", data=form))
    assert small_clinic.sql("SELECT * FROM care") == before


def test_a_locum_who_is_all_that_a_patient_has_cannot_let_go(small_clinic):
    share(small_clinic.browser(), small_clinic.patient, "other-doctor", FAR)
    small_clinic.sql("UPDATE users SET disabled = TRUE WHERE username = 'doctor'")
    refused = end_care(small_clinic.browser("other-doctor"), small_clinic.patient, "other-doctor")
    assert "left with no active clinician" in refusal_in(refused)


@pytest.mark.parametrize("zone", ["Pacific/Kiritimati", "America/Los_Angeles"])
def test_a_share_keeps_its_last_day_when_the_patient_moves(clinic, zone):
    doctor = clinic.browser()
    share(doctor, clinic.patient, "other-doctor", FAR)
    patients.set_details(clinic.database, "doctor", clinic.patient, "Study 001", zone)
    midnight = datetime(2199, 7, 1, tzinfo=ZoneInfo(zone))
    assert ends_of(clinic, "other-doctor")["Study 001"] == midnight.timestamp() * 1000
    assert ends_of(clinic, "doctor") == {"Study 001": None}


@pytest.mark.parametrize("ending", ["its time is up", "disabled"])
def test_unused_codes_end_with_their_makers_care_but_linked_devices_do_not(clinic, ending):
    share(clinic.browser(), clinic.patient, "other-doctor", FAR)
    locum = clinic.browser("other-doctor")

    def printed(device, element):
        page = locum.post(f"{clinic.pages}/invitations", data={"to": device})
        return re.search(f'id="{element}">([^<]+)<', page.text)[1]

    token = clinic.stranger().post("/api/v1/enrol", json={"code": printed("gateway", "code")}).json()["token"]
    gateway_code = printed("gateway", "code")
    phone_code = printed("phone", "typed")
    phone_link = printed("phone", "link")
    if ending == "disabled":
        clinic.browser("boss").post("/admin/users/other-doctor/disable", data={"do": "disable", "successor": "doctor"})
    else:
        clinic.sql("UPDATE care SET ends = 1 WHERE ends IS NOT NULL")

    assert clinic.stranger().post("/api/v1/enrol", json={"code": gateway_code}).status_code == 401
    assert post_open_form(clinic.stranger(), "/me/link", code=phone_code).status_code == 422
    assert clinic.stranger().get(phone_link).status_code == 410
    gateway = clinic.stranger(headers={"Authorization": f"Bearer {token}"})
    assert gateway.post(f"{clinic.api}/epochs", json={"epochs": []}).status_code == 200
    assert "Gateway Code made by other-doctor" in text_of(clinic.browser().get(f"{clinic.pages}/set-up"))


def test_the_command_says_when_a_team_still_lets_somebody_in(small_clinic):
    share(small_clinic.browser(), small_clinic.patient, add_team(small_clinic, "Ward 5", "other-doctor"))
    command = ["admin", "care", small_clinic.patient.id, "other-doctor", "--end"]
    assert "still sees this patient through a team" in run(*command, "--database", small_clinic.database_url).stderr
    assert actions_of(small_clinic, "(command line)") == []
