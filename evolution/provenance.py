"""What the file of an evolved classifier or decision says of how it was made."""

from importlib.metadata import version

from evolution.engine import Budget
from evolution.ircgp import Grid
from evolution.runner import Runner


def evolved_by() -> str:
    return f"Evolved by IRCGP with lidwatch {version('lidwatch')}"


def search_settings(species: Grid, budget: Budget, runner: Runner) -> dict[str, int | str]:
    """What is needed to run the same search again."""
    return {
        "seed": runner.seed,
        "runs": runner.runs,
        "grid": f"{species.rows}x{species.columns}",
        "population": budget.population,
        "generations": budget.generations,
        "patience": budget.patience,
    }
