"""Who gets in, of those whom the provider signs in, and turning passwords off."""

import pytest

from tests.clinic import open_clinic
from tests.command import run
from tests.forms import refusal_in
from tests.mock_provider import running_mock
from tests.staff import actions_of, alert_in, invite, join, link_in, sign_in, signed_in_as, text_of, with_csrf

RULE = {"claim": "roles", "clinician_value": "lid-clinician", "admin_value": "lid-admin"}
NURSE = {"sub": "1", "email": "Nurse@Example.org"}


@pytest.fixture
def clinic(small_clinic):
    """On SQLite alone, since the last test here covers what these store in either kind of database."""
    return small_clinic


@pytest.fixture
def boss(clinic, provider):
    boss = clinic.browser("boss")
    assert provider.set_up(boss).status_code == 303
    return boss


def through(clinic, provider, start="/sign-in/provider", **claims):
    """A new browser that has been to the provider and back, and the answer that it got."""
    browser = clinic.stranger()
    return browser, provider.sign_in(browser, start, **claims)


def gets_in_as(clinic, provider, **claims):
    browser, _ = through(clinic, provider, **claims)
    return signed_in_as(browser)


def link_boss(clinic, provider, boss):
    link = link_in(boss.post("/admin/users/boss/links", data={"do": "provider"}))
    browser, _ = through(clinic, provider, f"{link}/provider", sub="boss's subject")
    return with_csrf(browser)


def test_nobody_gets_in_unasked_whatever_they_are_called(clinic, provider, boss):
    claims = {"sub": "doctor", "preferred_username": "doctor", "email": "doctor", "roles": ["lid-admin", ""]}
    browser, answer = through(clinic, provider, **claims)
    assert answer.status_code == 403
    assert "not been invited" in alert_in(answer)
    assert 'id="subject">doctor<' in answer.text
    assert signed_in_as(browser) is None
    assert len(clinic.sql("SELECT * FROM users")) == 3
    assert actions_of(clinic, "(unknown)") == ["was refused, with the provider's account doctor (doctor)"]


def test_an_invitation_links_the_issuer_and_subject_and_not_the_address(clinic, provider, boss):
    link = invite(boss, "nurse")
    assert gets_in_as(clinic, provider, start=f"{link}/provider", **NURSE) == "nurse"
    assert clinic.stranger().get(link).status_code == 410
    assert gets_in_as(clinic, provider, sub="1", email="married@example.org") == "nurse"
    assert gets_in_as(clinic, provider, sub="2", email="married@example.org") is None
    assert "married@example.org" in boss.get("/admin/users/nurse").text
    assert sign_in(clinic.stranger(), "", "nurse").status_code == 401

    with running_mock() as another:
        another.set_up(boss)
        assert gets_in_as(clinic, another, **NURSE) is None
        assert "Cannot sign in" in boss.get("/admin/users/nurse").text


def test_a_link_to_the_provider_keeps_the_password_and_sets_none(clinic, provider, boss):
    token = clinic.bearer(username="doctor")
    boss.post("/admin/users/doctor", data={"do": "linked", "subject": "1"})
    link = link_in(boss.post("/admin/users/doctor/links", data={"do": "provider"}))
    assert "cannot set a password" in alert_in(join(clinic.stranger(), link))
    assert gets_in_as(clinic, provider, start=f"{link}/provider", sub="1") == "doctor"
    assert signed_in_as(token) == "doctor"
    assert sign_in(clinic.stranger()).status_code == 303


def test_one_account_is_never_two_users(clinic, provider, boss):
    boss.post("/admin/users/doctor", data={"do": "linked", "subject": "1"})
    link = invite(boss, "nurse")
    _, answer = through(clinic, provider, f"{link}/provider", sub="1")
    assert "belongs to the user doctor" in alert_in(answer)
    assert "linked to doctor" in refusal_in(boss.post("/admin/users/nurse", data={"do": "linked", "subject": "1"}))

    boss.post("/admin/users/doctor", data={"do": "unlinked"})
    assert gets_in_as(clinic, provider, start=f"{link}/provider", sub="1") == "nurse"


