"""The carer's side of `gateway enrol`."""

import asyncio
import sys
from collections.abc import Sequence
from contextlib import closing
from functools import cache
from pathlib import Path

from typer import prompt

from inference.epoch import SITES, as_site
from inference.errors import InputError
from inference.reporting.wording import site_label
from lidwatch.console import say
from sensor_gateway import enrolment
from sensor_gateway.bands.drivers import DRIVERS
from sensor_gateway.settings import FILE_NAME, Band, Settings
from sensor_gateway.uplink.client import Client

SCAN_S = 15


def enrol_gateway(
    folder: Path, *, server: str | None, code: str | None, bands: Sequence[str], allow_http: bool
) -> None:
    settings = Settings.load(folder) if (folder / FILE_NAME).exists() else None
    if not (url := server or (settings and settings.server)):
        raise InputError("this gateway has no server yet; give --server and --code, as the clinic gave them to you")
    folder.mkdir(parents=True, exist_ok=True, mode=0o700)
    allow_http |= bool(settings and settings.allow_http and settings.server == url)
    with closing(Client(url, allow_http=allow_http)) as client:
        # The bands come first, so that a slip there does not spend the one-time code.
        chosen = list(settings.bands) if settings else []
        if bands or (sys.stdin.isatty() and not (chosen and code)):
            chosen = _assign(chosen, bands) if bands else _ask(chosen)
        if settings is None or code or client.url != settings.server:
            settings = enrolment.join(client, code, settings)
    settings.model_copy(update={"bands": chosen, "allow_http": allow_http}).save(folder)
    print(f"Joined {settings.server}.")
    for band in chosen:
        print(f"{site_label(band.site)}: {band.address} ({band.kind})")
    print("Next: lidwatch gateway run" if chosen else "Next: lidwatch gateway scan, then enrol --band SITE=ADDRESS")


@cache
def _nearby() -> list[enrolment.Found]:
    say(f"Listening for bands for {SCAN_S} seconds...")
    return asyncio.run(enrolment.find_bands(SCAN_S))


def _assign(bands: list[Band], wishes: Sequence[str]) -> list[Band]:
    kinds = {band.address: band.kind for band in bands}
    named: set[str] = set()
    for wish in wishes:
        site_name, _, rest = wish.partition("=")
        address, _, kind = rest.partition(",")
        if not (address := address.strip().upper()):
            raise InputError(f"cannot read --band {wish}; write it like left_wrist=C0:11:22:33:44:55")
        site = as_site(site_name)
        if {site, address} & named - {"NONE"}:
            raise InputError(f"--band {wish} repeats a site or an address; give each band a site of its own")
        named |= {site, address}
        bands = [band for band in bands if band.site != site and band.address != address]
        if address != "NONE":
            kind = kind or kinds.get(address) or next((b.kind for b in _nearby() if b.address == address), "")
            if kind not in DRIVERS:
                raise InputError(
                    f"no band that lidwatch knows was heard at {address}; check it with lidwatch gateway scan, "
                    f"or add its kind after a comma ({', '.join(DRIVERS)})"
                )
            bands.append(Band(address=address, kind=kind, site=site))
    return bands


def _ask(bands: list[Band]) -> list[Band]:
    say(f"Sites: {', '.join(SITES)}. Press Enter to pass over a band.")
    for found in _nearby():
        while answer := prompt(f"Where is {found.name} ({found.address}) worn?", default="", show_default=False):
            try:
                bands = _assign(bands, [f"{answer}={found.address},{found.kind}"])
                break
            except InputError as error:
                say(str(error))
    return bands
