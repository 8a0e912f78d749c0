"""What this package's figures and reports have in common."""

import base64
import io
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from evolution.roc import FALSE_RATES
from inference.atomic_write import write_whole
from inference.reporting.report import NOT_A_DEVICE

COLOURS = ("#0d4f2b", "#3b7bbf", "#d1791a", "#6f42a8", "#d22630", "#55616e", "#1a9c9c", "#8a6d1b")
DASHES = ("-", "--", "-.", ":")
REPORT_VERSION = 1

_templates = Environment(
    loader=FileSystemLoader(Path(__file__).parent / "templates"), autoescape=True, undefined=StrictUndefined
)


def new_figure(width: float, height: float) -> Figure:
    return Figure(figsize=(width, height), dpi=120, layout="constrained")


def plain(text: str) -> str:
    """A dollar sign is never mathematics."""
    return text.replace("$", r"\$")


def dress(axes: Axes, title: str, x: str = "", y: str = "") -> None:
    axes.set_title(plain(title), loc="left", fontsize=10.5, fontweight="bold")
    axes.set(xlabel=x, ylabel=y)
    axes.spines[["top", "right"]].set_visible(False)


def draw_roc(axes: Axes, title: str, curves: Mapping[str, Mapping[str, Any]], *, bands: bool = True) -> None:
    axes.plot((0, 1), (0, 1), color="#c5ccd3", linewidth=0.8)
    for number, (name, curve) in enumerate(curves.items()):
        colour, label = COLOURS[number % len(COLOURS)], f"{plain(name.lstrip('_')[:32])}: {curve['auc']:.2f}"
        axes.plot(
            curve["false_positive_rate"],
            curve["true_positive_rate"],
            DASHES[number // 2 % 4],
            color=colour,
            label=label,
            linewidth=max(2.8 - 0.5 * number, 1),  # So that curves which coincide all show
        )
        if bands and curve["band"]:
            axes.fill_between(FALSE_RATES, *curve["band"], color=colour, alpha=0.13, linewidth=0)
    dress(axes, title, "1 - specificity", "Sensitivity")
    axes.set(xlim=(-0.02, 1.02), ylim=(-0.02, 1.02), aspect=1)
    if curves:
        axes.legend(loc="lower right", fontsize=7.5, title="AUC", title_fontsize=8)


def write_report(
    folder: Path, template: str, results: Mapping[str, Any], figures: Mapping[str, Figure], **words: object
) -> Path:
    """report.json, and report.html with its pictures inside it. `words` are for the page alone."""

    def inline(figure: Figure) -> str:
        figure.savefig(file := io.BytesIO(), format="png")
        return "data:image/png;base64," + base64.b64encode(file.getvalue()).decode()

    write_whole(folder / "report.json", json.dumps({"version": REPORT_VERSION, **results}, allow_nan=False) + "\n")
    pictures = {name: inline(figure) for name, figure in figures.items()}
    html = _templates.get_template(template).render(results, pictures=pictures, NOT_A_DEVICE=NOT_A_DEVICE, **words)
    write_whole(folder / "report.html", html)
    return folder / "report.html"
