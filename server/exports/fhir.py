"""A report as a FHIR R4 bundle. No standard code means these measures, so the codes are our own."""

import uuid
from collections import Counter
from datetime import UTC, datetime
from typing import Any
from urllib.parse import quote

from inference.doses import FROM_MEMORY, Dose
from inference.epoch import slot_start
from inference.interpreting.day import Day
from inference.interpreting.episodes import Episode
from inference.observations import FEELING_WORDS, Answer
from inference.reporting import answer as answer_words
from inference.reporting import dose_words, wording
from inference.reporting.report import Report
from inference.reporting.summary import iso, later_figures, nine_kinds
from inference.reporting.wording import LABELS, STILL, site_label
from server.storage.patients import Patient

SYSTEM = "urn:lidwatch:measure"
IDENTIFIERS = "urn:lidwatch:resource"
LATER = {
    "still_minutes": (f"{STILL}; part of mild or none", "min"),
    "any_tremor_minutes": ("Tremor at any band", "min"),
    "grade_2_minutes": ("Dyskinesia at grade 2, estimated; part of mild or none", "min"),
    "grade_1_minutes": ("Dyskinesia at grade 1, estimated; part of mild or none", "min"),
    "left_out_minutes": (f"{LABELS['left_out']}; part of unreliable", "min"),
    "levodopa_mg": ("Levodopa, of the logged doses that have an amount", "mg"),
}
Resource = dict[str, Any]


def bundle(report: Report, patient: Patient) -> Resource:
    """All the results, as a collection."""
    entries = []
    for url, resource in _resources(report, patient).items():
        # Not the URN itself, which a server takes for a placeholder and rewrites in a transaction.
        resource.setdefault("identifier", [{"system": IDENTIFIERS, "value": url.removeprefix("urn:uuid:")}])
        entries.append({"fullUrl": url, "resource": resource})
    return {"resourceType": "Bundle", "type": "collection", "timestamp": iso(datetime.now(UTC)), "entry": entries}


def _resources(report: Report, patient: Patient) -> dict[str, Resource]:
    """Each resource, by its URN."""

    def urn(*key: object) -> str:
        """A name that is the same in every export, so that a receiver can tell a repeat."""
        return uuid.uuid5(uuid.NAMESPACE_OID, f"lidwatch {patient.id} {key}").urn

    status = "preliminary"
    if report.model.calibrated:
        status = "final"
    subject = {"subject": {"reference": urn("patient")}}
    observation = subject | {
        "resourceType": "Observation",
        "status": status,
        "device": {"reference": urn("model", report.model.name)},
        "note": [{"text": notice} for notice in report.notices],
    }
    estimated = wording.estimated(report)
    resources = {urn("patient"): _patient(patient), urn("model", report.model.name): _device(report)}
    period = (report.days[0].date.isoformat(), report.days[-1].date.isoformat())
    resources[urn("answer", *period)] = observation | _answer(report, estimated)
    for episode in report.episodes:
        resources[urn("episode", iso(episode.start))] = observation | _episode(episode, estimated)
    earlier_at: Counter[datetime] = Counter()
    for day in report.days:
        resources[urn("day", day.date.isoformat())] = observation | _day(report, day, estimated)
        for response in day.responses:
            dose = response.dose
            resources[urn("dose", dose.time.isoformat(), earlier_at[dose.time])] = subject | _dose(dose)
            earlier_at[dose.time] += 1
    for answer in report.diary:
        resources[urn("diary", answer.time.isoformat())] = subject | _diary_answer(answer)
    return resources


def _patient(patient: Patient) -> Resource:
    identifiers = [{"system": "urn:lidwatch:patient", "value": patient.id}]
    if patient.identifier:
        identifiers.append({"value": patient.identifier})
    return {"resourceType": "Patient", "identifier": identifiers, "name": [{"text": patient.name}]}


def _device(report: Report) -> Resource:
    return {
        "resourceType": "Device",
        "deviceName": [{"name": f"lidwatch, model {report.model.name}", "type": "model-name"}],
        "note": [{"text": report.model_notice}],
    }


def _dose(dose: Dose) -> Resource:
    """A dose. With no drug, its note may name one."""
    name = dose.drug or dose.note.replace(FROM_MEMORY, "").strip()
    statement: Resource = {
        "resourceType": "MedicationStatement",
        "status": "completed",
        "medicationCodeableConcept": {"text": name or "A dose; the medication was not stated"},
        "effectiveDateTime": iso(dose.time),
    }
    remarks = []
    if dose.note.strip() not in ("", name):
        remarks.append(dose.note)
    if dose.time_in_doubt:
        remarks.append("Time in doubt")
    if remarks:
        statement["note"] = [{"text": text} for text in remarks]
    if dose.amount_mg:
        statement["dosage"] = [{"doseAndRate": [{"doseQuantity": _quantity(dose.amount_mg, "mg")}]}]
    return statement


