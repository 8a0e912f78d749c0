"""No FHIR server runs here, so `imported` follows the specification's rules for conditional requests."""

from urllib.parse import parse_qs

from fhir.resources.R4B.bundle import Bundle as TypedBundle
from fhirclient.models.bundle import Bundle

from tests.days import at, stretch


def imported(store, transaction):
    for entry in transaction["entry"]:
        request, resource = entry["request"], entry["resource"]
        kind, _, search = request["url"].partition("?")
        (token,) = parse_qs(search if request["method"] == "PUT" else request["ifNoneExist"])["identifier"]
        assert kind == resource["resourceType"]
        assert dict(zip(("system", "value"), token.split("|"), strict=True)) in resource["identifier"]
        assert "urn:uuid:" not in token
        if request["method"] == "PUT" or (kind, token) not in store:
            store[kind, token] = resource
    return [kind for kind, _ in store]


def test_a_second_import_updates_and_doubles_nothing(small_clinic):
    doctor, day, store = small_clinic.browser(), f"{small_clinic.api}/days/2026-06-01", {}
    small_clinic.upload(stretch(at("2026-06-01 11:00"), ("calm", 5), (3, 10)))
    for name in ("one", "other"):
        doctor.put(f"{small_clinic.api}/doses/{name}", json={"time": "2026-06-01T11:00:00Z", "note": name})
    first = doctor.get(f"{day}/fhir-transaction.json").json()
    TypedBundle.model_validate(first)
    assert Bundle(first, strict=True).type == "transaction"
    collection = doctor.get(f"{day}/fhir.json").json()
    assert collection["type"] == "collection"
    assert collection["entry"] == [{key: each[key] for key in ("fullUrl", "resource")} for each in first["entry"]]
    observations = ["Observation", "Observation", "Observation"]  # The answer, the episode and the day
    doses = ["MedicationStatement", "MedicationStatement"]
    kinds = ["Patient", "Device", *observations, *doses]
    assert imported(store, first) == kinds

    patient = next(iter(store))
    store[patient] = store[patient] | {"birthDate": "1950-01-01"}
    small_clinic.upload(stretch(at("2026-06-01 11:15"), (3, 5)))
    two_days = doctor.get(f"{day}/fhir-transaction.json?days=2").json()
    assert imported(store, two_days) == [*kinds, "Observation", "Observation"]  # The second day, and their answer
    assert [each["valueQuantity"]["value"] for each in store.values() if "valueQuantity" in each] == [15]
    assert "birthDate" in store[patient]
    assert f"{day}/fhir-transaction.json" in doctor.get(f"{small_clinic.pages}/days/2026-06-01").text

    others = f"/api/v1/patients/{small_clinic.other.id}/days/2026-06-01/fhir-transaction.json"
    assert len(imported(store, small_clinic.browser("other-doctor").get(others).json())) == len(kinds) + 6
