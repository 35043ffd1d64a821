"""The searches against known curves, with binomial noise in place of runs."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import ndtr, ndtri

from mcsim.engine.measures.estimates import rate
from mcsim.questions.outcome import Unanswered
from mcsim.questions.search import Reading, Span
from mcsim.questions.solve import solve
from mcsim.questions.worst import worst

SAMPLE_SIZE = ((ndtri(0.95) + ndtri(0.8)) / 0.2) ** 2  # 154.6


def served(search, curve, seed=0):
    """The answer, and the replications at each point. As in a folder, a second ask extends the first."""
    rng, stored, ask = np.random.default_rng(seed), {}, next(search)
    while True:
        readings = {}
        for point in ask.points:
            count, reps = stored.get((point, ask.fresh), (0, 0))
            more = max(int(1000 * ask.effort) - reps, 0)
            count, reps = stored[point, ask.fresh] = count + rng.binomial(more, curve(*point)), reps + more
            readings[point] = Reading(*rate(count, reps), reps, True)
        try:
            ask = search.send(readings)
        except StopIteration as end:
            return end.value, [(point, reps) for (point, _), (_, reps) in stored.items()]


def power_by_T(T):
    return ndtr(0.2 * np.sqrt(T) - ndtri(0.95))


def two_sided(b):
    return ndtr(10 * b - 1.96) + ndtr(-10 * b - 1.96)


def test_the_sample_size_of_a_z_test():
    answers = [served(solve([Span("T", 50, 5000, True)], 0.8), power_by_T, seed) for seed in range(100)]
    roots = np.array([root for root, _ in answers])
    assert roots.dtype.kind == "i"
    assert np.mean(np.abs(roots[:, 0] / SAMPLE_SIZE - 1) < 0.03) >= 0.98
    assert np.mean((roots[:, 1] <= SAMPLE_SIZE) & (roots[:, 2] >= SAMPLE_SIZE)) >= 0.92
    spent = answers[0][1]
    assert sum(reps for (T,), reps in spent if 100 < T < 250) > 0.75 * sum(reps for _, reps in spent)


@pytest.mark.parametrize(("span", "truth"), [(Span("b", 0, 1000), 0.28016), (Span("b", -1, 0), -0.28016)])
def test_the_interval_covers_95_times_in_100(span, truth):
    roots = [served(solve([span], 0.8), two_sided, seed)[0] for seed in range(200)]
    assert 0.9 <= np.mean([root.lower <= truth <= root.upper for root in roots]) <= 0.99


def test_a_whole_axis_gives_the_value_that_reaches_the_target():
    span = Span("k", 1, 10, True)
    assert served(solve([span], 0.5), lambda k: ndtr(k - 4.4))[0] == (5, 4, 5)
    assert served(solve([span], 0.5), lambda k: ndtr(4.6 - k))[0] == (4, 4, 5)


@pytest.mark.parametrize(
    ("span", "curve", "target", "words"),
    [
        (Span("T", 10, 50, True), power_by_T, 0.8, "outside the range"),
        (Span("T", 10, 145, True), power_by_T, 0.8, "outside the range"),
        (Span("T", 500, 900, True), power_by_T, 0.8, "outside the range"),
        (Span("T", 50, 500, True), power_by_T, 80, "range of a rate"),
        (Span("b", -1, 1), two_sided, 0.8, "not monotone"),
        (Span("b", 0, 1), lambda b: 0.9 - 3 * (b - 0.5) ** 2, 0.5, "not monotone"),
        (Span("b", 0, 1), lambda b: 0.05, 0.05, "too flat"),
        (Span("b", 0, 1), lambda b: 0.05 + 0.9 * (b > 0.3), 0.5, "jumps over the target at b=0.3"),
    ],
)
def test_no_root_gets_no_number(span, curve, target, words):
    with pytest.raises(Unanswered, match=words):
        served(solve([span], target), curve)


def bump(centre, width):
    return lambda *point: 0.05 + 0.35 * np.exp(-np.sum((np.array(point) - centre) ** 2) / (2 * width**2))


def box(sides):
    return [Span(f"x{side}", 0, 1) for side in range(sides)]


@pytest.mark.parametrize(("sides", "width"), [(1, 0.1), (2, 0.1), (4, 0.25), (6, 0.3)])
def test_an_interior_maximum_is_found(sides, width):
    centre = np.array([0.3, 0.62, 0.45, 0.7, 0.25, 0.55])[:sides]
    point, _ = served(worst(box(sides), lowest=False), bump(centre, width))[0].first
    assert np.abs(point - centre).max() < width / 2


def test_the_reported_rate_is_unbiased_where_a_maximum_of_noise_is_most_biased():
    readings = [served(worst(box(1), lowest=False), lambda _: 0.05, seed)[0].first[1] for seed in range(30)]
    z = [(reading.value - 0.05) / reading.mcse for reading in readings]
    assert abs(np.mean(z)) < 3 / np.sqrt(30)
    assert 0.6 < np.std(z) < 1.4


def test_the_lowest_corner_and_what_matters():
    found, _ = served(worst(box(3), lowest=True), lambda x, y, z: 0.6 + 0.2 * x - 0.4 * z)
    assert found.first[0][::2] == pytest.approx((0, 1), abs=0.06)
    assert found.matter == ["x2", "x0"]


@given(st.floats(-50, 50), st.floats(1e-3, 1e4), st.floats(-0.5, 1.5))
def test_a_position_gives_a_value_in_the_range_that_leads_back_to_it(low, width, position):
    span = Span("x", low, low + width)
    assert span.low - 1e-9 <= span.at(position) <= span.high + 1e-9
    assert span.position(span.at(position)) == pytest.approx(np.clip(position, 0, 1), abs=0.01)
