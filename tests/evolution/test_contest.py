import numpy as np
import pytest

from evolution import roc
from evolution.engine import Budget
from evolution.inputs import species_for
from evolution.runner import Runner
from evolution.tapping import contest, study, training
from evolution.tapping.classifiers import score_hands, scorer_from
from evolution.tapping.training import SPEED, Hands

SEARCH = contest.Search(species_for("samples", "finger_separation", window=5), Budget(8, 2), Runner(1, 1, workers=1), 2)
NAMES = [SPEED, "frequency_hz", "mean_amplitude_cm", "mixed", "evolved"]


def hand(hz, size_cm, rng):
    time_s = np.arange(360) / 60
    return 1 + size_cm * np.sin(np.pi * hz * time_s) ** 2 + rng.normal(0, 0.01, 360)


def cohort(people, pace):
    """Two trials each. `pace` gives a patient's or a control's rate and size."""
    rng, positive = np.random.default_rng(0), np.arange(people) % 2 == 0
    trials = [hand(*own, rng) for own in (pace(side, rng) for side in positive) for _ in range(2)]
    return Hands(trials, positive.repeat(2), np.arange(people).astype(str).repeat(2))


def smaller(patient, rng):
    return rng.uniform(2.5, 3), rng.uniform(2, 3) if patient else rng.uniform(6, 8)


def test_speed_wins_where_patients_only_tap_smaller_which_no_evolved_classifier_sees():
    result = contest.contest(cohort(16, smaller), SEARCH, NAMES)
    assert (result["winner"], result["used"], result["cannot_tell"]) == (SPEED, SPEED, None)
    assert result["recipes"][SPEED]["auc"] > 0.95 > result["recipes"]["evolved"]["auc"]
    assert f"{SPEED} (a plain measure) won" in contest.in_words(result)


def test_speed_gives_way_to_what_clearly_beats_it():
    def at_any_speed(patient, rng):
        hz = rng.uniform(4, 5) if patient else rng.uniform(2, 2.5)
        return hz, rng.uniform(10, 20) / hz

    result = contest.contest(cohort(20, at_any_speed), SEARCH, NAMES)
    assert result["used"] == result["winner"] != SPEED


def test_no_fold_learns_from_the_people_it_scores(monkeypatch):
    hands, learnt, candidates = cohort(9, smaller), [], contest.Search.candidates

    def watched(search, *sets):
        learnt.append([set(each.people) for each in sets])
        return candidates(search, *sets)

    monkeypatch.setattr(contest.Search, "candidates", watched)
    assert "each side needs 5" in contest.contest(hands, SEARCH, NAMES)["cannot_tell"]
    assert sorted(person for sets in learnt for person in set(hands.people) - set.union(*sets)) == list("012345678")
    assert not any(set.intersection(*sets) for sets in learnt)


def test_too_few_people_have_no_winner():
    result = contest.contest(cohort(5, smaller), SEARCH, NAMES)
    assert (result["winner"], result["used"]) == (None, SPEED)
    assert contest.in_words(result).startswith("Cannot tell which is best: 3 positive and 2 negative people")


def test_a_measure_alone_ranks_any_hand_and_no_taps_is_the_slowest():
    recipes, rng = training.recipes([], cohort(6, smaller), 2, {}), np.random.default_rng(0)
    new = [hand(3, size_cm, rng) for size_cm in (11, 10, 1, 0.6, 0)]
    assert recipes[SPEED]["version"] == 2
    assert (np.diff(score_hands(scorer_from(recipes[SPEED], ""), new)) > 0).all()
    assert np.isnan(score_hands(scorer_from(recipes["fatigue_ratio"], ""), [hand(1, 5, rng)])).all()


def test_a_missing_figure_is_not_ranked():
    values, people = np.array([1, 2, 3, 4, 5, np.nan]), np.arange(6).astype(str)
    columns = [values, np.arange(6.0), np.ones(6), np.where(values < 4, values, np.nan)]
    assert study._correlations(columns, people)[0] == [1, 1, None, None]
    positive, test = np.arange(6) % 2 == 1, np.arange(6) >= 4
    assert study._baseline(values, positive, test) == {
        "all": pytest.approx(roc.auc(values[:5], positive[:5])),
        "test": None,
    }
