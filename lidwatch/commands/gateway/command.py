import os
from pathlib import Path
from typing import Annotated

from typer import Option, Typer

from lidwatch.commands import options

app = Typer(no_args_is_help=True, rich_markup_mode=None, help="Set up and run the gateway in a patient's home.")

Folder = Annotated[
    Path | None,
    Option(
        "--dir",
        metavar="DIR",
        envvar="LIDWATCH_GATEWAY_DIR",
        help="Where the gateway keeps its settings and spool. By default ~/.local/state/lidwatch.",
    ),
]


def _folder(given: Path | None) -> Path:
    return given or Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local/state") / "lidwatch"


@app.command()
def scan(seconds: Annotated[float, Option(metavar="N", min=1, max=600, help="How long to listen.")] = 15) -> None:
    """List the bands that are switched on nearby."""
    import asyncio

    from inference.errors import LidwatchError
    from lidwatch.console import say
    from sensor_gateway.enrolment import find_bands

    say(f"Listening for {seconds:g} seconds...")
    if not (found := asyncio.run(find_bands(seconds))):
        raise LidwatchError("no bands were heard; switch them on, bring them close, and stop any app that uses them")
    for band in found:
        print(f"{band.address}  {band.kind:<10} {band.rssi_dbm:>4} dBm  {band.name}")


@app.command()
def enrol(
    server: Annotated[str | None, Option(metavar="URL", help="The clinic's server.")] = None,
    code: Annotated[str | None, Option("--code", metavar="CODE", help="The one-time code from the clinic.")] = None,
    band: Annotated[
        list[str] | None,
        Option(
            metavar="SITE=ADDRESS",
            help="A band and where it is worn. Add ,KIND if it is out of range. "
            "SITE=none takes a band away. With no --band, you are asked about each band nearby.",
        ),
    ] = None,
    allow_http: options.AllowHttp = False,
    folder: Folder = None,
) -> None:
    """Join a server, and say where each band is worn. Run it again to change either."""
    from lidwatch.commands.gateway.enrolling import enrol_gateway

    enrol_gateway(_folder(folder), server=server, code=code, bands=band or [], allow_http=allow_http)


@app.command()
def run(
    folder: Folder = None,
    keep_raw: Annotated[bool, Option("--keep-raw", help="Also keep raw samples, under raw/ in the folder.")] = False,
    retry_refused: Annotated[bool, Option("--retry-refused", help="Offer what was set aside again.")] = False,
) -> None:
    """Take the bands' samples, measure them and upload the results, until stopped."""
    import asyncio

    from lidwatch.console import log_to_stderr
    from sensor_gateway.service import serve

    log_to_stderr("sensor_gateway")
    asyncio.run(serve(_folder(folder), keep_raw=keep_raw, retry_refused=retry_refused))


@app.command()
def status(folder: Folder = None) -> None:
    """Say what is well and what to do. The exit status is 1 if anything needs doing."""
    from typer import Exit

    from sensor_gateway.health import check_health

    findings = check_health(_folder(folder))
    for finding in findings:
        print(f"{'OK    ' if finding.well else 'TO DO '} {finding.words}")
    if not all(finding.well for finding in findings):
        raise Exit(1)
