from datetime import date, timedelta
from zoneinfo import ZoneInfo

import pytest

from inference.zones import Zones
from tests.days import at, stretch


@pytest.mark.parametrize(("zone", "hours"), [("America/New_York", 29), ("Asia/Tokyo", 16)])
def test_a_new_zone_moves_no_earlier_day_and_loses_no_time(clinic, zone, hours):
    clinic.upload(stretch(at("2026-06-02 12:00"), ("calm", 1440)))
    doctor, api = clinic.browser(), f"{clinic.api}/days/2026-06-01?days=4"
    doctor.put(f"{clinic.api}/doses/a", json={"time": "2026-06-01T07:00:00Z"})
    for name in ("A", "B"):  # Saving the page again changes nothing more.
        since = "2026-06-03" if name == "A" else str(clinic.patient.today - timedelta(1))
        doctor.post(f"{clinic.pages}/details", data={"name": name, "zone": zone, "zone_since": since})
    summary = doctor.get(api).json()
    assert [day["zone"] for day in summary["days"]] == ["Europe/London"] * 2 + [zone] * 2
    assert [sum(day["minutes"].values()) / 60 for day in summary["days"]] == [24, hours, 24, 24]
    assert len({epoch["start"] for epoch in summary["epochs"]}) == len(summary["epochs"]) == 2880
    assert 'value="08:00"' in doctor.get(f"{clinic.pages}/days/2026-06-01").text
    assert doctor.get(f"{clinic.pages}/days/2026-06-02").status_code == 200
    assert "Changed: time zone" in doctor.get(f"{clinic.pages}/weeks/2026-06-04").text
    doctor.post(f"{clinic.pages}/details", data={"name": "A", "zone": "UTC", "zone_since": ""})
    assert {day["zone"] for day in doctor.get(api).json()["days"]} == {"UTC"}


def test_every_moment_lies_in_the_day_that_it_is_given_to():
    london, new_york = ZoneInfo("Europe/London"), ZoneInfo("America/New_York")
    zones = Zones(london).changed(new_york, date(2026, 6, 3)).changed(london, date(2026, 6, 5))
    for moment in (at("2026-06-01") + timedelta(hours=hour) for hour in range(150)):
        day = zones.date_at(moment)
        assert zones.midnight(day) <= moment < zones.midnight(day + timedelta(1))
