"""What staff do to sign in, and what administrators do to them, over HTTP."""

import html
import re
import time

import pyotp

from server.storage import users
from tests.clinic import PASSWORD, PASSWORD_HASH, csrf_in

NEW_PASSWORD = "otter marmalade viaduct"


def add_user(clinic, username, role="clinician"):
    with clinic.database.writing() as connection:
        users.add(connection, users.User(username, role, PASSWORD_HASH))


def add_team(clinic, name, *members):
    """Returns the key by which forms name it."""
    boss = clinic.browser("boss")
    assert boss.post("/admin/teams", data={"team_name": name}).status_code == 303
    [(number,)] = clinic.sql("SELECT max(number) FROM teams")
    for member in members:
        assert boss.post(f"/admin/teams/{number}", data={"do": "add", "member": member}).status_code == 303
    return f"team:{number}"


def post_open_form(client, path, **fields):
    """Sends a form that needs no sign-in."""
    token = csrf_in(client.get("/sign-in"))
    return client.post(path, data={"csrf": token, **fields}, headers={"X-CSRF-Token": token})


def sign_in(client, password=PASSWORD, username="doctor", **fields):
    return post_open_form(client, "/sign-in", username=username, password=password, **fields)


def give_code(client, code, **fields):
    return post_open_form(client, "/sign-in/code", code=code, **fields)


def join(client, link, password=NEW_PASSWORD):
    return post_open_form(client, link, new_password=password, again=password)


def signed_in_as(client):
    """The user whose pages this client is shown, or None."""
    shown = re.search(r'data-user="([^"]*)"', client.get("/account").text)
    return shown and shown[1]


def with_csrf(client):
    """The client, sending the CSRF token of its present session."""
    client.headers["X-CSRF-Token"] = csrf_in(client.get("/account"))
    return client


def link_in(response):
    return re.search(r'id="link">http://[^/]+([^<]+)<', response.text)[1]


def invite(boss, username, role="clinician"):
    return link_in(boss.post("/admin/users", data={"username": username, "role": role}))


def alert_in(response):
    return html.unescape(re.search(r'role="alert"[^>]*>(.*?)</p>', response.text)[1])


def text_of(response):
    """A page's words, with single spaces."""
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", response.text)).split())


def actions_of(clinic, actor):
    """What the audit log says that this actor did, but for looking."""
    logged = clinic.sql(f"SELECT action FROM audit WHERE actor = '{actor}' ORDER BY number")
    return [action for (action,) in logged if not action.startswith(("saw ", "listed "))]


class App:
    """An authenticator app that has scanned the secret on a page."""

    def __init__(self, page):
        self.secret = re.search(r'id="key">([\w ]+)<', page.text)[1].replace(" ", "")
        self.recovery_codes = []

    def code(self, steps_ahead=0):
        return pyotp.TOTP(self.secret).at(time.time() + 30 * steps_ahead)

    def keep_codes(self, page):
        self.recovery_codes = re.findall(r"<li><code>([\w-]+)</code>", page.text)


def set_up_app(clinic, username="doctor"):
    """Gives a user a second factor, none of whose codes is spent. Returns the app, and the browser that did it."""
    browser = clinic.browser(username)
    app = App(browser.get("/account/second-factor"))
    form = {"new_code": app.code(), "password": PASSWORD}
    app.keep_codes(browser.post("/account/second-factor", data=form).raise_for_status())
    clinic.sql("UPDATE users SET totp_step = 0")
    return app, with_csrf(browser)