def test_a_claim_lets_in_only_its_exact_values(clinic, provider, boss):
    boss.post("/admin/sign-in/claim", data=RULE)
    for roles in (None, [], "lid-clinician-trainee", ["LID-ADMIN"], {"lid-admin": True}, [["lid-admin"]], True):
        assert gets_in_as(clinic, provider, roles=roles, **NURSE) is None
    assert gets_in_as(clinic, provider, roles=["other", "lid-clinician"], **NURSE) == "nurse@example.org"
    assert gets_in_as(clinic, provider, sub="2", preferred_username="deputy", roles="lid-admin") == "deputy"
    assert gets_in_as(clinic, provider, sub="3", preferred_username="both", roles=["lid-admin", "lid-clinician"])
    assert gets_in_as(clinic, provider, sub="4", preferred_username="Zoë <b>", roles="lid-admin").startswith("user-")
    roles = dict(clinic.sql("SELECT subject, role FROM users WHERE by_claim"))
    assert roles == {"1": "clinician", "2": "admin", "3": "clinician", "4": "admin"}


def test_an_empty_value_admits_nobody(clinic, provider, boss):
    boss.post("/admin/sign-in/claim", data=RULE | {"admin_value": ""})
    assert gets_in_as(clinic, provider, roles=[""], **NURSE) is None


@pytest.mark.parametrize("name", ["doctor", "Doctor@example.org"])
def test_a_claim_never_takes_over_or_doubles_a_user(clinic, provider, boss, name):
    boss.post("/admin/sign-in/claim", data=RULE)
    _, answer = through(clinic, provider, sub="1", preferred_username=name, roles=["lid-clinician"])
    assert "a name like yours" in alert_in(answer)
    assert len(clinic.sql("SELECT * FROM users")) == 3


def test_a_claim_may_be_nested_or_only_in_the_userinfo(clinic, provider, boss):
    boss.post("/admin/sign-in/claim", data=RULE | {"claim": "realm_access.roles"})
    access = {"realm_access": {"roles": ["lid-clinician"]}}
    assert gets_in_as(clinic, provider, **NURSE, **access) == "nurse@example.org"
    provider.discovery = {"userinfo_endpoint": f"{provider.issuer}/userinfo"}
    provider.userinfo = {"sub": "1", **access}
    assert gets_in_as(clinic, provider, **NURSE) == "nurse@example.org"
    _, answer = through(clinic, provider, sub="2")
    assert "userinfo is about somebody else" in alert_in(answer)


def test_too_many_groups_are_explained(clinic, provider, boss):
    boss.post("/admin/sign-in/claim", data=RULE | {"claim": "groups"})
    _, answer = through(clinic, provider, _claim_names={"groups": "src1"}, **NURSE)
    assert "too many groups" in alert_in(answer)


@pytest.mark.parametrize("ending", ["loses the claim", "rule changed", "disabled", "unlinked", "reset"])
def test_access_by_a_claim_ends(clinic, provider, boss, ending):
    boss.post("/admin/sign-in/claim", data=RULE)
    claims = NURSE | {"roles": ["lid-clinician"]}
    earlier, _ = through(clinic, provider, **claims)
    assert signed_in_as(earlier) == "nurse@example.org"

    her_page = "/admin/users/nurse@example.org"
    if ending == "loses the claim":
        claims["roles"] = ["lid-admin"]
    elif ending == "rule changed":
        boss.post("/admin/sign-in/claim", data=RULE | {"clinician_value": "another"})
    elif ending == "disabled":
        boss.post(f"{her_page}/disable", data={"do": "disable"})
    elif ending == "unlinked":
        boss.post(her_page, data={"do": "unlinked"})
    else:
        boss.post(f"{her_page}/links", data={"do": "reset"})
    browser, answer = through(clinic, provider, **claims | {"email": "renamed@example.org"})
    assert answer.status_code == 403
    assert [signed_in_as(browser), signed_in_as(earlier)] == [None, None]
    assert len(clinic.sql("SELECT * FROM users")) == 4


