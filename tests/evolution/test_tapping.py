import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.parts.paths import vector_path
from evolution.tapping import training
from evolution.tapping.classifiers import load_scorer, scorer_from
from evolution.tapping.metabolism import Metabolism
from evolution.tapping.network import Batch
from evolution.tapping.recording import preprocess, read_hand
from evolution.tapping.rest import rest_spectrum
from evolution.tapping.taps import find_taps
from inference import InputError
from lidwatch.commands.simulate.simulated_files import write_tapping_cohort
from tests import oracle
from tests.command import refusal, run

seeds = st.integers(0, 2**32)


def write(path, header, *columns):
    np.savetxt(path, np.column_stack(columns), "%.4f", ",", header=header, comments="")
    return path


@pytest.mark.parametrize("hesitation", [None, "pause", "notch"])
@pytest.mark.parametrize(
    ("hz", "size_cm", "rate_hz", "noise_cm"), [(1, 9, 60, 0.15), (2.5, 6, 50, 0), (3, 5, 60, 0.1), (5.5, 3, 100, 0.05)]
)
def test_features_are_within_five_percent(tmp_path, hz, size_cm, rate_hz, noise_cm, hesitation):
    time_s = np.arange(30 * rate_hz) / rate_hz
    clock_s = time_s - np.clip(time_s - 8 / hz, 0, 1.5) * (hesitation == "pause")
    tap, phase = np.divmod(clock_s * hz, 1)
    sizes_cm = size_cm * (1 - 0.5 * np.arange(tap.max() + 1) / tap.max())
    shape = np.sin(np.pi * phase) ** 2 - (hesitation == "notch") * (tap % 3 == 0) * 0.3 * np.exp(
        -(((phase - 0.27) / 0.05) ** 2)
    )
    separation_cm = 1 + sizes_cm[tap.astype(int)] * shape + np.random.default_rng(0).normal(0, noise_cm, len(tap))
    whole = sizes_cm[: int(clock_s[-1] * hz + 0.3)]
    frequency_hz = (len(whole) - 1) / ((len(whole) - 1) / hz + 1.5 * (hesitation == "pause"))

    taps = find_taps(read_hand(write(tmp_path / "a.csv", "time_s,separation_cm", time_s, separation_cm)).separation_cm)
    assert len(taps.time_s) == len(whole)
    expected = [frequency_hz, whole.mean(), 2 * whole.sum() / 30, whole[:5].mean() / whole[-5:].mean()]
    assert list(taps.features().values()) == pytest.approx(expected, rel=0.05)


@pytest.mark.parametrize("noise_cm", [0, 0.02, 0.3])
def test_a_still_hand_has_no_taps(noise_cm):
    assert find_taps(np.linspace(2, 4, 1800) + np.random.default_rng(0).normal(0, noise_cm, 1800)) is None


def test_two_sensors_in_millimetres_give_their_distance(tmp_path):
    time_s = np.arange(300) / 60
    header = "Time (ms),Thumb X (mm),Thumb Y (mm),Thumb Z (mm),Index X (mm),Index Y (mm),Index Z (mm)"
    path = write(
        tmp_path / "a.csv", header, time_s * 1000, time_s, 0 * time_s, time_s, time_s + 30, 40 + 0 * time_s, time_s
    )
    assert read_hand(path).separation_cm == pytest.approx(5)
    path.write_text(path.read_text().replace("mm", "cm"))
    with pytest.raises(InputError, match="check the unit"):
        read_hand(path)


def test_tremor_is_found_where_it_is_and_rarely_where_it_is_not():
    def significant(seed, hz=0.0):
        rng = np.random.default_rng(seed)
        angles = rng.normal(0, 0.05, (1800, 1)).cumsum(axis=0) + rng.normal(0, 0.05, (1800, 1))
        return rest_spectrum(angles + 0.2 * np.sin(2 * np.pi * hz * np.arange(1800) / 60)[:, None]).significant

    assert all(significant(0, hz) for hz in (4.1, 5.25, 5.9))
    assert not any(significant(0, hz) for hz in (2, 3.4, 6.8, 9))
    assert sum(map(significant, range(200))) <= 10


def test_preprocessing_and_equation_9_follow_the_paper():
    separation = np.random.default_rng(0).normal(5, 1, 400)
    halved = [separation[t] - 2 * separation[t + 1] + separation[t + 2] for t in range(0, 398, 2)]
    smooth = np.convolve(halved, [0.5, 0.5], "valid")
    clipped = smooth.clip(smooth.mean() - smooth.std(), smooth.mean() + smooth.std())
    w = (clipped - clipped.min()) / np.ptp(clipped)
    np.testing.assert_allclose(preprocess(7 * separation), w, atol=1e-12)
    subs = [
        oracle.div(max(w[t + 12], w[t + 5]), max(w[t + 16], w[t + 17]) + 0.078 * w[t + 7]) for t in range(len(w) - 17)
    ]
    assert load_scorer("eq9").scores([w])[0] == pytest.approx(np.mean([(0.531 + sub) * sub for sub in subs]))


