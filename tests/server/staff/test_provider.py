"""Signing in through an OpenID provider that is made to go wrong in each way."""

import base64
import json
import logging
import time
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import parse_qs, urlsplit

import pytest
from joserfc import jwt
from joserfc.jwk import OctKey, RSAKey

from server.auth.openid import calls
from tests.forms import refusal_in
from tests.mock_provider import CLIENT_ID, CLIENT_SECRET, new_key
from tests.staff import actions_of, alert_in, sign_in, signed_in_as, with_csrf

SUB = "doctor's subject"
BACK = "/sign-in/provider/back"
DISCOVERY = "/.well-known/openid-configuration"


@pytest.fixture
def browser(small_clinic, provider):
    """A stranger's, at a clinic whose doctor is linked to the provider."""
    boss = small_clinic.browser("boss")
    assert provider.set_up(boss).status_code == 303
    assert boss.post("/admin/users/doctor", data={"do": "linked", "subject": SUB}).status_code == 303
    provider.asked.clear()
    return small_clinic.stranger()


def asked_by(browser):
    return parse_qs(urlsplit(browser.get("/sign-in/provider").headers["location"]).query)


def test_it_is_off_by_default(small_clinic):
    client = small_clinic.stranger()
    assert "Continue with" not in client.get("/sign-in").text
    assert client.get("/sign-in/provider").headers["location"] == "/sign-in"
    assert client.get(BACK, params={"code": "a", "state": "b"}).status_code == 400


def test_the_code_flow_with_pkce(small_clinic, provider, browser):
    asked = asked_by(browser)
    assert asked["response_type"] == ["code"]
    assert asked["code_challenge_method"] == ["S256"]
    assert asked["redirect_uri"] == [small_clinic.url + BACK]
    assert asked["state"] != asked_by(browser)["state"]
    assert asked["prompt"] == ["login"]

    wanted = f"{small_clinic.pages}/schedule"
    answer = provider.sign_in(browser, f"/sign-in/provider?next={wanted}", sub=SUB, amr=["pwd", "mfa"])
    assert answer.headers["location"] == wanted
    assert signed_in_as(browser) == "doctor"
    assert actions_of(small_clinic, "doctor") == ["signed in through the provider, which reported a second factor"]


def test_it_leads_only_to_our_own_pages(provider, browser):
    answer = provider.sign_in(browser, "/sign-in/provider?next=//elsewhere.invalid", sub=SUB)
    assert answer.headers["location"] == "/"


@pytest.mark.parametrize(
    ("claims", "cause"),
    [
        ({"iss": "https://elsewhere.invalid"}, "from another issuer"),
        ({"iss": None}, "from another issuer"),
        ({"aud": "another client"}, "meant for another client"),
        ({"aud": [CLIENT_ID, "another client"]}, "meant for another client"),
        ({"azp": "another client"}, "meant for another client"),
        ({"nonce": "another"}, "another attempt"),
        ({"nonce": None}, "another attempt"),
        ({"exp": 1_700_000_000}, "has expired"),
        ({"exp": None}, "lacks a sound claim"),
        ({"exp": "never"}, "lacks a sound claim"),
        ({"nbf": 9_000_000_000}, "dated ahead"),
        ({"auth_time": 0}, "did not ask who was there"),
        ({"auth_time": 1_700_000_000}, "did not ask who was there"),
        ({"at_hash": "another token's"}, "lacks a sound claim"),
        ({"sub": None}, "lacks a sound claim"),
        ({"sub": ""}, "names nobody"),
        ({"sub": 7}, "lacks a sound claim"),
        ({"sub": "a\0"}, "names nobody"),
    ],
)
def test_a_wrong_token_is_refused(small_clinic, provider, browser, claims, cause):
    answer = provider.sign_in(browser, **{"sub": SUB} | claims)
    assert answer.status_code == 502
    assert cause in alert_in(answer)
    assert signed_in_as(browser) is None
    assert cause in actions_of(small_clinic, "(unknown)")[0]


def test_clocks_may_differ_by_a_minute_but_not_two(provider, browser):
    assert provider.sign_in(browser, sub=SUB, exp=int(time.time()) - 120).status_code == 502
    assert provider.sign_in(browser, sub=SUB, iat=int(time.time()) + 45).status_code == 303


def test_a_wrong_state_never_reaches_the_provider(small_clinic, provider, browser):
    reply = provider.approve(browser.get("/sign-in/provider").headers["location"], sub=SUB)
    victim = small_clinic.stranger()
    victim.get("/sign-in/provider")
    for client, query in [(browser, reply | {"state": "another"}), (browser, {"code": reply["code"]}), (victim, reply)]:
        assert "began in another browser" in alert_in(client.get(BACK, params=query))
        assert signed_in_as(client) is None
    assert "/token" not in provider.asked
    assert actions_of(small_clinic, "(unknown)") == ["came from the provider with a wrong state"]