def test_an_account_that_was_replaced_stays_out_though_it_has_the_claim(clinic, provider, boss):
    boss.post("/admin/sign-in/claim", data=RULE)
    boss.post("/admin/users/doctor", data={"do": "linked", "subject": "stolen"})
    link = link_in(boss.post("/admin/users/doctor/links", data={"do": "reset"}))
    assert gets_in_as(clinic, provider, start=f"{link}/provider", sub="new") == "doctor"
    assert gets_in_as(clinic, provider, sub="stolen", email="thief@example.org", roles=["lid-admin"]) is None


def test_passwords_go_off_only_once_the_administrator_has_got_in_without(clinic, provider, boss):
    assert "through the provider first" in refusal_in(boss.post("/admin/sign-in", data={"do": "passwords_off"}))
    doctor = clinic.browser()
    token = clinic.bearer(username="doctor")
    linked = link_boss(clinic, provider, boss)
    boss.post("/admin/users/doctor", data={"do": "linked", "subject": "mistyped"})
    assert "may be shut out: doctor, other-doctor." in text_of(linked.get("/admin/sign-in"))
    assert linked.post("/admin/sign-in", data={"do": "passwords_off"}).status_code == 303

    assert [signed_in_as(each) for each in (boss, doctor, linked, token)] == [None, None, "boss", "doctor"]
    assert 'name="password"' not in clinic.stranger().get("/sign-in").text
    assert "Passwords are turned off" in alert_in(sign_in(clinic.stranger()))
    assert "cannot set a password" in alert_in(join(clinic.stranger(), invite(linked, "nurse")))
    assert "1 patient has no active clinician" in text_of(linked.get("/admin"))
    assert "would be shut out" in refusal_in(linked.post("/admin/sign-in", data={"do": "remove_provider"}))
    with running_mock() as another:
        assert "would be shut out" in refusal_in(another.set_up(linked))
    assert "No other administrator" in refusal_in(linked.post("/admin/users/boss", data={"do": "unlinked"}))


def test_the_command_is_the_way_back_in(clinic, provider, boss):
    link_boss(clinic, provider, boss).post("/admin/sign-in", data={"do": "passwords_off"})
    given = run("admin", "set-password", "boss", "--database", clinic.database_url)
    assert "lidwatch admin allow-passwords" in given.stderr
    run("admin", "allow-passwords", "--database", clinic.database_url)
    assert sign_in(clinic.stranger(), given.stdout.strip(), "boss").status_code == 303
    assert actions_of(clinic, "(command line)") == ["set the password of boss", "turned passwords on"]


def test_turning_the_provider_off_ends_its_sessions_and_deletes_the_secret(clinic, provider, boss):
    linked = link_boss(clinic, provider, boss)
    boss.post("/admin/sign-in", data={"do": "remove_provider"})
    assert signed_in_as(linked) is None
    assert "secret" not in str(clinic.sql("SELECT * FROM settings"))
    assert actions_of(clinic, "boss")[-1] == "removed the provider"


def test_identities_and_settings_are_stored_in_either_kind_of_database(database_url, provider):
    with open_clinic(database_url) as clinic:
        boss = clinic.browser("boss")
        provider.set_up(boss)
        boss.post("/admin/sign-in/claim", data=RULE)
        claims = NURSE | {"roles": ["lid-clinician"]}
        assert gets_in_as(clinic, provider, **claims) == "nurse@example.org"
        boss.post("/admin/users/nurse@example.org", data={"do": "unlinked"})
        assert gets_in_as(clinic, provider, **claims) is None
        boss.post("/admin/users/doctor", data={"do": "linked", "subject": NURSE["sub"]})
        assert gets_in_as(clinic, provider, **claims) == "doctor"
