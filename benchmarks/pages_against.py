"""The day's page and the list, against an earlier commit's, in one run. Each has a database of its own on PostgreSQL.

python -m benchmarks.pages_against COMMIT

The commit must have schema 11 or later. All of the data is simulated. It prints rows of docs/speed.md.
"""

import argparse
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from datetime import timedelta
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.load import DAY, simulated_day
from benchmarks.parts.postgresql import running_postgresql
from benchmarks.parts.timed_clinic import Reply, TimedClinic, in_turn, live_uploads, timed_clinic
from benchmarks.same_results import checkout, sides
from inference.epoch import Epoch

DAYS = 17  # All that the list reads
LISTED = 30  # More than a list works out while its clinician waits
LISTED_HOURS = (12, 13)  # Each of those patients wears one band for so long, since a warm list reads no epochs.
ROUNDS = 20
LONG_LIST = f"The list of {LISTED}, with a warm cache"


def loads_of(clinic: TimedClinic, day: Sequence[Epoch]) -> dict[str, Callable[[], Reply]]:
    """Fill a clinic, and give the loads to time."""
    token = clinic.add_clinician("one")
    patient = clinic.add_patient("one", day, DAYS)
    busy_token = clinic.add_clinician("many")
    worn = [epoch for epoch in day if epoch.site == "left_wrist" and epoch.start.hour in LISTED_HOURS]
    for _ in range(LISTED):
        clinic.add_patient("many", worn, DAYS)
    clinic.settle()
    uploads = live_uploads(clinic, patient, day)

    def live_list() -> Reply:
        next(uploads)
        return clinic.request("/", token)

    return {
        "The day's page, with six bands": partial(clinic.request, f"{patient.pages}/days/{DAY - timedelta(2)}", token),
        LONG_LIST: partial(clinic.request, "/", busy_token),
        "The list of one six-band patient, whose gateway has just uploaded": live_list,
    }


def seconds_until_ready(load_list: Callable[[], Reply]) -> float:
    began = time.perf_counter()
    while "still being worked out" in load_list().text:
        time.sleep(2)
    return time.perf_counter() - began


def print_row(work: str, ours: float, theirs: float, unit: str) -> None:
    print(f"| {work} | {ours / theirs:.2f}: {ours:.0f} {unit} against {theirs:.0f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("commit")
    commit = checkout.resolve(parser.parse_args().commit)
    day = simulated_day()
    with ExitStack() as stack:
        scratch = Path(stack.enter_context(TemporaryDirectory()))
        new_database = stack.enter_context(running_postgresql())
        loads = []
        cold_s = []
        for side in sides.build_both(commit, checkout.copy_working_tree(scratch / "tree"), scratch):
            clinic = stack.enter_context(timed_clinic(new_database(), side.folder, side.environment()))
            loads.append(loads_of(clinic, day))
            cold_s.append(seconds_until_ready(loads[-1][LONG_LIST]))
        theirs, ours = loads
        for work in ours:
            times_ms = in_turn({"ours": ours[work], "theirs": theirs[work]}, ROUNDS)
            print_row(work, times_ms["ours"], times_ms["theirs"], "ms")
        their_cold_s, our_cold_s = cold_s
        print_row(f"The list of {LISTED}, from a cold cache until every row is ready", our_cold_s, their_cold_s, "s")


if __name__ == "__main__":
    main()
