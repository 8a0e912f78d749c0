"""Epochs put straight into a clinic's database, and what the caches make of them."""

from dataclasses import replace

from inference.interpreting.model import default_model
from server.services import list_figures
from server.storage import epochs, sources


def store(clinic, batch, key="a", patient=None):
    """Store epochs as the source with this key, and give its number."""
    number = (patient or clinic.patient).number
    with clinic.database.writing() as connection:
        source = sources.number_of(connection, number, "upload", key, key)
        epochs.add(connection, number, source, batch)
    return source


def figures(clinic, database=None):
    return list_figures.read(database or clinic.database, [clinic.patient.number])[clinic.patient.number]


def stricter_model(name, times=2):
    """The default, but each grade needs so many times as much movement."""
    sizes = ("movement_mg", "movement_4_mg", "movement_2_mg", "grade_3", "grade_4")
    thresholds = {}
    for part, own in default_model().thresholds.items():
        thresholds[part] = own.model_copy(update={size: times * getattr(own, size) for size in sizes})
    return replace(default_model(), name=name, thresholds=thresholds)
