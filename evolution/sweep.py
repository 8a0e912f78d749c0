"""Many runs of each setting, as the papers' notched box plots."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from evolution import figures
from evolution.engine import Budget
from evolution.inputs import describe
from evolution.ircgp import Ircgp
from evolution.runner import Runner
from evolution.training import Study, classifier_of
from inference.atomic_write import drafted, write_whole

LEAST_FOR_NOTCH = 10  # Runs. With fewer, the quartiles that a notch is drawn from are noise.


def sweep(study: Study, settings: Mapping[Ircgp, Budget], runner: Runner, folder: Path) -> dict[str, Any]:
    found = {}
    for species, budget in settings.items():
        results = runner.run(study.task(species, budget))
        found[describe(species)] = {
            "validation_auc": [result.validation_auc for result in results],
            "test_auc": [study.test_auc(classifier_of(result)) for result in results],
        }
    simulated = study.simulated
    document = {"version": figures.REPORT_VERSION, "seed": runner.seed, "simulated_data": simulated, "settings": found}
    write_whole(folder / "sweep.json", json.dumps(document) + "\n")

    notched = runner.runs >= LEAST_FOR_NOTCH
    figure = figures.new_figure(12, 1.6 + 0.4 * len(found))
    for axes, part in zip(figure.subplots(1, 2, sharex=True, sharey=True), ("validation", "test"), strict=True):
        axes.boxplot(
            [aucs[f"{part}_auc"] for aucs in reversed(found.values())],
            notch=notched,
            orientation="horizontal",
            widths=0.55,
            medianprops={"color": figures.COLOURS[0], "linewidth": 2},
        )
        axes.locator_params("x", nbins=5)
        axes.set_yticks(range(1, len(found) + 1), list(reversed(found)))
        figures.dress(axes, f"{part.capitalize()}: {runner.runs} runs{', simulated data' * simulated}", "AUC")
    note = "A notch is the median's 95% interval over runs, on these same people."
    figure.supxlabel(
        note if notched else f"Cannot tell a median's interval from under {LEAST_FOR_NOTCH} runs.", fontsize=9
    )
    with drafted(folder / "sweep.png") as draft:
        figure.savefig(draft)
    return document
