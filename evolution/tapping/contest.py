"""Which recipe for an ensemble does best, by cross-validation over people. It is never given the test set.

A validation set is a few people, and chose the classifiers, so it cannot judge them. Here each fold learns afresh.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import ceil
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.stats import rankdata

from evolution import roc
from evolution.engine import Budget
from evolution.ircgp import Ircgp
from evolution.runner import Runner
from evolution.tapping import training
from evolution.tapping.classifiers import score_hands, scorer_from
from evolution.tapping.training import SPEED, Hands
from inference.measuring.windows import Floats

FOLDS = 3  # Each costs a search, and needs a person of each class.
VALIDATION_EVERY = 5  # As in the whole study, where a sixth validate and two thirds train
SURE_SHARE = 0.95  # Of resamples of the people


@dataclass(frozen=True)
class Search:
    species: Ircgp
    budget: Budget
    runner: Runner
    members: int

    def candidates(self, training_set: Hands, validation_set: Hands) -> list[training.Candidate]:
        parts = training_set.part, validation_set.part
        return training.evolve_candidates(*parts, self.species, self.budget, self.runner)


def runs_in_a_fold(runs: int) -> int:
    """So that all the folds cost about as much as the search itself."""
    return min(runs, max(ceil(runs / FOLDS), 2))


def contest(hands: Hands, search: Search, names: Sequence[str]) -> dict[str, Any]:
    """Speed is the sign itself, slowness, and needs no fitting. So it wins unless another clearly beats it."""
    result = {"people": len(set(hands.people)), "folds": FOLDS, "runs": runs_in_a_fold(search.runner.runs)}
    if min(sides := roc.people_by_side(hands.positive, hands.people)) < FOLDS:
        missing = f"{sides[0]} positive and {sides[1]} negative people can be used; each side needs {FOLDS}"
        return result | {"recipes": {}, "winner": None, "used": SPEED, "cannot_tell": missing}
    scores = _held_out(hands, replace(search, runner=replace(search.runner, runs=result["runs"])), names)
    recipes = {name: roc.with_bands(values, hands.positive, hands.people) for name, values in scores.items()}
    ranking = sorted(recipes, key=lambda name: -recipes[name]["auc"])  # The plainest first, of those that tie
    used = next((name for name in ranking if _beats(scores[name], scores[SPEED], hands)), SPEED)
    by_chance = f"its lead over {SPEED} is within chance; add people" if ranking[0] != used else None
    doubt = roc.too_few(hands.positive, hands.people) or by_chance
    return result | {"recipes": recipes, "winner": ranking[0], "used": used, "cannot_tell": doubt}


def in_words(result: dict[str, Any]) -> str:
    winner, used, missing = result["winner"], result["used"], result["cannot_tell"]
    if winner is None:
        return f"Cannot tell which is best: {missing}. The ensemble is {used}, the plainest."
    kind = {"mixed": "a plain measure with other members", "evolved": "evolved classifiers alone"}
    won = f"{winner} ({kind.get(winner, 'a plain measure')}) won the cross-validation over {result['people']} people."
    doubt = f" Cannot tell whether it is truly better: {missing}." if missing else ""
    return f"{won}{doubt} The ensemble is {used}."


def _held_out(hands: Hands, search: Search, names: Sequence[str]) -> dict[str, Floats]:
    """Each recording's score by each recipe, from the fold that left its person out."""
    fold, scores = _places(hands, search.runner.seed) % FOLDS, {name: np.full(len(hands.people), 0.5) for name in names}
    for number in range(FOLDS):
        rest, held = hands.where(fold != number), fold == number
        validating = _places(rest, search.runner.seed) % VALIDATION_EVERY == 1
        sets = rest.where(~validating), rest.where(validating)
        recipes = training.recipes(search.candidates(*sets), Hands.joined(sets), search.members, {})
        for name in recipes.keys() & names:  # One that could not be made says nothing of the fold.
            found = roc.levelled(score_hands(scorer_from(recipes[name], name), hands.separations_cm))
            # Ranks among all the hands give the folds one scale, and take no label.
            scores[name][held] = (rankdata(roc.ranked(found))[held] - 0.5) / len(found)
    return scores


def _places(hands: Hands, seed: int) -> NDArray[np.intp]:
    """Each row's person's place in a shuffled queue for their class. People with both classes lead both queues."""
    order = np.random.default_rng(seed).permutation(np.unique(hands.people)).tolist()
    sides = [set(hands.people[rows].tolist()) for rows in (hands.positive, ~hands.positive)]
    order.sort(key=lambda person: not all(person in side for side in sides))
    places = {person: place for side in sides for place, person in enumerate(p for p in order if p in side)}
    return np.array([places[person] for person in hands.people.tolist()])


def _beats(scores: Floats, rival: Floats, hands: Hands) -> bool:
    def area(values: Floats, weights: Floats) -> float:
        false, true, _ = roc.curve(values, hands.positive, weights)
        return float(np.trapezoid(true, false))

    draws = roc.resampled(hands.positive, hands.people)
    return bool(np.mean([area(scores, weights) > area(rival, weights) + 1e-9 for weights in draws]) >= SURE_SHARE)
