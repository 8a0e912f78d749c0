"""What an administrator does to users and teams in the browser, and what a user does to their own password."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from server.services import patients
from server.storage.credentials import Kind
from tests.clinic import PASSWORD
from tests.command import refusal, run
from tests.forms import form_on, refusal_in
from tests.staff import (
    NEW_PASSWORD,
    actions_of,
    add_team,
    add_user,
    alert_in,
    invite,
    join,
    link_in,
    post_open_form,
    sign_in,
    signed_in_as,
    text_of,
)


def disable(boss, username, successor=""):
    return boss.post(f"/admin/users/{username}/disable", data={"do": "disable", "successor": successor})


def reset(boss, username):
    return boss.post(f"/admin/users/{username}/links", data={"do": "reset"})


def give(boss, patient, carer, last_day=""):
    form = {"do": "give", "patient_id": patient.id, "carer": carer, "last_day": last_day}
    assert boss.post("/admin/care", data=form).status_code == 303


def test_an_invitation_works_once_and_opening_it_spends_nothing(clinic):
    link = invite(clinic.browser("boss"), " Nurse@Example.org ")
    nurse = clinic.stranger()
    assert "for the clinician nurse@example.org" in text_of(nurse.get(link))
    assert sign_in(nurse, "", "nurse@example.org").status_code == 401
    assert link.removeprefix("/join/") not in str(clinic.sql("SELECT * FROM credentials"))

    assert join(nurse, link).headers["location"] == "/"
    assert signed_in_as(nurse) == "nurse@example.org"
    assert join(clinic.stranger(), link, "quince harbour lantern").status_code == 410
    assert sign_in(clinic.stranger(), NEW_PASSWORD, "nurse@example.org").status_code == 303
    assert actions_of(clinic, "boss")[-1] == "invited clinician nurse@example.org"
    assert "used their invitation" in actions_of(clinic, "nurse@example.org")


def test_of_several_who_use_a_link_at_once_one_gets_in(clinic):
    link = invite(clinic.browser("boss"), "nurse")
    with ThreadPoolExecutor(4) as pool:
        answers = pool.map(lambda client: join(client, link), [clinic.stranger() for _ in range(4)])
    assert sorted(answer.status_code for answer in answers) == [303, 410, 410, 410]


@pytest.mark.parametrize("ending", ["expired", "replaced", "withdrawn", "disabled", "its maker is signed out"])
def test_a_link_ends(small_clinic, ending):
    add_user(small_clinic, "deputy", "admin")
    boss = small_clinic.browser("boss")
    link = invite(boss, "nurse")
    if ending == "expired":
        small_clinic.sql(f"UPDATE credentials SET expires = expires - {7 * 86_400_000} WHERE kind = 'invitation'")
    elif ending == "replaced":
        assert link_in(boss.post("/admin/users/nurse/links", data={"do": "invite"})) != link
    elif ending == "withdrawn":
        boss.post("/admin/users/nurse", data={"do": "withdrawn"})
        assert invite(boss, "nurse", "admin") != link
    elif ending == "disabled":
        disable(boss, "nurse")
        boss.post("/admin/users/nurse", data={"do": "enabled"})
    else:
        small_clinic.browser("deputy").post("/admin/users/boss", data={"do": "signed_out"})
    assert small_clinic.stranger().get(link).status_code == 410
    assert join(small_clinic.stranger(), link).status_code == 410


def test_a_link_is_nothing_but_a_link(small_clinic):
    secret = invite(small_clinic.browser("boss"), "nurse", "admin").removeprefix("/join/")
    assert signed_in_as(small_clinic.stranger(cookies={"lidwatch_session": secret})) is None
    assert signed_in_as(small_clinic.stranger(headers={"Authorization": f"Bearer {secret}"})) is None
    session = small_clinic.issue(Kind.SESSION, username="doctor")
    assert join(small_clinic.stranger(), f"/join/{session}").status_code == 410


@pytest.mark.parametrize("username", ["doctor", "two words", "<b>", "", "王", "a\0"])
def test_a_name_that_is_taken_or_unsound_is_refused(small_clinic, username):
    refused = small_clinic.browser("boss").post("/admin/users", data={"username": username, "role": "admin"})
    assert refusal_in(refused).startswith("Username: ")
    assert len(small_clinic.sql("SELECT * FROM users")) == 3


def test_only_a_user_who_never_joined_can_be_withdrawn(small_clinic):
    boss = small_clinic.browser("boss")
    assert "disable them instead" in refusal_in(boss.post("/admin/users/doctor", data={"do": "withdrawn"}))
    invite(boss, "nurse")
    give(boss, small_clinic.patient, "nurse")
    assert "hand those over first" in refusal_in(boss.post("/admin/users/nurse", data={"do": "withdrawn"}))


@pytest.mark.parametrize(
    ("password", "again", "words"),
    [
        (NEW_PASSWORD, NEW_PASSWORD + "s", "The two new passwords differ"),
        (NEW_PASSWORD, "", "The two new passwords differ"),
        ("short", "short", "New password: too short"),
        ("passwordpassword", "passwordpassword", "too easy to guess"),
        ("Lidwatch2027!", "Lidwatch2027!", "too easy to guess"),
        ("lidwatch-hospital", "lidwatch-hospital", "too easy to guess"),
        ("hospitalclinic", "hospitalclinic", "too easy to guess"),
        ("ChangeMe1234!", "ChangeMe1234!", "too easy to guess"),
        ("123456789012", "123456789012", "too easy to guess"),
    ],
)
def test_a_mistyped_or_weak_password_changes_nothing(small_clinic, password, again, words):
    link = invite(small_clinic.browser("boss"), "nurse")
    assert words in alert_in(post_open_form(small_clinic.stranger(), link, new_password=password, again=again))
    assert small_clinic.stranger().get(link).status_code == 200

    form = {"password": PASSWORD, "new_password": password, "again": again}
    assert words in alert_in(small_clinic.browser().post("/password", data=form))
    assert sign_in(small_clinic.stranger()).status_code == 303


def test_a_change_of_password_is_confirmed(small_clinic):
    doctor = small_clinic.browser()
    long_one = "ß " + NEW_PASSWORD * 10
    form = form_on(doctor, "/password", "Change it")
    answer = form.send(password=PASSWORD, new_password=long_one, again=long_one)
    landed = small_clinic.stranger(cookies=answer.cookies).get(answer.headers["location"])
    assert "Your password has been changed." in landed.text
    assert sign_in(small_clinic.stranger(), long_one).status_code == 303


def test_a_token_can_change_a_password_but_gets_no_session(small_clinic):
    form = {"password": PASSWORD, "new_password": NEW_PASSWORD}
    answer = small_clinic.bearer(username="doctor").post("/password", data=form)
    assert answer.status_code == 303
    assert "lidwatch_session" not in answer.cookies
    assert sign_in(small_clinic.stranger(), NEW_PASSWORD).status_code == 303


def test_a_reset_ends_the_old_ways_in_and_keeps_the_patients(clinic):
    clients = [clinic.browser(), clinic.bearer(username="doctor")]
    for _ in range(6):
        sign_in(clinic.stranger(), "wrong")
    link = link_in(reset(clinic.browser("boss"), "doctor"))
    assert [signed_in_as(client) for client in clients] == [None, None]
    assert sign_in(clinic.stranger()).status_code == 401

    doctor = clinic.stranger()
    join(doctor, link)
    assert "Study 001" in doctor.get("/").text
    assert actions_of(clinic, "boss")[-1] == "reset the sign-in of doctor"


@pytest.mark.parametrize(("path", "do", "codes_left"), [("/links", "reset", 1), ("", "signed_out", 0)])
def test_a_forgotten_password_spares_the_codes_that_patients_were_sent(small_clinic, path, do, codes_left):
    small_clinic.browser().post(f"{small_clinic.pages}/invitations", data={"to": "gateway"})
    small_clinic.browser("boss").post(f"/admin/users/doctor{path}", data={"do": do})
    assert len(small_clinic.sql("SELECT * FROM credentials WHERE kind = 'gateway_code'")) == codes_left


def test_disabling_asks_who_takes_over(clinic):
    boss = clinic.browser("boss")
    clients = [clinic.browser(), clinic.bearer(username="doctor")]
    assert "Study 001" in boss.get("/admin/users/doctor/disable").text
    assert "choose who takes them over" in refusal_in(disable(boss, "doctor"))
    assert "other than doctor" in refusal_in(disable(boss, "doctor", "doctor"))
    assert [signed_in_as(client) for client in clients] == ["doctor", "doctor"]

    disable(boss, "doctor", "other-doctor")
    assert [signed_in_as(client) for client in clients] == [None, None]
    assert alert_in(sign_in(clinic.stranger())) == "That username and password do not match."
    assert "Study 001" in clinic.browser("other-doctor").get("/").text
    assert "no active clinician" not in boss.get("/admin").text.lower()
    assert actions_of(clinic, "boss")[-3:] == ["gave care to other-doctor", "took care from doctor", "disabled doctor"]


def test_a_successor_gets_the_patients_of_a_team_that_the_leaver_was_the_last_of(small_clinic):
    boss = small_clinic.browser("boss")
    add_user(small_clinic, "successor")
    of_the_team = patients.add(small_clinic.database, "boss", "Study 003", "UTC", [])
    give(boss, of_the_team, add_team(small_clinic, "Ward 5", "doctor"))
    give(boss, small_clinic.other, "doctor", "2199-01-01")
    disable(boss, "doctor", "successor")
    query = "SELECT name, ends IS NULL FROM care JOIN patients ON number = patient WHERE username = 'successor'"
    assert dict(small_clinic.sql(query)) == {"Study 001": True, "Study 002": False, "Study 003": True}


def test_patients_with_no_active_clinician_are_marked_until_they_have_one(small_clinic):
    boss = small_clinic.browser("boss")
    disable(boss, "doctor", ":nobody")
    for path in ("/admin", "/admin/users", "/admin/teams", "/admin/audit"):
        assert "1 patient has no active clinician" in text_of(boss.get(path))
    assert "No active clinician doctor (disabled)" in text_of(boss.get("/admin"))

    give(boss, small_clinic.patient, "other-doctor", "2199-06-30")
    assert "No active clinician after Sun 30 Jun 2199" in text_of(boss.get("/admin"))
    boss.post("/admin/users/doctor", data={"do": "handed_over", "successor": "other-doctor"})
    assert "no active clinician" not in boss.get("/admin").text.lower()


def test_an_enabled_user_has_their_password_and_patients_but_no_old_session(small_clinic):
    boss = small_clinic.browser("boss")
    old = small_clinic.browser()
    disable(boss, "doctor", ":nobody")
    boss.post("/admin/users/doctor", data={"do": "enabled"})
    assert signed_in_as(old) is None
    doctor = small_clinic.stranger()
    sign_in(doctor)
    assert "Study 001" in doctor.get("/").text


def test_the_last_administrator_stays(clinic):
    boss = clinic.browser("boss")
    link = invite(boss, "deputy", "admin")
    assert "cannot be disabled" in boss.get("/admin/users/boss/disable").text
    assert "No other administrator can sign in" in refusal_in(disable(boss, "boss"))
    assert "ask another administrator" in refusal_in(reset(boss, "boss"))
    assert signed_in_as(boss) == "boss"
    join(clinic.stranger(), link)
    assert disable(boss, "boss").headers["location"] == "/sign-in"


def test_two_administrators_cannot_disable_each_other_at_once(clinic):
    add_user(clinic, "deputy", "admin")
    for _ in range(5):
        clinic.sql("UPDATE users SET disabled = FALSE")
        pairs = [(clinic.browser("boss"), "deputy"), (clinic.browser("deputy"), "boss")]
        with ThreadPoolExecutor(2) as pool:
            list(pool.map(lambda pair: disable(*pair), pairs))
        assert len(clinic.sql("SELECT * FROM users WHERE role = 'admin' AND NOT disabled")) == 1


def test_the_command_still_disables_anybody_and_says_what_that_leaves(small_clinic):
    def admin(*arguments):
        return run("admin", *arguments, "--database", small_clinic.database_url)

    assert f"the patient {small_clinic.patient.id} has no active clinician" in admin("disable-user", "doctor").stderr
    assert "no administrator can sign in now" in admin("disable-user", "boss").stderr
    assert admin("users").stdout.splitlines()[0] == "boss\tadmin\tdisabled"
    password = admin("set-password", "boss").stdout.strip()
    assert sign_in(small_clinic.stranger(), password, "boss").status_code == 303


def test_others_sessions_can_be_ended(small_clinic):
    here = small_clinic.browser()
    elsewhere = small_clinic.stranger(headers={"User-Agent": "Windows Firefox"})
    sign_in(elsewhere)
    assert "Windows, Firefox, since" in here.get("/account").text
    here.post("/account/other-sessions")
    assert [signed_in_as(here), signed_in_as(elsewhere)] == ["doctor", None]

    token = small_clinic.bearer(username="doctor")
    small_clinic.browser("boss").post("/admin/users/doctor", data={"do": "signed_out"})
    assert [signed_in_as(here), signed_in_as(token)] == [None, None]


def test_signing_in_ends_the_session_that_the_browser_had(small_clinic):
    browser = small_clinic.stranger()
    sign_in(browser)
    copied = small_clinic.stranger(cookies=dict(browser.cookies))
    sign_in(browser, username="other-doctor")
    assert [signed_in_as(browser), signed_in_as(copied)] == ["other-doctor", None]


def test_the_form_for_care_chooses_nobody_and_tells_namesakes_apart(small_clinic):
    boss = small_clinic.browser("boss")
    namesake = patients.add(small_clinic.database, "other-doctor", "study 001", "UTC", ["other-doctor"])
    assert boss.get("/admin").text.count("Same name as another") == 2

    path = f"/admin/patients/{namesake.id}"
    shown = text_of(boss.get(path))
    assert f"The same name has: Study 001 ({small_clinic.patient.id})" in shown
    assert "UTC, by other-doctor" in shown
    form = form_on(boss, path, "Share")
    assert form.value("carer") == ""
    assert form.send().status_code == 422


def test_teams_have_names_that_differ_and_every_change_is_audited(clinic):
    boss = clinic.browser("boss")
    team = add_team(clinic, "Ward <5>", "doctor")
    path = f"/admin/teams/{team.removeprefix('team:')}"
    give(boss, clinic.other, team)
    assert "<5>" not in boss.get("/admin/teams").text
    assert "already" in refusal_in(boss.post("/admin/teams", data={"team_name": " ward  <5> "}))
    assert boss.post(path, data={"do": "add", "member": "boss"}).status_code == 422
    boss.post(path, data={"do": "rename", "team_name": "Ward 6"})
    boss.post(path, data={"do": "remove", "member": "doctor"})
    boss.post(path, data={"do": "delete"})
    assert "has been deleted" in refusal_in(boss.post(path, data={"do": "add", "member": "doctor"}))
    assert actions_of(clinic, "boss")[-7:] == [
        "added the team Ward <5>",
        "put doctor in the team Ward <5>",
        "gave care to the team Ward <5>",
        "renamed the team Ward <5> to Ward 6",
        "took doctor out of the team Ward 6",
        "took care from the team Ward 6",
        "deleted the team Ward 6",
    ]
    assert add_team(clinic, "Ward 7") != team


@pytest.mark.parametrize(
    ("path", "form"),
    [
        ("users", {"username": "nurse", "role": "admin"}),
        ("users/doctor/links", {"do": "reset"}),
        ("users/boss", {"do": "linked", "subject": "1"}),
        ("users/doctor", {"do": "enabled"}),
        ("sign-in", {"do": "relax_factor"}),
        ("sign-in/claim", {}),
        ("sign-in/provider", {}),
    ],
)
def test_a_browser_that_was_left_open_cannot_make_a_way_in(small_clinic, path, form):
    boss = small_clinic.browser("boss")
    small_clinic.sql(f"UPDATE credentials SET created = created - {16 * 60_000}")
    before = actions_of(small_clinic, "boss")
    answer = boss.post(f"/admin/{path}", data=form, follow_redirects=True)
    assert "needs a sign-in from the last 15 minutes" in alert_in(answer)
    assert actions_of(small_clinic, "boss") == [*before, "was asked to sign in again before a change"]
    assert disable(boss, "doctor", ":nobody").headers["location"] == "/admin/users/doctor"


def test_a_new_password_makes_a_session_no_younger_and_strangers_cannot_stop_it(small_clinic):
    doctor = small_clinic.browser()
    [(old_hash, created)] = small_clinic.sql("SELECT hash, created FROM credentials")
    assert [sign_in(small_clinic.stranger(), "wrong").status_code for _ in range(6)][-1] == 429
    assert doctor.post("/password", data={"password": PASSWORD, "new_password": NEW_PASSWORD}).status_code == 303
    [(new_hash, still_created)] = small_clinic.sql("SELECT hash, created FROM credentials")
    assert new_hash != old_hash
    assert still_created == created


def test_a_session_cannot_guess_its_users_password(small_clinic):
    form = {"password": "wrong", "new_password": NEW_PASSWORD}
    answers = [small_clinic.browser().post("/password", data=form) for _ in range(6)]
    assert [answer.status_code for answer in answers] == [401] * 5 + [429]


def test_a_name_with_an_apostrophe_or_an_accent_is_made_plain_and_still_signs_in(small_clinic):
    join(small_clinic.stranger(), invite(small_clinic.browser("boss"), "Zoë.O'Test@example.org"))
    nurse = small_clinic.stranger()
    sign_in(nurse, NEW_PASSWORD, "zoë.o'test@example.org")
    assert signed_in_as(nurse) == "zoe.otest@example.org"


def test_an_administrators_new_password_leaves_their_invitations(small_clinic):
    boss = small_clinic.browser("boss")
    link = invite(boss, "nurse")
    assert "Their link works until" in boss.get("/admin/users").text
    same = {"password": PASSWORD, "new_password": PASSWORD, "again": PASSWORD}
    assert "same as your present one" in alert_in(boss.post("/password", data=same))
    assert boss.post("/password", data={"password": PASSWORD, "new_password": NEW_PASSWORD}).status_code == 303
    assert small_clinic.stranger().get(link).status_code == 200


def test_who_has_joined_gets_no_invitation_and_who_has_not_gets_no_token(small_clinic):
    boss = small_clinic.browser("boss")
    assert "has joined already" in refusal_in(boss.post("/admin/users/doctor/links", data={"do": "invite"}))
    invite(boss, "nurse")
    assert "has not joined yet" in refusal("admin", "token", "nurse", "--database", small_clinic.database_url)


def test_a_successor_gets_no_more_than_the_leaver_had_and_loses_nothing(small_clinic):
    boss = small_clinic.browser("boss")
    add_user(small_clinic, "leaver")
    add_user(small_clinic, "successor")
    give(boss, small_clinic.patient, add_team(small_clinic, "Ward 5", "leaver", "doctor"))
    give(boss, small_clinic.patient, "leaver", "2199-01-01")
    give(boss, small_clinic.other, "leaver", "2199-01-01")
    give(boss, small_clinic.other, "successor")
    covered_for_a_time = patients.add(small_clinic.database, "boss", "Study 003", "UTC", [])
    give(boss, covered_for_a_time, add_team(small_clinic, "Locums", "leaver"), "2199-01-01")
    assert "1 patient will have no clinician when a share ends" in text_of(boss.get("/admin"))

    disable(boss, "leaver", "successor")
    query = "SELECT name, ends IS NULL FROM care JOIN patients ON number = patient WHERE username = 'successor'"
    assert dict(small_clinic.sql(query)) == {"Study 001": False, "Study 002": True, "Study 003": False}


def test_a_successor_must_be_able_to_sign_in(clinic):
    boss = clinic.browser("boss")
    invite(boss, "newcomer")
    for successor in ("newcomer", add_team(clinic, "Only the leaver", "doctor")):
        assert "Nobody would see the patients" in refusal_in(disable(boss, "doctor", successor))
    assert disable(boss, "%00").status_code == 422
    assert clinic.sql("SELECT * FROM users WHERE disabled") == []


def test_a_team_lists_its_patients_and_takes_no_disabled_member(small_clinic):
    boss = small_clinic.browser("boss")
    team = add_team(small_clinic, "Ward 5")
    give(boss, small_clinic.other, team)
    listed = boss.get("/admin", params={"carer": team}).text
    assert "Study 002" in listed
    assert "Study 001" not in listed
    disable(boss, "doctor", ":nobody")
    assert "is disabled" in refusal_in(boss.post("/admin/teams/1", data={"do": "add", "member": "doctor"}))
