"""Days with dyskinesia at grade 2, and with none above it."""

from datetime import timedelta

from tests.days import at, stretch

WORN_MINUTES = 660
MILD_MINUTES = 300


def mild_stretch(start, minutes):
    return stretch(start, ("steady grade 2", minutes))


def mild_day(day, mild_minutes=MILD_MINUTES):
    """A day of June 2026 with enough wear. It is still from 08:00, and at grade 2 from noon."""
    morning = at(f"2026-06-{day:02} 08:00")
    noon = at(f"2026-06-{day:02} 12:00")
    # The gaps keep the edges of the grade exact, since the decision looks over some minutes.
    before = stretch(morning, ("still", 220))
    after = stretch(noon + timedelta(minutes=mild_minutes + 20), ("still", WORN_MINUTES - 220 - mild_minutes))
    return before + mild_stretch(noon, mild_minutes) + after
