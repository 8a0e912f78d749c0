import json
import zipfile
from datetime import UTC, datetime

from server.services import whole_record
from tests.days import at, stretch
from tests.server.test_medication_and_compare import text


def test_time_that_is_left_out_stays_visible_is_said_everywhere_and_comes_back(clinic):
    clinic.upload(stretch(at("2026-01-05 08:00"), ("calm", 120), (3, 60), ("calm", 600)))
    doctor, api, path = clinic.browser(), f"{clinic.api}/days/2026-01-05", f"{clinic.pages}/days/2026-01-05/notes/a"
    form, before = {"start": "10:00", "until": "10:45", "text": "=<b>gardening"}, doctor.get(api).json()
    doctor.post(path, data=form)
    assert doctor.get(api).json()["days"] == before["days"]
    doctor.post(path, data=form | {"left_out": "on"})
    summary = doctor.get(api).json()
    (day,), gone = summary["days"], [epoch for epoch in summary["epochs"] if epoch["left_out"]]
    assert (day["minutes"]["grade_3"], day["left_out_minutes"], sum(day["minutes"].values())) == (15, 45, 1440)
    assert ([episode["minutes"] for episode in summary["episodes"]], len(gone)) == ([15], 90)
    assert {(epoch["state"], epoch["grade"], epoch["level"] > 100) for epoch in gone} == {("unreliable", None, True)}
    pages = [f"{clinic.pages}/{rest}" for rest in ("days/2026-01-05", "weeks/2026-01-05", "compare")]
    for seen in (*pages, api, f"{api}/chart.svg", f"{api}/chart.svg?days=7", f"{api}/fhir.json"):
        assert "A clinician left 45 min of worn time out" in doctor.get(seen).text, seen
    assert "<b>" not in doctor.get(pages[0]).text
    assert "'=<b>gardening" in doctor.get(f"{api}/notes.csv").text
    doctor.post(path, data=form | {"do": "remove"})
    assert doctor.get(api).json() == before
    actions = [action for (action,) in clinic.sql("SELECT action FROM audit")]
    assert {"left out 2026-01-05T10:00:00Z to 2026-01-05T10:45:00Z in note a", "removed note a"} <= set(actions)


def test_the_diary_is_off_until_the_clinic_turns_it_on(clinic, tmp_path):
    doctor, phone, now = clinic.browser(), clinic.phone(), datetime.now(UTC)
    tap = {"time": now.isoformat(), "sent": now.isoformat(), "answer": "good"}
    assert "Stiff or slow" not in text(phone.get("/me"))
    assert phone.put("/api/v1/me/diary/a", json=tap).status_code == 422
    doctor.post(f"{clinic.pages}/diary", data={"on": "true"})
    assert "Stiff or slow Good Too much movement" in text(phone.get("/me"))
    for answer in ("good", "stiff_or_slow", "stiff_or_slow"):
        phone.put("/api/v1/me/diary/a", json=tap | {"answer": answer}).raise_for_status()
    api = f"{clinic.api}/days/{clinic.patient.date_at(now)}"
    assert [row["answer"] for row in doctor.get(api).json()["diary"]] == ["stiff_or_slow"]
    assert all("stiff_or_slow" in doctor.get(f"{api}/{name}").text for name in ("diary.csv", "fhir.json"))
    assert "Patient's word" in doctor.get(f"{api}/chart.svg").text
    assert "Stiff or slow" in doctor.get(f"{api}/chart.svg?days=3").text
    whole_record.export(clinic.database, "test", clinic.patient, tmp_path / "all.zip")
    assert len(json.loads(zipfile.ZipFile(tmp_path / "all.zip").read("patient.json"))["diary"]) == 1
