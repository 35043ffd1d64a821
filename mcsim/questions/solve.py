"""Find the value of an axis at which a measure reaches a target.

A scan of the range is narrowed until it brackets the root closely, and a line or a parabola is fitted there, to
the probits of a rate. Most replications then go to the curve's root, on fresh samples, and the curve is shifted to
pass through that reading. The curve thus lends only its slope, and the interval holds even where its shape is
wrong or its points share their samples, as they do along an option of a method or against one null cell.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from mcsim.arrays import Floats
from mcsim.questions.outcome import Unanswered
from mcsim.questions.search import Ask, Point, Reading, Search, Span

_SCAN, _NEAR, _FINAL = 0.5, 1, 20  # the effort at each point
_MOST_ROUNDS = 8
_CLEAR = 4  # standard errors that chance does not explain, even among some hundred comparisons
_REACH = 5  # standard errors from the target to each end of the bracket: far enough apart to show the slope
_FIGURES = 9


class Root(NamedTuple):
    """With its 95% interval. On a whole axis it is the first value that reaches the target, from below."""

    value: float
    lower: float
    upper: float


class _Readings:
    """Some readings in the order of the axis."""

    def __init__(self, readings: dict[Point, Reading], span: Span) -> None:
        self.x = sorted(point[0] for point in readings)
        ordered = [readings[x,] for x in self.x]
        self.position = np.array([span.position(x) for x in self.x])
        self.value = np.array([each.value for each in ordered])
        self.mcse = np.array([max(each.mcse, 1e-12) for each in ordered])
        self.reps = np.array([each.reps for each in ordered])
        self.is_rate = ordered[0].is_rate
        for x, each in zip(self.x, ordered, strict=True):
            if math.isnan(each.value + each.mcse):
                raise Unanswered(f"the measure is undefined at {span.axis}={x:g}. Narrow --between.")

    def words(self, index: int, axis: str) -> str:
        return f"{self.value[index]:.3g} at {axis}={self.x[index]:g}"

    def straightened(self) -> tuple[Floats, Floats]:
        """The values and their errors on the scale of the fit."""
        if not self.is_rate:
            return self.value, self.mcse
        probit = ndtri(np.clip(self.value, 0.5 / self.reps, 1 - 0.5 / self.reps))
        return probit, self.mcse * math.sqrt(2 * math.pi) * np.exp(probit**2 / 2)


def _direction(seen: _Readings, axis: str) -> int:
    """1 if the measure rises along the axis, and -1 if it falls."""
    steps = np.triu((seen.value - seen.value[:, None]) / np.hypot(seen.mcse, seen.mcse[:, None]))  # row to column
    if steps.max() > _CLEAR and steps.min() < -_CLEAR:
        turns = np.unravel_index([steps.argmax(), steps.argmin()], steps.shape)
        course = ", ".join(seen.words(index, axis) for index in np.unique(turns))
        raise Unanswered(f"the measure is not monotone in {axis}: it is {course}. Narrow --between to one side.")
    return 1 if steps.max() >= -steps.min() else -1


def _outside(seen: _Readings, axis: str) -> Unanswered:
    return Unanswered(
        f"the target is outside the range: the measure goes from {seen.words(0, axis)} to {seen.words(-1, axis)}. "
        "Widen --between, or change --target."
    )


def _bracket(seen: _Readings, target: float, axis: str) -> tuple[float, float]:
    """The nearest positions that are clearly short of the target and clearly past it, or else the ends."""
    past = _direction(seen, axis) * (seen.value - target) / seen.mcse
    if past.min() > _CLEAR or past.max() < -_CLEAR:
        raise _outside(seen, axis)
    return seen.position[past < -_REACH].max(initial=0), seen.position[past > _REACH].min(initial=1)


def _spaced(span: Span, left: float, right: float, count: int) -> list[Point]:
    return list(dict.fromkeys((span.at(position, _FIGURES),) for position in np.linspace(left, right, count)))


def _narrowed(span: Span, target: float) -> Search[tuple[dict[Point, Reading], float, float]]:
    """All readings, and a bracket that a further round does not halve."""
    points = _spaced(span, 0, 1, 9)
    readings = yield Ask(points, _SCAN)
    if absent := [point for point in points if point not in readings]:
        raise Unanswered(f"by its `when`, it does not run at {span.axis}={absent[0][0]:g}. Narrow --between.")
    seen = _Readings(readings, span)
    if seen.is_rate and not 0 < target < 1:
        raise Unanswered(f"the target {target:g} is outside the range of a rate. Give a share, as in --target 0.8.")
    left, right = _bracket(seen, target, span.axis)
    for _ in range(_MOST_ROUNDS):
        readings |= yield Ask(_spaced(span, left, right, 7), _NEAR)
        width = right - left
        left, right = _bracket(_Readings(readings, span), target, span.axis)
        if right - left > width / 2:
            return readings, left, right
    raise Unanswered(f"the measure jumps over the target at {span.axis}={span.at(left, 6):g}. Tabulate it there.")


def _curve(near: _Readings, origin: float, width: float) -> tuple[Floats, Floats]:
    """The coefficients of 1, u and, if it shows, u^2, and their covariance. u is (position - origin) / width."""
    y, errors = near.straightened()
    for terms in (min(3, y.size), 2):
        inverse = np.linalg.pinv(np.vander((near.position - origin) / width, terms, increasing=True) / errors[:, None])
        coefficients, covariance = inverse @ (y / errors), inverse @ inverse.T
        if coefficients[-1] ** 2 > 4 * covariance[-1, -1]:
            break
    return coefficients, covariance


def solve(spans: Sequence[Span], target: float) -> Search[Root]:
    (span,) = spans
    readings, left, right = yield from _narrowed(span, target)
    near = _Readings({at: each for at, each in readings.items() if left <= span.position(at[0]) <= right}, span)
    goal, width = ndtri(target) if near.is_rate else target, right - left
    positions = np.linspace(left, right, 20_001)

    coefficients, _ = _curve(near, left, width)
    fitted = np.polynomial.polynomial.polyval((positions - left) / width, coefficients)
    guess = span.at(positions[np.abs(fitted - goal).argmin()], _FIGURES)
    final = yield Ask([(guess,)], _FINAL, fresh=True)
    (level,), (error,) = _Readings(final, span).straightened()
    seen = _Readings(readings | final, span)

    coefficients, covariance = _curve(near, span.position(guess), width)
    if abs(level - coefficients[0]) > _CLEAR * math.hypot(error, np.median(near.straightened()[1])):
        raise Unanswered(f"the measure follows no smooth curve near {span.axis}={guess:g}. Tabulate it there.")
    terms = np.vander((positions - span.position(guess)) / width, coefficients.size, increasing=True)
    terms[:, 0] = 0  # the fresh reading gives the level
    gaps = level + terms @ coefficients - goal
    errors = np.sqrt(error**2 + np.sum(terms @ covariance * terms, axis=1))
    plausible = positions[np.abs(gaps) <= 1.96 * errors]  # Fieller's interval
    if not plausible.size:
        raise _outside(seen, span.axis)
    if plausible[0] == 0 or plausible[-1] == 1 or abs(coefficients[1]) < 3 * math.sqrt(covariance[1, 1]):
        raise Unanswered(
            "the target is too near an end of the range, or the measure is too flat, to place it: it goes from "
            f"{seen.words(0, span.axis)} to {seen.words(-1, span.axis)}. Widen --between, or raise reps."
        )
    root = positions[np.argmin(np.abs(gaps) / errors)]
    value, lower, upper = map(span.exactly_at, (root, plausible[0], plausible[-1]))
    if span.is_whole:
        return Root(math.ceil(value) if coefficients[1] > 0 else math.floor(value), math.floor(lower), math.ceil(upper))
    return Root(value, lower, upper)
