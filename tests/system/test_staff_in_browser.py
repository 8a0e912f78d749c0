"""An administrator, a nurse and a leaver, in real Chromium, and with a real OpenID provider."""

from contextlib import ExitStack
from urllib.parse import urlsplit

import pyotp
import pytest
from playwright.sync_api import expect

from benchmarks.parts.browser import running_chromium
from tests.clinic import PASSWORD
from tests.staff import NEW_PASSWORD, add_team
from tests.system.real_provider import CLIENT_ID, CLIENT_SECRET, running_provider
from tests.system.test_browser import open_page, sign_in  # noqa: F401
from tests.system.test_forms_in_a_browser import stored
from tests.system.test_page_widths import faults_of

pytestmark = pytest.mark.system
ACCOUNTS = {
    "u-1": {"email": "boss@example.org"},
    "u-2": {"email": "nurse@example.org"},
    "u-3": {"email": "registrar@example.org", "roles": ["lid-clinician"]},
}


def press(within, name, role="button"):
    control = within.get_by_role(role, name=name)
    with control.page.expect_navigation():
        control.click()


def follow(page, name):
    press(page, name, "link")


def looks_right(page):
    """The page fits every width, and is accessible."""
    assert faults_of(page, page.url) == []
    page.evaluate("document.documentElement.style.fontSize = ''")


def signed_in(page, username):
    sign_in(page, username)
    expect(page.get_by_role("button", name="Sign out")).to_be_visible()
    return page


def invite(boss, username):
    boss.goto("/admin/users")
    boss.get_by_label("Username").fill(username)
    press(boss, "Make an invitation")
    return boss.locator("#link").inner_text()


def scan(page):
    """Gives the page the first code of a new app, and returns the app."""
    app = pyotp.TOTP(page.locator("#key").inner_text().replace(" ", ""))
    page.get_by_label("Code that the new app shows").fill(app.now())
    return app


def test_a_nurse_joins_and_takes_over_from_a_leaver(small_clinic, open_page):  # noqa: F811
    boss = signed_in(open_page(permissions=["clipboard-read", "clipboard-write"]), "boss")
    link = invite(boss, "nurse")
    looks_right(boss)
    boss.get_by_role("button", name="Copy the link").click()
    expect(boss.get_by_role("button", name="Copied")).to_be_visible()
    assert boss.evaluate("navigator.clipboard.readText()") == link
    boss.reload()
    expect(boss.get_by_text("Their link works until")).to_be_visible()

    nurse = open_page()
    nurse.goto(link)
    looks_right(nurse)
    nurse.get_by_label("New password").fill(NEW_PASSWORD)
    nurse.get_by_label("The same again").fill(NEW_PASSWORD)
    press(nurse, "Save it, and sign in")
    expect(nurse.get_by_text("Nobody is in your care yet.")).to_be_visible()

    add_team(small_clinic, "Ward 5", "nurse")
    other = signed_in(open_page(), "other-doctor")
    other.goto(f"/patients/{small_clinic.other.id}/set-up")
    other.get_by_label("Share with").select_option("Ward 5")
    other.get_by_label("Last day").fill("2199-01-01")
    press(other, "Share")
    expect(other.get_by_role("row", name="Ward 5")).to_contain_text("The end of Tue 1 Jan 2199")

    leaver = signed_in(open_page(), "doctor")
    boss.goto("/admin/users/doctor")
    follow(boss, "Disable")
    boss.get_by_label("Who takes over").select_option("nurse")
    press(boss, "Disable")
    expect(boss.get_by_role("status")).to_contain_text("The user is disabled")
    follow(leaver, "Study 001")
    expect(leaver.get_by_role("heading", name="Sign in")).to_be_visible()

    nurse.reload()
    follow(nurse, "My team's")
    expect(nurse.get_by_role("rowheader")).to_have_text(["Study 002 Yours until Tue 1 Jan 2199"])
    follow(nurse, "Mine")
    expect(nurse.get_by_role("rowheader")).to_have_text(["Study 001"])

    follow(boss, "Their entries in the audit log")
    with boss.expect_download() as download:
        boss.get_by_role("link", name="Export").click()
    assert f"boss,took care from doctor,{small_clinic.patient.id},Study 001" in download.value.path().read_text()


