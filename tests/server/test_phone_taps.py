"""What a phone sends: a dose that may be a repeat, and the removal of a diary answer."""

from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

from tests.clinic import csrf_in
from tests.server.test_phone_linking import linked_by, print_out


def tap(minutes_ago=0, **fields):
    now = datetime.now(UTC)
    return {"time": (now - timedelta(minutes=minutes_ago)).isoformat(), "sent": now.isoformat(), **fields}


def test_a_dose_near_one_that_the_phone_has_not_seen_is_held_back(clinic):
    phone = clinic.phone()

    def put(dose_id, body):
        return phone.put(f"/api/v1/me/doses/{dose_id}", json=body).status_code

    assert put("long-ago", tap(90, seen_doses=[])) == 200
    assert put("first", tap(seen_doses=[])) == 200
    assert put("second", tap(seen_doses=["long-ago"])) == 409
    assert clinic.sql("SELECT id FROM doses WHERE id = 'second'") == []
    assert put("second", tap(seen_doses=["first"])) == 200
    assert put("first", tap(seen_doses=[])) == 200  # Sent again, since its answer was lost
    assert put("from-an-older-page", tap()) == 200
    assert clinic.sql("SELECT count(*) FROM doses") == [(4,)]


def test_of_phones_that_press_at_once_only_one_is_not_asked(clinic):
    several = [clinic.phone() for _ in range(4)]

    def put(number):
        return several[number].put(f"/api/v1/me/doses/{number}", json=tap(seen_doses=[])).status_code

    with ThreadPoolExecutor(len(several)) as pool:
        assert sorted(pool.map(put, range(len(several)))) == [200, 409, 409, 409]


def test_a_phone_removes_only_its_own_patients_answer(clinic):
    clinic.browser().post(f"{clinic.pages}/diary", data={"on": "true"})
    phone = clinic.phone()
    phone.put("/api/v1/me/diary/a", json=tap(answer="good")).raise_for_status()
    others = linked_by(clinic, print_out(clinic, clinic.other))
    others.delete("/api/v1/me/diary/a", headers={"X-CSRF-Token": csrf_in(others.get("/me"))}).raise_for_status()
    assert clinic.sql("SELECT id FROM diary WHERE removed IS NULL") == [("a",)]

    for _ in range(2):
        assert phone.delete("/api/v1/me/diary/a").json() == {"id": "a"}
    assert clinic.sql("SELECT id FROM diary WHERE removed IS NULL") == []