def test_a_stolen_code_is_no_use_in_another_attempt(small_clinic, provider, browser):
    stolen = provider.approve(browser.get("/sign-in/provider").headers["location"], sub=SUB)["code"]
    thief = small_clinic.stranger()
    answer = thief.get(BACK, params={"code": stolen, "state": asked_by(thief)["state"][0]})
    assert "invalid_grant" in alert_in(answer)
    assert signed_in_as(thief) is None


def test_two_tabs_both_work_and_each_only_once(provider, browser):
    replies = [provider.approve(browser.get("/sign-in/provider").headers["location"], sub=SUB) for _ in range(2)]
    assert [browser.get(BACK, params=reply).status_code for reply in replies * 2] == [303, 303, 400, 400]


@pytest.mark.parametrize("named", [{"iss": "https://elsewhere.invalid"}, {}])
def test_an_answer_must_name_our_issuer_if_the_provider_says_that_it_will(provider, browser, named):
    provider.discovery = {"authorization_response_iss_parameter_supported": True}
    reply = provider.approve(browser.get("/sign-in/provider").headers["location"], sub=SUB)
    assert "came from another issuer" in alert_in(browser.get(BACK, params=reply | named))


@pytest.mark.parametrize("kid", ["first", "second"])
def test_a_changed_key_works_at_once_and_the_old_one_never_again(small_clinic, provider, browser, kid):
    assert provider.sign_in(browser, sub=SUB).status_code == 303
    provider.published_key = new_key(kid)
    assert "not signed with any key" in alert_in(provider.sign_in(small_clinic.stranger(), sub=SUB))
    provider.signing_key = provider.published_key
    assert provider.sign_in(small_clinic.stranger(), sub=SUB).status_code == 303


def unsigned(claims):
    parts = [base64.urlsafe_b64encode(json.dumps(part).encode()).rstrip(b"=") for part in ({"alg": "none"}, claims)]
    return b".".join([*parts, b""]).decode()


def signed_with_the_secret(claims):
    return jwt.encode({"alg": "HS256", "kid": "first"}, claims, OctKey.import_key(CLIENT_SECRET))


@pytest.mark.parametrize("sign", [unsigned, signed_with_the_secret, lambda _: "a.b.c", lambda _: None])
def test_only_the_providers_own_signature_counts(provider, browser, sign):
    provider.sign = sign
    assert provider.sign_in(browser, sub=SUB).status_code == 502
    assert signed_in_as(browser) is None


def test_an_access_token_is_no_id_token(provider, browser):
    provider.sign = lambda claims: jwt.encode({"alg": "ES256", "typ": "at+jwt"}, claims, provider.signing_key)
    assert "another kind of token" in alert_in(provider.sign_in(browser, sub=SUB))


@pytest.mark.filterwarnings("ignore:Key size")
@pytest.mark.parametrize(("bits", "status"), [(1024, 502), (2048, 303)])
def test_a_short_key_is_not_trusted(provider, browser, bits, status):
    provider.published_key = RSAKey.generate_key(bits)
    provider.sign = lambda claims: jwt.encode({"alg": "RS256"}, claims, provider.published_key)
    assert provider.sign_in(browser, sub=SUB).status_code == status


@pytest.mark.parametrize("path", ["/token", "/keys"])
@pytest.mark.parametrize(
    ("broken", "status"),
    [((503, "Busy"), 503), ((302, ""), 502), ((200, "<html>"), 502), ((200, "[]"), 502), ((200, '{"keys": 1}'), 502)],
)
def test_a_provider_that_fails_halfway_is_said_to(provider, browser, path, broken, status):
    provider.broken[path] = broken
    answer = provider.sign_in(browser, sub=SUB)
    assert answer.status_code == status
    assert "Trust ID" in alert_in(answer)


def test_a_mistyped_secret_is_not_saved(small_clinic, provider, browser):
    refused = provider.set_up(small_clinic.browser("boss"), client_secret="mistyped")
    assert "the provider refuses it with this client id" in refusal_in(refused)
    assert provider.sign_in(browser, sub=SUB).status_code == 303


@pytest.mark.parametrize(("status", "words"), [(401, "refuses it"), (503, "answered with the status 503")])
def test_a_secret_that_cannot_be_tried_is_not_saved(small_clinic, provider, status, words):
    provider.broken["/token"] = (status, "")
    assert words in refusal_in(provider.set_up(small_clinic.browser("boss")))


