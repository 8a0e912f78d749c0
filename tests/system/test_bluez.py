"""The unmodified gateway and bleak on real BlueZ, in a QEMU guest. guest/scenario.py says what happens there."""

import json

import numpy as np
import pytest

from firmware_sim.live import movement_from
from inference.epoch import EPOCH_S
from inference.measuring.samples import RATE_HZ, US
from tests.system.guest import clinic
from tests.system.machine import run_guest, snapshot

pytestmark = pytest.mark.system
LIMIT_S = 1200  # For a guest that hangs. Each wait inside it has a deadline of its own.


def test_six_bands_on_real_bluez(tmp_path):
    """One test, since each pytest worker would boot a guest of its own."""
    source = snapshot(tmp_path / "source")
    clinic.add_patient(source)
    out = run_guest("tests.system.guest.scenario", source, tmp_path, limit_s=LIMIT_S)
    logs = {path.stem: path.read_text(errors="replace") for path in sorted(out.glob("*.log"))}
    for name, text in logs.items():
        print(f"--- {name}\n{text[-6000:]}")
    assert (out / "results.json").exists(), "the guest gave no results"
    seen = json.loads((out / "results.json").read_text())
    assert seen.get("finished"), logs["guest"][-1000:]
    print(f"The gateway's RSS with six bands: {seen['rss_kb'] / 1024:.0f} MiB")
    kinds = seen["kinds"]
    ours = [site for site, kind in kinds.items() if kind == "lidband"]

    assert seen["unencrypted"] == {"answers": ["INSUFFICIENT_ENCRYPTION"] * 2, "notifications": 0}
    assert seen["scan"] == {seen["addresses"][site]: kind for site, kind in kinds.items()}

    first, later = seen["bonds_at_first"], seen["bonds_on_return"]
    for bonds in (first, later):  # Each Polar asked for its own.
        assert {site: len(keys) for site, keys in bonds.items() if keys} == dict.fromkeys(set(kinds) - {"head"}, 1)
    assert [site for site in ours if first[site] != later[site]] == ["left_leg"]  # Only it had to pair again.

    assert set(seen["links_before_kill"]) == set(kinds)
    assert seen["links_after_restart"] == seen["links_before_kill"]
    assert seen["exit_status"] == 0
    assert "The gateway is running" in seen["status"]
    assert seen["status"].count("in touch") == 6
    for run in ("first-run", "second-run"):
        assert "Traceback" not in logs[run]

    for site in kinds:
        slots, coverage = np.array([row[1:] for row in seen["epochs"] if row[0] == site]).T
        assert slots[-1] >= seen["second-run_s"] // EPOCH_S
        assert coverage[-1] > 0
        if site in ours:
            assert slots[0] <= seen["left_s"] // EPOCH_S
            assert (np.diff(slots) == 1).all()
            assert coverage[1:].min() > 0.98, site
            check_every_sample_came_once(out, site, seen)


def check_every_sample_came_once(out, site, seen):
    """The raw files must be one unbroken stretch of what the wearer did, across the absence and the kill."""
    files = sorted(out.glob(f"*_{site}.csv.gz"))
    kept = np.concatenate([np.loadtxt(file, delimiter=",", skiprows=1, usecols=range(4), ndmin=2) for file in files])
    assert kept[0, 0] < seen["left_s"] < seen["second-run_s"] < kept[-1, 0] + 1

    blocks = []
    for block in movement_from(seen["started_us"], seen["seed"], site):
        blocks.append(block.acc_mg)
        if block.time_us[-1] / US > kept[-1, 0] + 60:
            break
    truth = np.concatenate(blocks)
    seconds = np.lib.stride_tricks.sliding_window_view(truth, RATE_HZ, axis=0)
    start = np.abs(seconds - kept[:RATE_HZ, 1:].T.astype(np.float32)).max(axis=(1, 2)).argmin()
    np.testing.assert_allclose(kept[:, 1:], truth[start : start + len(kept)], atol=0.51, err_msg=site)
