"""Simulated movement for tests, made independently of the product's simulator."""

from datetime import UTC, datetime
from functools import cache

import numpy as np
from scipy.spatial.transform import Rotation

from inference.epoch import Epoch
from inference.interpreting.model import load_model
from inference.measuring.measure import measure_stream
from inference.measuring.samples import US, Samples

NOON = datetime(2026, 6, 1, 12, tzinfo=UTC)
NOON_US = int(NOON.timestamp()) * US
GRAVITY = np.array([300.0, -400.0, 866.0])
MODEL = load_model()


def band_noise(rows, low_hz, high_hz, rms_mg, seed=0, rate_hz=100):
    hz = np.fft.rfftfreq(rows, 1 / rate_hz)[:, None]
    spectrum = np.fft.rfft(np.random.default_rng(seed).normal(size=(rows, 3)), axis=0)
    noise = np.fft.irfft(spectrum * ((hz >= low_hz) & (hz <= high_hz)), rows, axis=0)
    return noise * rms_mg / np.sqrt(noise.var(axis=0).sum())


def table(seconds, seed=0):
    return GRAVITY + np.random.default_rng(seed).normal(0, 3, (round(seconds * 100), 3))


def awake(seconds, seed=0):
    return table(seconds, seed) + band_noise(round(seconds * 100), 0.03, 0.4, 90, seed + 1)


def chorea(seconds, rms_mg=250, seed=0):
    return table(seconds, seed) + band_noise(round(seconds * 100), 0.7, 3.5, rms_mg, seed + 2)


def rhythm(seconds, hz, peak_mg, direction=GRAVITY / 1000):
    return table(seconds) + np.outer(
        peak_mg * np.sin(2 * np.pi * hz * np.arange(round(seconds * 100)) / 100), direction
    )


def walk(seconds):
    return rhythm(seconds, 1.8, 350) + band_noise(round(seconds * 100), 0.5, 6, 80)


def rough(acc_mg, rms_mg, seed=0):
    return acc_mg + band_noise(len(acc_mg), 4, 25, rms_mg, seed + 3)


def reaching(acc_mg, seed=0):
    """The same, while the limb keeps going to new postures."""
    return Rotation.from_rotvec(band_noise(len(acc_mg), 0.03, 0.2, 0.8, seed + 4)).apply(acc_mg)


def housework(seconds, seed=0):
    """Large, rough movement in bursts, while the hand keeps reaching for new things."""
    rows = round(seconds * 100)
    sizes = np.where(np.arange(rows) % 500 < 300, 1, 0.3)
    return reaching(table(seconds, seed) + band_noise(rows, 0.5, 6, 420, seed + 6) * sizes[:, None], seed)


def waning(acc_mg, seed=0):
    """The same movement, which waxes and wanes by a fifth, and stops for 2 s in every 12."""
    time_s = np.arange(len(acc_mg)) / 100
    sizes = (1 + 0.2 * np.sin(2 * np.pi * time_s / 200)) * (time_s % 12 < 10)
    return table(len(acc_mg) / 100, seed) + (acc_mg - GRAVITY) * sizes[:, None]


def gestures(seconds, seed=0):
    """Quiet hands, with a gesture of a few seconds now and then, as in talk."""
    moving = np.repeat(np.random.default_rng(seed).random(seconds // 2 + 1) < 0.3, 200)[: seconds * 100]
    return awake(seconds, seed) + band_noise(len(moving), 0.5, 5, 250, seed + 5) * moving[:, None]


def as_released(epoch):
    """As a gateway of the first release would have sent it."""
    sent = epoch.model_dump()
    sent["scores"] = {name: sent["scores"][name] for name in ("eq1", "eq2")}
    sent["context"] = sent["context"] and dict(list(sent["context"].items())[:12])
    return Epoch(**sent)


def timed(acc_mg, start_us=NOON_US, rate_hz=100):
    time_us = start_us + np.rint(np.arange(len(acc_mg)) * US / rate_hz).astype(np.int64)
    return Samples(time_us, np.asarray(acc_mg, dtype=np.float32))


def epochs_of(acc_mg, site="wrist", start_us=NOON_US):
    return list(measure_stream([timed(acc_mg, start_us)], site, MODEL.classifiers))


@cache
def an_epoch():
    return epochs_of(chorea(30))[0]


def write_csv(path, samples):
    rows = np.column_stack([samples.time_us / US, samples.acc_mg])
    np.savetxt(path, rows, "%.4f,%.0f,%.0f,%.0f", header="time_s,acc_x_mg,acc_y_mg,acc_z_mg", comments="")
    return path