def _diary_answer(answer: Answer) -> Resource:
    return {
        "resourceType": "Observation",
        "status": "final",
        "code": _code("diary", "The patient's own word on how they are"),
        "effectiveDateTime": iso(answer.time),
        "valueCodeableConcept": _code(answer.feeling, FEELING_WORDS[answer.feeling]),
    }


def transaction(report: Report, patient: Patient) -> Resource:
    """The same resources, to POST to a FHIR server. Each is found by its identifier, so a repeat adds nothing."""
    collection = bundle(report, patient)
    entries = [entry | {"request": _request(entry["resource"])} for entry in collection["entry"]]
    return collection | {"type": "transaction", "entry": entries}


def _request(resource: Resource) -> Resource:
    kind = resource["resourceType"]
    identifier = resource["identifier"][0]
    search = "identifier=" + quote(f"{identifier['system']}|{identifier['value']}", safe=":")
    if kind == "Patient":  # An update would wipe all that the hospital has recorded there.
        return {"method": "POST", "url": kind, "ifNoneExist": search}
    return {"method": "PUT", "url": f"{kind}?{search}"}


def _answer(report: Report, estimated: str) -> Resource:
    """The answer about the whole period, with a part for each usual dose."""
    start, end = map(slot_start, report.slots)
    conclusion = report.conclusion
    resource: Resource = {
        "code": _code("answer", f"Dyskinesia: how much, and after which dose{estimated}"),
        "effectivePeriod": {"start": iso(start), "end": iso(end)},
        "valueCodeableConcept": _code(conclusion.kind.value, answer_words.of_report(report)),
    }
    resource["note"] = [{"text": words} for words in [*answer_words.caveats_of(report), *report.notices]]
    rows = dose_words.usual_dose_rows(conclusion)
    if rows:
        resource["component"] = [_usual_dose(row) for row in rows]
    return resource


def _usual_dose(row: dose_words.DoseRow) -> Resource:
    code = _code("usual_dose", f"Dyskinesia after the {row.time} dose")
    return {"code": code, "valueString": dose_words.in_a_line(row)}


def _day(report: Report, day: Day, estimated: str) -> Resource:
    start = slot_start(day.first_slot)
    end = slot_start(day.first_slot + len(day))
    labels = LABELS | {"walking": "Walking or active", "tremor": "Tremor"}
    figures = later_figures(report, day)
    later = [
        {"code": _code(key.removesuffix("_minutes"), text), "valueQuantity": _quantity(figures[key], unit)}
        for key, (text, unit) in LATER.items()
        if figures[key] is not None
    ]
    parts = [
        {"code": _code(key, labels[key]), "valueQuantity": _minutes(value)}
        for key, value in nine_kinds(day.minutes).items()
    ]
    return {
        "code": _code("day", f"Time in each dyskinesia grade and state{estimated}"),
        "effectivePeriod": {"start": iso(start), "end": iso(end)},
        "component": [
            *parts,
            {"code": _code("enough_wear", "Enough wear to average"), "valueBoolean": day.enough_wear},
            {
                "code": _code("active", f"{LABELS['active']}; part of walking"),
                "valueQuantity": _minutes(day.minutes["active"]),
            },
            *later,
            {
                "code": _code("still_to_come", "Still to come; part of no data"),
                "valueQuantity": _minutes(report.minutes_to_come(day)),
            },
            *_whether_averaged(report, day),
        ],
    }


def _whether_averaged(report: Report, day: Day) -> list[Resource]:
    """The parts that say whether a day is in the averages, and if it is not, why."""
    reason = wording.why_not_averaged(report, day)
    parts: list[Resource] = [{"code": _code("in_averages", "In the averages"), "valueBoolean": not reason}]
    if reason:
        parts.append({"code": _code("why_not_averaged", "Why it is not in the averages"), "valueString": reason})
    return parts


def _episode(episode: Episode, estimated: str) -> Resource:
    return {
        "code": _code("episode", f"Episode of dyskinesia at grade 3 or more{estimated}"),
        "effectivePeriod": {"start": iso(episode.start), "end": iso(episode.end)},
        "bodySite": {"text": ", ".join(map(site_label, episode.sites))},
        "valueQuantity": _minutes(episode.minutes),
        "component": [
            {"code": _code("peak_grade", f"Peak UDysRS grade{estimated}"), "valueInteger": episode.peak_grade}
        ],
    }


def _code(code: str, text: str) -> Resource:
    return {"coding": [{"system": SYSTEM, "code": code}], "text": text}


def _minutes(value: float) -> Resource:
    return _quantity(value, "min")


def _quantity(value: float, unit: str) -> Resource:
    return {"value": value, "unit": unit, "system": "http://unitsofmeasure.org", "code": unit}