def test_a_secret_that_has_expired_is_named_and_never_shown_or_logged(small_clinic, provider, browser, caplog):
    provider.broken["/token"] = (401, '{"error": "invalid_client"}')
    with caplog.at_level(logging.DEBUG, "server"):
        assert "refused lidwatch's client id or secret" in alert_in(provider.sign_in(browser, sub=SUB))
    assert "client id or secret" in caplog.text
    boss = small_clinic.browser("boss")
    for text in (caplog.text, boss.get("/admin/sign-in").text, boss.get("/admin/audit.csv").text):
        assert "+ secret" not in text


def test_a_provider_may_want_the_secret_in_the_form(provider, browser):
    provider.discovery = {"token_endpoint_auth_methods_supported": ["client_secret_post"]}
    assert provider.sign_in(browser, sub=SUB).status_code == 303


def test_the_providers_own_words_are_never_shown(browser):
    reply = {"state": asked_by(browser)["state"][0], "error": "Call 555", "error_description": "Call 555"}
    assert "555" not in alert_in(browser.get(BACK, params=reply))


def test_while_the_provider_hangs_everything_else_carries_on(small_clinic, provider, browser, monkeypatch):
    provider.sign_in(browser, sub=SUB)
    provider.asked.clear()
    provider.gate.clear()
    monkeypatch.setattr(calls, "TIMEOUT_S", 60)
    strangers = [small_clinic.stranger() for _ in range(60)]  # More than the server has threads
    with ThreadPoolExecutor(len(strangers)) as pool:
        waiting = [pool.submit(each.get, "/sign-in/provider") for each in strangers]
        while not provider.asked:
            time.sleep(0.01)
        assert small_clinic.gateway().post(f"{small_clinic.api}/epochs", json={"epochs": []}).status_code == 200
        assert small_clinic.phone().get("/me").status_code == 200
        assert small_clinic.stranger().get("/health/ready").status_code == 200
        assert signed_in_as(browser) == "doctor"
        assert sign_in(small_clinic.stranger()).status_code == 303
        assert provider.asked == [DISCOVERY]
        provider.gate.set()
    assert {each.result().status_code for each in waiting} == {303}


def test_a_provider_that_does_not_answer_is_said_to_be_down(provider, browser, monkeypatch):
    monkeypatch.setattr(calls, "TIMEOUT_S", 0.2)
    provider.gate.clear()
    answer = browser.get("/sign-in/provider")
    assert answer.status_code == 503
    assert alert_in(answer).startswith("Trust ID is not answering")
    assert 'name="password"' in answer.text


def test_another_site_cannot_start_a_sign_in(browser):
    answer = browser.get("/sign-in/provider", headers={"Sec-Fetch-Site": "cross-site"})
    assert answer.headers["location"] == "/sign-in"


def test_signing_out_says_what_it_does_not_end(provider, browser):
    provider.sign_in(browser, sub=SUB)
    with_csrf(browser).post("/sign-out")
    assert "but not of your organisation" in browser.get("/sign-in").text


@pytest.mark.parametrize(
    ("discovery", "words"),
    [
        ({"issuer": "https://elsewhere.invalid"}, "it calls itself https://elsewhere.invalid"),
        ({"issuer": "https://elsewhere.invalid/{tenantid}/v2.0"}, "only one tenant's"),
        ({"token_endpoint": "http://elsewhere.invalid/token"}, "token_endpoint is not an HTTPS address"),
        ({"authorization_endpoint": "javascript:alert(1)"}, "not an HTTPS address"),
        ({"jwks_uri": None}, "has no jwks_uri"),
        ({"code_challenge_methods_supported": ["plain"]}, "PKCE"),
        ({"token_endpoint_auth_methods_supported": ["private_key_jwt"]}, "does not accept a client secret"),
    ],
)
def test_a_provider_that_cannot_be_used_is_not_saved(small_clinic, provider, discovery, words):
    provider.discovery = discovery
    assert words in refusal_in(provider.set_up(small_clinic.browser("boss")))
    assert small_clinic.sql("SELECT * FROM settings") == []


@pytest.mark.parametrize("issuer", ["http://a.invalid", "a.invalid", "https://", "https://a:b@c.invalid", "https://["])
def test_an_issuer_needs_https(small_clinic, provider, issuer):
    assert "begins with https://" in refusal_in(provider.set_up(small_clinic.browser("boss"), issuer=issuer))


def test_the_stored_secret_is_kept_only_for_the_same_client(small_clinic, provider, browser):
    boss = small_clinic.browser("boss")
    assert "Client secret: fill it in" in refusal_in(provider.set_up(boss, client_id="another", client_secret=""))
    provider.set_up(boss, provider_name="Renamed", issuer=f" {provider.issuer}{DISCOVERY} ", client_secret="")
    assert "Continue with Renamed" in browser.get("/sign-in").text
    assert provider.sign_in(browser, sub=SUB).status_code == 303
