"""What lidwatch is timed against. Each computes the same numbers, which the benchmark checks.

Run with a CSV's path, this file is the pandas and numba peer of `analyse`.
"""

import math
import sys

import numba
import numpy as np


@numba.njit(cache=True)
def equation_1_fused(acc):
    scores = np.full(len(acc) // 3000, np.nan)
    for epoch in range(len(scores)):
        upturn, high, low, t_high, t_low, events, total = True, 0.0, 0.0, 0, 0, 0, 0.0
        for t in range(3000):
            row = 3000 * epoch + t
            x, y, z = np.float64(acc[row, 0]), np.float64(acc[row, 1]), np.float64(acc[row, 2])
            value = math.sqrt(x * x + y * y + z * z)
            if t == 0:
                high = low = value
            if upturn and value <= high * 0.95:
                dt, da, upturn, low, t_low = t_high - t_low, high - low, False, value, t
            elif not upturn and value >= low * 1.05:
                dt, da, upturn, high, t_high = t_low - t_high, low - high, True, value, t
            else:
                if upturn and value > high:
                    high, t_high = value, t
                elif not upturn and value < low:
                    low, t_low = value, t
                continue
            events += 1
            if events > 1:
                s3, s5 = dt + 0.88, abs(da)
                s2 = s5 / s3
                s1 = (s2 + (s5 - da - s3) / 2) / 2 + 0.005
                total += min(min(s1, (s1 + 1 + s3 * s3) / 2), (s1 / s2 - s3 / s5) if s5 else 0.0)
        if events > 1:
            scores[epoch] = total / (events - 1)
    return scores


def scores_in_numpy(size):
    """Equations 1 and 2. The encoder cannot be vectorised along time, so it is vectorised across epochs."""
    by_time = np.ascontiguousarray(size.T)
    extreme, extreme_at, up = by_time[0].copy(), np.zeros(len(size)), np.ones(len(size), dtype=bool)
    turns = []
    for t, value in enumerate(by_time):
        turned = np.where(up, value <= extreme * 0.95, value >= extreme * 1.05)
        turns.append((rows := np.flatnonzero(turned), extreme[rows], extreme_at[rows]))
        moved = turned | np.where(up, value > extreme, value < extreme)
        extreme[moved], extreme_at[moved] = value[moved], t
        up ^= turned
    epoch, level, time = map(np.concatenate, zip(*turns, strict=True))
    order = epoch.argsort(kind="stable")
    inside = np.diff(epoch[order]) == 0
    epoch, da, dt = epoch[order][1:][inside], np.diff(level[order])[inside], np.diff(time[order])[inside]
    s3, s5 = dt + 0.88, np.abs(da)
    s1 = (s5 / s3 + (s5 - da - s3) / 2) / 2 + 0.005
    first = np.minimum(np.minimum(s1, (s1 + 1 + s3 * s3) / 2), s1 / (s5 / s3) - s3 / s5)
    counts = np.bincount(epoch, minlength=len(size))
    return [np.bincount(epoch, each, len(size)) / np.where(counts, counts, np.nan) for each in (first, s5 - dt)]


def context_in_numpy(xyz, size):
    """For (epoch, axis, sample) at an even 100 Hz."""
    from scipy import fft, ndimage

    low, high = xyz.min(axis=2), xyz.max(axis=2)
    at_rail = np.zeros(size.shape, dtype=bool)
    for extreme in (low, high):
        near = (np.abs(xyz - extreme[..., None]) < 0.5) & (np.abs(extreme) >= 1900)[..., None]
        at_rail |= (near & (near.sum(axis=2) >= 3)[..., None]).any(axis=1)
    signals = np.concatenate([xyz, size[:, None]], axis=1, dtype=np.float32)
    signals -= signals[..., :1] + (signals[..., -1:] - signals[..., :1]) * np.linspace(0, 1, 3000, dtype=np.float32)
    spectrum = fft.rfft(signals, norm="forward")[..., :240]
    power = np.abs(spectrum) ** 2
    slow, fast = power[:, :3, 15:105].sum(axis=(1, 2)), power[:, :3, 105:].sum(axis=1)
    tremor = 31 * ndimage.uniform_filter1d(fast, 31)[:, 15:-15].max(axis=1)
    spectrum[..., :15] = 0
    movement = fft.irfft(spectrum[..., :105], 600, norm="forward")
    lags = np.abs(fft.rfft(movement.reshape(-1, 4, 5, 120), 192)) ** 2
    axes, vertical = fft.irfft(lags[:, :3].sum(axis=1)), fft.irfft(lags[:, 3])
    both = axes + vertical * axes[..., :1] / vertical[..., :1]
    x, y, z = np.sort(xyz[..., ::5].reshape(-1, 3, 6, 100))[..., 50].transpose(1, 0, 2)
    sizes = (movement[:, :3] ** 2).sum(axis=1).reshape(-1, 15, 40).mean(axis=2) ** 0.5
    postures = ndimage.convolve1d(xyz.reshape(-1, 3, 30, 100).sum(axis=3), [1.0, 3, 4, 3, 1])[..., 2:-2]
    postures /= np.linalg.norm(postures, axis=1, keepdims=True)
    covariance = np.einsum("eaf,ebf->eab", spectrum[:, :3, 15:105], spectrum[:, :3, 15:105].conj()).real
    return {
        "arm_angles_deg": np.degrees(np.arctan2(z, np.hypot(x, y))),
        "mean_mg": xyz.mean(axis=2),
        "variance_mg2": xyz.var(axis=2),
        "min_mg": low,
        "max_mg": high,
        "clipped_share": at_rail.mean(axis=1),
        "movement_mg": np.median(sizes, axis=1),
        "periodicity": (both[..., 8:49].max(axis=2).sum(axis=1) / both[..., 0].sum(axis=1)).clip(0, 1),
        "vertical_share": np.minimum(power[:, 3, 15:105].sum(axis=1) / slow, 1),
        "fast_share": fast.sum(axis=1) / (slow + fast.sum(axis=1)),
        "tremor_share": tremor / (slow + fast.sum(axis=1)),
        "tremor_mg": (2 * tremor) ** 0.5,
        "size_mg": sizes.mean(axis=1),
        "floor_mg": np.percentile(sizes, 10, axis=1),
        "turn_deg": np.degrees(
            np.arccos(np.sort((postures[..., 3:] * postures[..., :-3]).sum(axis=1))[:, 8].clip(-1, 1))
        ),
        "repetition": (axes[..., 16:56].max(axis=2).sum(axis=1) / axes[..., 0].sum(axis=1)).clip(0, 1),
        "pace_hz": power[:, :3, 15:105].sum(axis=1) @ (np.arange(15, 105) / 30) / slow,
        "line_share": np.linalg.norm(covariance, axis=(1, 2)) / slow,
    }


def from_104_hz(acc):
    """Each epoch from its own samples, through the same filter."""
    from scipy import signal

    taps = signal.firwin(945, 0.88 / 26, window=("kaiser", 6.0)).astype(np.float32)
    epochs = np.ascontiguousarray(acc.reshape(-1, 3120, 3).transpose(0, 2, 1), dtype=np.float32)
    return signal.resample_poly(epochs, 25, 26, axis=2, window=taps, padtype="reflect").transpose(0, 2, 1)


def size_at_8_hz(xyz):
    from scipy import signal

    low = signal.sosfilt(signal.butter(8, 8, fs=100, output="sos"), xyz - xyz[..., :1]) + xyz[..., :1]
    return np.sqrt(np.einsum("eat,eat->et", low, low))


def measure_in_numpy(acc):
    xyz = np.ascontiguousarray(acc.reshape(-1, 3000, 3).transpose(0, 2, 1), dtype=np.float64)
    size = np.sqrt(np.einsum("eat,eat->et", xyz, xyz))
    # In pieces that fit the cache, which is quicker than a whole day at once
    parts = [context_in_numpy(xyz[n : n + 32], size[n : n + 32]) for n in range(0, len(xyz), 32)]
    limited = np.concatenate([size_at_8_hz(xyz[n : n + 32]) for n in range(0, len(xyz), 32)])
    return scores_in_numpy(size) + scores_in_numpy(limited), {
        name: np.concatenate([part[name] for part in parts]) for name in parts[0]
    }


@numba.njit(cache=True)
def network_loop(enzymes, parameters, initial, between, after, series):
    outputs, makers, made = np.empty(len(series)), np.zeros(10), np.zeros(10)
    for product in enzymes[:, 3:].flatten():
        makers[product] += product >= 0
    for number, values in enumerate(series):
        c = initial.copy()
        for t, value in enumerate(values):
            c[0] = value
            for _ in range(between + after * (t == len(values) - 1)):
                made[:] = 0
                for e in range(len(enzymes)):
                    kind, x, y, p = enzymes[e, 0], c[enzymes[e, 1]], c[enzymes[e, 2]], parameters[e]
                    if kind <= 1:
                        u = v = (4 * y if kind else p) * x * (1 - x)
                    elif kind == 2:
                        v = y - p / (2 * math.pi) * math.sin(2 * math.pi * x)
                        u, v = x + v - math.floor(x + v), v - math.floor(v)
                    elif kind == 3:
                        u, v = (2 * x, y / 2) if x <= 0.5 else (2 - 2 * x, 1 - y / 2)
                    else:
                        u, v = 2 * x + y - math.floor(2 * x + y), x + y - math.floor(x + y)
                    made[enzymes[e, 3]] += u
                    made[enzymes[e, 4]] += v * (enzymes[e, 4] >= 0)
                room, loose = 5.0, 0.0
                for i in range(10):
                    c[i] = made[i] / makers[i] if makers[i] else c[i]
                    room, loose = room - (c[i] >= 1), loose + c[i] * (c[i] < 1)
                scale = room / loose if room > 0 and loose > 1e-300 else 1.0
                for i in range(10):
                    c[i] = 1.0 if c[i] >= 1 else min(c[i] * scale, 1.0) * (c[i] > 1e-100)
        outputs[number] = c[9]
    return outputs


if __name__ == "__main__" and sys.argv[1].endswith(".cwa"):
    import actfast

    acc_g = actfast.read(sys.argv[1])["timeseries"]["high_frequency"]["acceleration"]
    for one_day in np.array_split(acc_g[: len(acc_g) // 3000 * 3000].reshape(-1, 3000, 3), 7):
        measure_in_numpy(1000 * one_day)
elif __name__ == "__main__":
    import pandas

    print(np.nanmean(equation_1_fused(np.ascontiguousarray(pandas.read_csv(sys.argv[1]).to_numpy()[:, 1:4]))))