def react(enzyme, x, y):
    match enzyme.map:
        case "logistic" | "tunable_logistic":
            return [4 * (enzyme.strength if enzyme.map == "logistic" else y) * x * (1 - x)] * 2
        case "standard":
            y = (y - 10 * enzyme.strength / (2 * math.pi) * math.sin(2 * math.pi * x)) % 1
            return (x + y) % 1, y
        case "baker":
            return (2 * x, y / 2) if x <= 0.5 else (2 - 2 * x, 1 - y / 2)
    return (2 * x + y) % 1, (x + y) % 1


def plain_run(network, series):
    """The last concentration, and whether any came so near 0 or 1 that a last bit could wrap it round."""
    c, on_an_edge = list(network.initial), False
    for place, value in enumerate(series, 1):
        c[0] = value
        for _ in range(network.steps_between + network.steps_after * (place == len(series))):
            made = [[] for _ in c]
            for enzyme in network.enzymes:
                x, y = (c[s] for s in (enzyme.substrates * 2)[:2])
                on_an_edge |= enzyme.map == "standard" and any(min(v, 1 - v) < 1e-9 for v in react(enzyme, x, y))
                for product, amount in zip(enzyme.products, react(enzyme, x, y), strict=False):
                    made[product].append(amount)
            c = [sum(amounts) / len(amounts) if amounts else old for old, amounts in zip(c, made, strict=True)]
            room, loose = 5 - sum(v >= 1 for v in c), sum(v for v in c if v < 1)
            c = [v if v >= 1 else min(v * room / loose, 1) for v in c] if room > 0 and loose else c
    return c[-1], on_an_edge


def test_networks_equal_a_plain_oracle_over_short_runs():
    rng, compared = np.random.default_rng(0), 0
    for _ in range(300):
        network = Metabolism().mutate(Metabolism().random(rng), rng).model_copy(update={"steps_after": 1})
        series = [rng.random(length) for length in (1, 2, 3)]
        for values, score in zip(series, network.run(Batch.of(series)), strict=True):
            expected, on_an_edge = plain_run(network, values)
            compared += not on_an_edge
            assert on_an_edge or score == pytest.approx(expected, abs=1e-6)
    assert compared > 700


@given(seeds)
def test_a_frozen_network_scores_the_same_alone_in_company_and_on_any_processor(seed):
    rng, species = np.random.default_rng(seed), Metabolism()
    network = species.cross(species.random(rng), species.random(rng), rng)
    frozen = {"format": "lidwatch-network", "version": 1, "name": "n", "provenance": {}} | species.freeze(network, -1)
    series = [rng.random(rng.integers(50, 300)) for _ in range(20)]
    scores = -network.run(Batch.of(series))
    with vector_path(avx2=False):
        assert scorer_from(json.loads(json.dumps(frozen)), "").scores(series[17:18])[0] == scores[17]
    assert ((scores >= -1) & (scores <= 0)).all()


def test_an_ensemble_takes_the_least_alike_of_the_good_and_scales_them():
    base, other, noise = np.random.default_rng(0).normal(size=(3, 50))
    columns = {
        "best": (base, 0.9),
        "twin": (2 * base + 0.1 * noise, 0.89),
        "other": (-(10.0 ** (9 * other)), 0.85),
        "noise": (noise, 0.5),
    }
    candidates = [training.Candidate({"name": name}, scores, merit) for name, (scores, merit) in columns.items()]
    members = [training.Member(**member) for member in training.ensemble_of(candidates, 2, {})["members"]]
    assert [(member.classifier["name"], member.logarithmic) for member in members] == [("best", False), ("other", True)]
    np.testing.assert_allclose(members[1].scaled(columns["other"][0]), (other.max() - other) / np.ptp(other), atol=1e-9)


@pytest.mark.system
def test_the_commands_on_a_simulated_cohort_never_learn_from_the_test_set(tmp_path):
    labels = write_tapping_cohort(tmp_path, seed=1, people=24)
    train = (
        "tapping",
        "train",
        labels,
        "--hand",
        "both",
        "--runs",
        2,
        "--population",
        20,
        "--generations",
        3,
        "--workers",
        1,
    )
    run(*train, "--out", tmp_path / "one")
    results = json.loads((tmp_path / "one/report.json").read_text())
    assert [len(people) for people in results["people"].values()] == [16, 4, 4]
    assert results["test"]["ensemble"]["positives"] == 4
    assert results["baseline"]["mean_amplitude_cm"]["all"] > 0.6

    hand, rest = tmp_path / "simulated-01-dominant.csv", tmp_path / "simulated-01-rest.csv"
    report = ("tapping", "report", "--format", "json", "--out", tmp_path / "hand")
    assert (
        0
        <= json.loads(run(*report, hand, "--classifier", tmp_path / "one/ensemble.toml").stdout)["scores"]["ensemble"]
        <= 1
    )
    assert json.loads(run(*report, rest, "--rest").stdout)["significant_peak"]
    assert "no taps" in refusal(*report, rest)

    for person in results["people"]["test"]:
        (tmp_path / f"{person}-dominant.csv").write_text(rest.read_text())
    run(*train, "--out", tmp_path / "two")
    assert (tmp_path / "two/ensemble.toml").read_text() == (tmp_path / "one/ensemble.toml").read_text()
