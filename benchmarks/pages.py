"""The overview and a year of months against the day's page, and what filling a cold cache costs other people.

python -m benchmarks.pages [--sqlite]

One patient has the same simulated day of six bands on each day of a year. It prints rows of docs/speed.md.
"""

import argparse
import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from datetime import timedelta
from functools import partial
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.load import DAY, simulated_day
from benchmarks.parts.postgresql import running_postgresql
from benchmarks.parts.timed_clinic import Reply, TimedClinic, in_turn, live_uploads, timed_clinic
from inference.epoch import Epoch
from server.pages.waiting import REFRESH_S

YEAR_DAYS = 365
ROUNDS = 16
PAUSE_S = 0.5  # Between another person's requests. With none, the cache would hardly get a turn.
DAY_PAGE = "The day's page"

Loads = Mapping[str, Callable[[], Reply]]


def wait_as_a_browser(load: Callable[[], Reply]) -> float:
    """Ask for a page until it opens, and say how many seconds that took."""
    began = time.perf_counter()
    while load().status != 200:
        time.sleep(REFRESH_S)
    return time.perf_counter() - began


def with_pauses(loads: Loads, goes_on: Callable[[int], bool]) -> dict[str, list[float]]:
    """The times of each load, in ms, for as long as `goes_on` says after so many rounds."""
    times: dict[str, list[float]] = {name: [] for name in loads}
    rounds = 0
    while goes_on(rounds):
        for name, load in loads.items():
            time.sleep(PAUSE_S)
            times[name].append(load().ms)
        rounds += 1
    return times


def others_loads(clinic: TimedClinic, day: Sequence[Epoch]) -> Loads:
    """What another clinician and another gateway ask of the server."""
    token = clinic.add_clinician("other")
    patient = clinic.add_patient("other", day, 3)
    clinic.add_clinician("third")  # So that the uploads outdate nothing in that clinician's list
    uploads = live_uploads(clinic, clinic.add_patient("third", day, 1), day)
    return {
        "Another clinician's day page": partial(clinic.request, f"{patient.pages}/days/{DAY - timedelta(1)}", token),
        "Their list": partial(clinic.request, "/", token),
        "An upload": partial(next, uploads),
    }


def time_cold(year: Callable[[], Reply], others: Loads) -> None:
    in_turn(others, 1)
    before = with_pauses(others, lambda rounds: rounds < ROUNDS / 2)
    with ThreadPoolExecutor(1) as browser:
        waited = browser.submit(wait_as_a_browser, year)
        during = with_pauses(others, lambda _: not waited.done())
    after = with_pauses(others, lambda rounds: rounds < ROUNDS / 2)
    print(f"\nWith a cold cache, the year opened after {waited.result():.0f} s. Meanwhile, against an idle server:\n")
    for name in others:
        idle_ms = np.median(before[name] + after[name])
        median_ms = np.median(during[name])
        slowest = f"the slowest of {len(during[name])} took {max(during[name]):.0f} ms"
        print(
            f"| {name} | {median_ms / idle_ms:.2f}: {median_ms:.0f} ms against {idle_ms:.0f}; {slowest} |", flush=True
        )


def print_against_the_day(times_ms: dict[str, float]) -> None:
    day_ms = times_ms.pop(DAY_PAGE)
    for name, ms in times_ms.items():
        print(f"| {name} | {ms / day_ms:.2f}: {ms:.0f} ms against {day_ms:.0f} |", flush=True)


def time_pages(clinic: TimedClinic, day: Sequence[Epoch]) -> None:
    token = clinic.add_clinician("doctor")
    patient = clinic.add_patient("doctor", day, YEAR_DAYS)
    others = others_loads(clinic, day)
    clinic.settle()
    day_page = partial(clinic.request, f"{patient.pages}/days/{DAY - timedelta(2)}", token)
    overview = partial(clinic.request, f"{patient.pages}/overview", token)
    year = partial(clinic.request, f"{patient.pages}/months?since={DAY - timedelta(YEAR_DAYS - 1)}&until={DAY}", token)
    time_cold(year, others)

    print("\nWith a warm cache, against the day's page:\n")
    print_against_the_day(in_turn({DAY_PAGE: day_page, "The overview": overview, "A year": year}, ROUNDS))
    uploads = live_uploads(clinic, patient, day)

    def outdated_overview() -> Reply:
        next(uploads)
        return overview()

    live = {DAY_PAGE: day_page, "The overview, when an upload has outdated two of its days": outdated_overview}
    print_against_the_day(in_turn(live, ROUNDS))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--sqlite", action="store_true", help="use SQLite in place of PostgreSQL")
    options = parser.parse_args()
    day = simulated_day()
    with ExitStack() as stack:
        if options.sqlite:
            url = f"sqlite:///{stack.enter_context(TemporaryDirectory())}/server.db"
        else:
            new_database = stack.enter_context(running_postgresql())
            url = new_database()
        time_pages(stack.enter_context(timed_clinic(url)), day)


if __name__ == "__main__":
    main()
