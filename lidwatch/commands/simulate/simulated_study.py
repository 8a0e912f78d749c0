"""Writes a small simulated study, with a subfolder for each participant, for `lidwatch study` to be tried on."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import cycle
from pathlib import Path

from firmware_sim.routine import DAY_MINUTES, USUAL_DOSES, plan
from firmware_sim.wearer import Wearer
from inference.measuring.samples import Samples
from lidwatch.commands.simulate.simulated_files import (
    chosen_sites,
    recorded_minutes,
    write_doses_and_truth,
    write_recording,
)
from lidwatch.console import progress
from lidwatch.earlier_files import warn_of_unwritten


@dataclass(frozen=True)
class _Sort:
    """A sort of participant. Between them they get each of the three answers."""

    grades: tuple[int, ...]  # That each of the usual doses brings on
    share_recorded: float = 1

    @property
    def doses(self) -> tuple[tuple[float, int], ...]:
        hours = [hour for hour, _ in USUAL_DOSES]
        return tuple(zip(hours, self.grades, strict=True))


_SORTS = (_Sort((3, 4, 3, 2)), _Sort((0, 0, 0, 0)), _Sort((0, 3, 0, 0)), _Sort((0, 0, 0, 0), share_recorded=0.1))


def write_study(folder: Path, *, seed: int, people: int, start: str, hours: float, sites: Sequence[str]) -> Path:
    """Write each participant's recordings, doses and ground truth. By default each wears one band."""
    chosen = chosen_sites(sites) or ["right_wrist"]
    first_day, first, planned_last = recorded_minutes(start, hours)
    names = [f"simulated-{number:02}" for number in range(1, people + 1)]
    with progress("Simulating", people) as advance:
        for number, (name, sort) in enumerate(zip(names, cycle(_SORTS)), start=1):
            own_seed = 1000 * seed + number
            last = first + math.ceil(sort.share_recorded * (planned_last - first))
            routine = plan(own_seed, first_day, math.ceil(last / DAY_MINUTES), doses=sort.doses)
            wearer = Wearer(routine, own_seed)
            (folder / name).mkdir(parents=True, exist_ok=True)
            for site in chosen:
                blocks = _as_a_logger(wearer.movement(site, first, last))
                write_recording(folder / name / f"{site}.csv.gz", blocks, gyro=False)
            write_doses_and_truth(folder / name, routine, first, last)
            advance(1)
    written = {f"{name}/{site}.csv.gz" for name in names for site in chosen}
    present = {path.relative_to(folder).as_posix() for path in folder.glob("simulated-*/*.csv.gz")}
    warn_of_unwritten(folder, sorted(present - written))
    return folder


def _as_a_logger(blocks: Iterable[Samples]) -> Iterator[Samples]:
    """At 50 Hz, which keeps the files small."""
    for block in blocks:
        yield block[::2]