def test_a_second_factor_is_set_up_required_and_used(small_clinic, open_page):  # noqa: F811
    boss = signed_in(open_page(), "boss")
    follow(boss, "Account")
    follow(boss, "Set up a second factor")
    secret = scan(boss).secret
    boss.get_by_label("Present password").fill("a slip")
    press(boss, "Turn it on")
    expect(boss.get_by_role("alert")).to_have_text("That is not your present password.")
    assert scan(boss).secret == secret
    assert secret not in stored(boss)
    assert "new_code" not in stored(boss)
    boss.get_by_label("Present password").fill(PASSWORD)
    press(boss, "Turn it on")
    follow(boss, "I have kept them")
    looks_right(boss)

    boss.goto("/admin/sign-in")
    boss.get_by_text("Require a second factor", exact=True).click()
    press(boss, "Yes, require")
    expect(boss.get_by_text("a second factor is required")).to_be_visible()

    doctor = open_page()
    sign_in(doctor, "doctor")
    expect(doctor.get_by_role("heading", name="Set up a second factor")).to_be_visible()
    looks_right(doctor)
    scan(doctor)
    press(doctor, "Turn it on, and sign in")
    looks_right(doctor)
    recovery_code = doctor.locator("#recovery-codes li").first.inner_text()
    follow(doctor, "I have kept them")
    press(doctor, "Sign out")

    sign_in(doctor, "doctor")
    doctor.get_by_label("Code from your authenticator app").fill(recovery_code)
    looks_right(doctor)
    press(doctor, "Sign in")
    expect(doctor.get_by_text("You have 9 recovery codes left.")).to_be_visible()


@pytest.fixture
def open_anywhere(small_clinic):
    """Opens pages that may also visit the provider, but nothing beyond this machine."""
    complaints = []
    hosts = set()
    with running_chromium() as browser:

        def new():
            page = browser.new_context(base_url=small_clinic.url).new_page()
            page.on("pageerror", lambda error: complaints.append(error))
            page.on("request", lambda request: hosts.add(urlsplit(request.url).hostname))
            return page

        yield new
    assert complaints == []
    assert hosts == {"127.0.0.1"}


def continue_as(page, account):
    follow(page, "Continue with Trust ID")
    page.get_by_label("Account").fill(account)
    press(page, "Continue")


def enter_provider(boss, issuer):
    boss.goto("/admin/sign-in")
    boss.get_by_label("Name that staff know it by").fill("Trust ID")
    boss.get_by_label("Issuer").fill(issuer)
    boss.get_by_label("Client id").fill(CLIENT_ID)
    boss.get_by_label("Further scopes").fill("roles")
    boss.get_by_label("Client secret").fill("mistyped")
    boss.get_by_role("button", name="Save the provider").click()
    expect(boss.locator(".refusal")).to_contain_text("the provider refuses it")
    boss.get_by_label("Client secret").fill(CLIENT_SECRET)
    press(boss, "Save the provider")
    expect(boss.get_by_role("status")).to_contain_text("The provider answers.")


def test_staff_sign_in_through_a_real_provider(small_clinic, open_anywhere, tmp_path):
    with ExitStack() as running:
        issuer = running.enter_context(running_provider(tmp_path, small_clinic.url, ACCOUNTS))
        boss = signed_in(open_anywhere(), "boss")
        enter_provider(boss, issuer)
        follow(boss, "your page")
        press(boss, "Make a link for yourself")
        follow(boss, "Open it now")
        continue_as(boss, "u-1")
        boss.goto("/admin/sign-in")
        boss.get_by_text("Turn off passwords", exact=True).click()
        press(boss, "Yes, turn off passwords")

        # Uninvited, and then invited
        nurse = open_anywhere()
        nurse.goto("/")
        expect(nurse.get_by_label("Password")).to_have_count(0)
        continue_as(nurse, "u-2")
        expect(nurse.get_by_role("alert")).to_contain_text("You have not been invited.")
        looks_right(nurse)
        nurse.goto(invite(boss, "nurse"))
        continue_as(nurse, "u-2")
        expect(nurse.locator("[data-user]")).to_have_text("nurse")

        # The next person at the nurse's computer is asked who they are, and gets in by a claim.
        boss.goto("/admin/sign-in")
        boss.get_by_label("Claim, such as").fill("roles")
        boss.get_by_label("Value for clinicians").fill("lid-clinician")
        press(boss, "Save the claim")
        press(nurse, "Sign out")
        follow(nurse, "Continue with Trust ID")
        press(nurse, "Cancel")
        expect(nurse.get_by_role("alert")).to_contain_text("Trust ID did not sign you in.")
        continue_as(nurse, "u-3")
        expect(nurse.locator("[data-user]")).to_have_text("registrar@example.org")

        running.close()
        returning = open_anywhere()
        returning.goto("/")
        follow(returning, "Continue with Trust ID")
        expect(returning.get_by_role("alert")).to_contain_text("Trust ID is not answering")
        assert small_clinic.gateway().post(f"{small_clinic.api}/epochs", json={"epochs": []}).status_code == 200

        # It comes back with another key.
        running.enter_context(running_provider(tmp_path, small_clinic.url, ACCOUNTS, urlsplit(issuer).port))
        continue_as(returning, "u-2")
        expect(returning.locator("[data-user]")).to_have_text("nurse")

        boss.goto("/admin/users/nurse/disable")
        press(boss, "Disable")
        returning.reload()
        continue_as(returning, "u-2")
        expect(returning.get_by_role("alert")).to_contain_text("Your account is disabled.")
