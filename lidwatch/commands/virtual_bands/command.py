from typing import Annotated

from typer import Option

from lidwatch.commands import options


def virtual_bands(
    transport: Annotated[
        list[str], Option(metavar="SPEC", help="A bumble transport, such as usb:0. Give one for each band.")
    ],
    kind: Annotated[
        list[str] | None,
        Option(
            "--kind",
            metavar="KIND",
            help="lidband (the default), lidband-1, movesense, polar or polar-offline: once, or once for each.",
        ),
    ] = None,
    site: Annotated[
        list[str] | None,
        Option("--site", metavar="SITE", help="Once for each band. By default head, trunk, the wrists and the legs."),
    ] = None,
    seed: options.Seed = 1,
) -> None:
    """Play a simulated patient through Bluetooth dongles, as real bands."""
    import asyncio

    from lidwatch.commands.virtual_bands.controllers import place, serve_bands

    asyncio.run(serve_bands(place(transport, kind or [], site or []), seed))
