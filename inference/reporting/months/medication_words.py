"""What changed from one schedule to the next, in a few words."""

from collections.abc import Sequence
from datetime import date

from inference.doses import Entry, Schedule, total_mg
from inference.drugs import kind_of
from inference.reporting.wording import counted, schedule_words


def what_changed(before: Schedule, after: Schedule) -> str:
    """A clause for each drug that changed. It is empty if none did."""
    earlier = _by_drug(before)
    later = _by_drug(after)
    clauses = []
    for drug in later | earlier:
        if drug not in earlier:
            clauses.append(f"started {_in_full(later[drug])}")
        elif drug not in later:
            clauses.append(f"stopped {drug}")
        elif earlier[drug] != later[drug]:
            clauses.append(_of_one_drug(drug, earlier[drug], later[drug]))
    return "; ".join(clauses)


def _by_drug(schedule: Schedule) -> dict[str, list[Entry]]:
    entries: dict[str, list[Entry]] = {}
    for entry in schedule.entries:
        entries.setdefault(kind_of(entry.drug), []).append(entry)
    return entries


def _of_one_drug(drug: str, before: Sequence[Entry], after: Sequence[Entry]) -> str:
    """Its day's amount and number of doses, if either changed. Otherwise its times, or else all of it."""
    said = []
    was_mg = total_mg(before)
    now_mg = total_mg(after)
    if was_mg and now_mg and was_mg != now_mg:
        said.append(f"from {was_mg:g} to {now_mg:g} mg a day")
    was_at = _times(before)
    now_at = _times(after)
    if was_at and now_at and len(was_at) != len(now_at):
        said.append(f"in {counted(len(now_at), 'dose')} (was {len(was_at)})")
    elif was_at and now_at and was_at != now_at:
        moved_to = ", ".join(time for time in now_at if time not in was_at)
        moved_from = ", ".join(time for time in was_at if time not in now_at)
        said.append(f"at {moved_to} (was {moved_from})")
    amounts_are_known = bool(was_mg and now_mg)
    if said and amounts_are_known and _preparations(before) == _preparations(after):
        return f"{drug} {', '.join(said)}"
    if said:
        return f"{drug} {', '.join(said)}, now {_in_full(after)}"
    return f"now {_in_full(after)}, in place of {_in_full(before)}"


def _times(entries: Sequence[Entry]) -> list[str]:
    return sorted({entry.time for entry in entries if entry.time})


def _preparations(entries: Sequence[Entry]) -> set[str]:
    """The names without their numbers, so that another strength of one tablet is the same."""
    return {"".join(filter(str.isalpha, entry.drug.casefold())) for entry in entries}


def _in_full(entries: Sequence[Entry]) -> str:
    return schedule_words(Schedule(date.min, entries))
