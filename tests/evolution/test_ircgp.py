from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from evolution.classes import split_people
from evolution.engine import Budget, Task, evolve
from evolution.inputs import species_for
from evolution.ircgp import FUNCTIONS, Genome
from evolution.simplify import as_text
from inference.measuring.expression import compile_expression
from inference.measuring.windows import windows_of
from tests import oracle

seeds = st.integers(0, 2**32)
SPECIES = species_for("samples", window=4)
SERIES = np.random.default_rng(0).normal(1, 2, 40)
WINDOWS = windows_of(SPECIES.input, [[SERIES]])
PLAIN = [None, lambda a, b: a + b, lambda a, b: a - b, lambda a, b: a * b, oracle.div, oracle.mean, min, max, abs]


def developed(genome, window):
    """Section III-C in plain Python: the genome's output for one window."""
    unit = np.eye(FUNCTIONS + len(window))
    sources = [(unit[FUNCTIONS + offset], value) for offset, value in enumerate(window)]

    def closest(wanted, among):
        return min(among, key=lambda source: np.linalg.norm(source[0] - wanted))[1]

    for node, function in enumerate(genome.functions):
        wanted = genome.wanted[node][: {0: 0, 8: 1}.get(function, 2)]
        earlier = sources[: len(window) + node // genome.rows * genome.rows]
        if len(wanted):
            sources.append(
                (
                    0.5 * unit[function] + 0.5 * wanted.mean(axis=0),
                    PLAIN[function](*(closest(w, earlier) for w in wanted)),
                )
            )
        else:
            sources.append((unit[0], float(genome.constants[node].round(3))))
    return closest(genome.output, sources)


@given(seeds)
def test_development_equals_the_paper_and_simplifying_changes_no_output(seed):
    rng = np.random.default_rng(seed)
    genome = SPECIES.cross(SPECIES.mutate(SPECIES.random(rng), rng), SPECIES.random(rng), rng)
    outputs = WINDOWS.outputs(genome.program)
    assert outputs[7] == developed(genome, SERIES[7:11].tolist())
    for sign in (1, -1):
        text, where = as_text(genome.program, SPECIES.input.names, sign)
        again = WINDOWS.outputs(compile_expression(text, inputs=SPECIES.input.names, where=where))
        np.testing.assert_array_equal(again, sign * outputs)


@given(seeds)
def test_moving_nodes_within_their_column_changes_nothing(seed):
    """This is what implicit context is for. In ordinary CGP it would rewire the program."""
    rng = np.random.default_rng(seed)
    genome = SPECIES.random(rng)
    genome = replace(
        genome, constants=genome.constants * 0 + 0.5
    )  # Constants share a profile, so order breaks the tie.
    order = rng.permuted(np.arange(36).reshape(6, 6), axis=1).ravel()
    moved = Genome(genome.functions[order], genome.wanted[order], genome.constants[order], genome.output, 6)
    np.testing.assert_array_equal(WINDOWS.outputs(moved.program), WINDOWS.outputs(genome.program))


@pytest.mark.parametrize(
    ("text", "short"),
    [
        ("min(w0, w0) + (w1 - w1)", "w0"),
        ("abs(abs(w0)) * (w1 / w1)", "abs(w0)"),
        ("(2 * 0.25 + 1) * w0 - (w1 - w2)", "1.5 * w0 - (w1 - w2)"),
        ("max(w0, max(w0, w1)) / 0 + w2", "1.0 + w2"),
        ("(w0 + w1) * (w0 + w1)", "s1 * s1"),
    ],
)
def test_text_is_simplified(text, short):
    names = SPECIES.input.names
    assert as_text(compile_expression(text, inputs=names, where={}), names, 1)[0] == short


def test_variation_runs_at_the_papers_rates():
    rng = np.random.default_rng(0)
    one, other = SPECIES.random(rng), SPECIES.random(rng)
    one = replace(one, wanted=one.wanted * 0 + 0.5)
    children = [SPECIES.mutate(one, rng) for _ in range(500)]
    assert np.mean([child.functions != one.functions for child in children]) == pytest.approx(0.06, abs=0.005)
    assert np.mean([child.wanted != one.wanted for child in children]) == pytest.approx(0.04, abs=0.002)
    sides = np.array([SPECIES.cross(one, other, rng).constants == other.constants for _ in range(500)])
    assert np.diff(sides).mean() == pytest.approx(0.15, abs=0.01)


def test_evolution_finds_a_shape_and_stops_early():
    def part(seed):
        rng = np.random.default_rng(seed)
        positive = np.arange(60) % 2 == 0
        ramps = [np.cumsum(rng.normal(-0.3 if side else 0.3, 1, 200)) + rng.normal(0, 500) for side in positive]
        return windows_of(SPECIES.input, [[ramp] for ramp in ramps]), positive

    result = evolve(Task(SPECIES, Budget(population=60, generations=80, patience=6), part(1), part(2)), 1, 0)
    assert result.validation_auc > 0.98
    assert result.generations < 80


def test_spectra_have_the_power_of_a_known_tone():
    tone = 1000 + 100 * np.sin(2 * np.pi * 12.5 * np.arange(3000) / 100)
    for encoding, count in (("long_term_spectrum", 1), ("short_term_spectrum", 92)):
        input = species_for(encoding).input
        windows = windows_of(input, [[tone], [tone[:10]]])
        scores = [windows.scores(compile_expression(name, inputs=input.names, where={})) for name in input.names]
        assert (windows.sizes[0], np.argmax(scores, axis=0)[0]) == (count, 7)
        assert np.sum(scores, axis=0) * 50 / 32 == pytest.approx([100**2 / 2, np.nan], nan_ok=True)


@given(st.lists(st.tuples(st.sampled_from("abcdefghijkl"), st.booleans()), max_size=40), seeds)
def test_nobody_is_on_two_sides_and_every_set_has_both_classes(rows, seed):
    people, positive = zip(*rows, *zip("abcdef", [True] * 3 + [False] * 3, strict=True), strict=True)
    sets = split_people(people, np.array(positive), seed)
    assert len(set(zip(people, sets, strict=True))) == len(set(people))
    assert len(set(zip(positive, sets, strict=True))) == 6
