"""Makes the default model again, from the fitting half of the public recordings and simulated chorea.

python -m benchmarks.default_model [--seed N] [--out FILE]

It writes inference/interpreting/models/default.toml unless told otherwise. docs/accuracy.md gives the method.
"""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import joblib
import numpy as np

from benchmarks.default_model.material import Piece, material, people
from benchmarks.parts.varied_chorea import TEXTURES
from evolution.decision.examples import Aims, Examples, Stretch
from evolution.decision.search import PASSES_ALL, DecisionGrid, evolve_decision
from evolution.engine import Budget
from evolution.runner import Runner
from inference import toml_file
from inference.fitting.rows import rows_from, usable
from inference.fitting.thresholds import thresholds_from
from inference.interpreting.decision import Decision
from inference.interpreting.grades import Grading
from inference.interpreting.model import FORMAT_VERSION, Model, Thresholds, load_model
from inference.interpreting.rules import grading_behind
from inference.interpreting.states import judge_alone

SEED = 1
RUNS = 48  # Most runs settle early on a poorer expression, so many are needed.
BUDGET = Budget(population=1000, generations=400, patience=60)
EVERY_NTH_EPOCH = 3  # Neighbours share most of their medians, so the rest would only slow the search.

# The most of each kind that may get any grade, and grade 3 or 4. These lie under the targets in docs/accuracy.md,
# since other people will differ.
ANY_GRADE = {
    "life": 0.006,
    "hand work": 0.03,
    "mixed hand work": 0.035,
    "housework": 0.015,
    "household tasks": 0.2,
    "walking": 0.03,
    "older walking": 0.3,
    "trunk and leg": 0.015,
    "ball games": 0.55,
}
SEVERE_GRADE = {"hand work": 0.02, "household tasks": 0.12, "older walking": 0.06}
AIMS = Aims(
    false_alarms=ANY_GRADE | {f"{kind}, 3 or 4": share for kind, share in SEVERE_GRADE.items()},
    weights={
        **{f"mild {texture}": 1 for texture in TEXTURES},
        "mild gestures": 2,  # The hardest, and the only texture that is of real movement
        "marked": 4,
        "twisting": 0.1,  # It is much like housework, and is shown as active if it is missed.
        "grade 2 over rest": 0.5,
        "grade 3 over rest": 5,
        "grade 4 over rest": 4,
    },
)


def blank_model() -> Model:
    """The default's classifiers, with nothing of today's default's decision or thresholds."""
    return replace(
        load_model("default-v2"),
        origin=f"Simulated chorea, and the real movement of {len(people())} volunteers. No patient was measured.",
        rates_hz=(),
        format_version=FORMAT_VERSION,
        own_decision=PASSES_ALL,
    )


def grading_of(piece: Piece, model: Model) -> Grading:
    track = piece.track.spread(piece.track.slot[0], piece.track.slot[-1] + 1)
    return grading_behind(judge_alone(track, piece.site, model), track, piece.site, model)


def severity_thresholds(pieces: Sequence[Piece], model: Model) -> Thresholds:
    """Where each grade begins, from the chorea over rest. We claim no grade 1."""
    parts = []
    for piece in pieces:
        # Much of a writhe is too slow to count in the size, so it would drag every line down.
        if piece.kind.endswith("over rest") and piece.texture != "writhes":
            rows = rows_from(grading_of(piece, model), piece.site)
            rows["grade"] = piece.grade
            parts.append(rows[usable(rows)])
    thresholds = thresholds_from(np.concatenate(parts), model)
    assert thresholds is not None
    return thresholds.model_copy(update={"movement_1_mg": None})


def stretches(pieces: Sequence[Piece], model: Model) -> list[Stretch]:
    found = []
    for number, piece in enumerate(pieces):
        if piece.kind in AIMS.weights or piece.kind in AIMS.false_alarms:
            grading = grading_of(piece, model)
            chosen = (np.arange(len(grading.grade_if_chorea)) + number) % EVERY_NTH_EPOCH == 0
            found.append(Stretch.of(piece.kind, grading, chosen))
            if piece.kind in SEVERE_GRADE:
                found.append(Stretch.of(f"{piece.kind}, 3 or 4", grading, chosen, least_grade=3))
    return found


def make(runner: Runner) -> Model:
    """The default model, for the runner's seed."""
    model = blank_model()
    seed = runner.seed
    training, validation = joblib.Parallel(2)(joblib.delayed(material)(model, seed, part) for part in range(2))
    # We assume the same movement at every site, so all share one set.
    thresholds = severity_thresholds([*training, *validation], model)
    model = replace(model, thresholds=dict.fromkeys(model.thresholds, thresholds))

    parts = [stretches(pieces, model) for pieces in (training, validation)]
    table = evolve_decision(*parts, AIMS, DecisionGrid(), BUDGET, runner)
    decision = Decision(table, "the evolved decision")
    examples = Examples.of(parts[1], AIMS)
    for kind, share in examples.graded(examples.values(decision.program), decision.threshold).items():
        print(f"{kind}: {share:.1%} graded, on validation")
    return replace(model, own_decision=decision)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.default_model", description=__doc__.splitlines()[0])
    parser.add_argument("--seed", type=int, default=SEED)
    parser.add_argument("--out", type=Path, default=toml_file.locate("default", kind="model"))
    arguments = parser.parse_args()
    # A stopped job carries on from its finished runs.
    runner = Runner(RUNS, arguments.seed, arguments.out.with_name(f"{arguments.out.name}.runs"))
    document = make(runner).document()
    del document["classifiers"]  # We ship them.
    toml_file.write(arguments.out, document)
    runner.tidy()
    print(f"Saved {arguments.out}")


if __name__ == "__main__":
    main()
