"""The cache of each day's facts."""

from datetime import date

from inference.interpreting.day import dates_between
from server.services import day_cache
from tests.days import at, stretch
from tests.server.test_list_figures import store

JUNE = dates_between(date(2026, 6, 1), date(2026, 6, 30))


def read(clinic, dates=JUNE):
    with day_cache.reading(clinic.database, clinic.patient) as reader:
        return reader.read(dates)


def test_only_days_with_data_are_worked_out_and_they_come_back_the_same(clinic):
    store(clinic, stretch(at("2026-06-05 08:00"), (3, 20), ("calm", 40)))
    store(clinic, stretch(at("2026-06-20 22:50"), ("calm", 20)))
    assert read(clinic).waiting == [date(2026, 6, 5), date(2026, 6, 20), date(2026, 6, 21)]
    made = day_cache.for_a_page(clinic.database, clinic.patient, JUNE)
    assert made.is_complete
    assert made.facts[date(2026, 6, 5)].findings["dyskinesia"] == 20
    assert read(clinic) == made
    assert clinic.sql("SELECT count(*) FROM day_facts") == [(3,)]
