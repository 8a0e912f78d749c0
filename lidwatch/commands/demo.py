from pathlib import Path
from typing import Annotated

from typer import Option

from lidwatch.commands import options


def demo(
    once: Annotated[bool, Option("--once", help="Save the chart and stop, without serving.")] = False,
    out: Annotated[Path, Option(metavar="DIR", help="Write chart.png and summary.json here.")] = Path("out"),
    seed: options.Seed = 1,
    faults: Annotated[bool, Option("--faults", help="Drop links, spoil frames and crash things on the way.")] = False,
) -> None:
    """Send a simulated six-band day through a gateway to a server, and show its chart."""
    from lidwatch.demo.run import run_demo

    run_demo(out, seed=seed, once=once, with_faults=faults)
