"""False alarms in real life and in work that goes on, and how much simulated chorea is found over real life.

python -m benchmarks.everyday [MODEL] [--fitting]

Prints tables of docs/accuracy.md, for the half of the people that the evolution never saw. With --fitting it reports
on the other half.
"""

import sys
from collections.abc import Sequence

import numpy as np

from benchmarks.parts import spells
from benchmarks.parts.spells import Spell
from benchmarks.parts.tables import print_table
from inference.interpreting.lanes import Lane, State
from inference.interpreting.model import Model, load_model

FALSE_ALARM_TARGETS = {spells.LIFE: "1%", spells.HAND_WORK: "5%", spells.ONE_TASK: "5%", spells.HOUSEWORK: "10%"}


def lane_of(chosen: Sequence[Spell], model: Model) -> Lane:
    return Lane.joined([spell.lane(model) for spell in chosen])


def false_alarms(all_spells: Sequence[Spell], model: Model) -> None:
    rows = []
    for kind, target in FALSE_ALARM_TARGETS.items():
        chosen = [spell for spell in all_spells if spell.kind == kind]
        people = sorted({spell.person for spell in chosen})
        lane = lane_of(chosen, model)
        by_person = [lane_of([each for each in chosen if each.person == person], model) for person in people]
        worst = max((own.grade > 0).mean() for own in by_person)
        shares = (lane.grade > 0).mean(), worst, lane.significant.mean(), (lane.state == State.ACTIVE).mean()
        rows.append([kind, f"{len(lane):,}, {len(people)}", *(f"{share:.1%}" for share in shares), target])
    print_table(["Real", "Epochs, people", "Any grade", "In the worst person", "3 or 4", "Active", "Target"], rows)


def found(all_spells: Sequence[Spell], model: Model) -> None:
    groups = {f"`{generator}`": [generator] for generator in spells.GENERATORS}
    groups["All of those"] = list(spells.GENERATORS)
    groups["`twisting`"] = ["twisting"]
    rows = []
    for label, generators in groups.items():
        cells = [label]
        for rms_mg in spells.SIZES_MG:
            lane = lane_of([each for each in all_spells if each.kind in generators and each.rms_mg == rms_mg], model)
            calm = np.isin(lane.state, (State.ASSESSED, State.ASLEEP)) & (lane.grade == 0)
            cells += [f"{share.mean():.0%}" for share in (lane.grade > 0, lane.significant, calm)]
        rows.append(cells)
    header = ["Simulated"]
    for rms_mg in spells.SIZES_MG:
        header += [f"{rms_mg} mg: found", "3 or 4", "calm"]
    print_table(header, rows)
    counted = [each for each in all_spells if each.kind == "noise" and each.rms_mg == spells.SIZES_MG[0]]
    print(f"\nEach cell: {len(counted)} spells, over {len({each.person for each in counted})} people")


def main(source: str = "default", *, fitting: bool = False) -> None:
    model = load_model(source)
    all_spells = spells.all_spells(model, fitting=fitting)
    false_alarms(all_spells, model)
    found(all_spells, model)


if __name__ == "__main__":
    main(*(each for each in sys.argv[1:] if each != "--fitting"), fitting="--fitting" in sys.argv)
