"""Search a box for the design at which a measure is highest, or lowest.

The corners and a Sobol design are tried first. Then ever smaller boxes around the leaders are filled, each time with
the peak of a quadratic that is fitted there, and the last leaders race with doubling replications. The largest of
many noisy readings is too large, so all that is reported is measured again on fresh samples.
"""

import math
from collections.abc import Sequence
from itertools import combinations_with_replacement, product
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.stats import qmc

from mcsim.arrays import Floats
from mcsim.questions.outcome import Unanswered
from mcsim.questions.search import Ask, Point, Reading, Search, Span

MOST_AXES = 8
_SCAN, _FINAL, _PROFILE = 0.25, 4, 0.5  # the effort at each point
# For each round: the half width of the boxes, the number of leaders that get one, and the effort.
_ROUNDS = ((0.35, 3, 0.25), (0.25, 2, 0.25), (0.2, 1, 0.5))
_RACE = ((6, 1), (3, 2), (2, 4))  # the designs that go on, and the effort
_APART = 0.3  # of the range of some axis, between designs that count as different
_CLEAR = 3.5  # standard errors between the ends of a profile that matters
Readings = dict[Point, Reading]


class Worst(NamedTuple):
    """`designs` has the worst first, and then its rivals. A profile goes through the worst along one axis."""

    designs: Readings
    profiles: dict[str, dict[float, Reading]]
    matter: list[str]  # the axes along which the measure clearly changes, the one that moves it most first

    @property
    def first(self) -> tuple[Point, Reading]:
        return next(iter(self.designs.items()))


def _point(spans: Sequence[Span], position: Floats) -> Point:
    return tuple(span.at(each) for span, each in zip(spans, position, strict=True))


def _positions(spans: Sequence[Span], points: Sequence[Point]) -> Floats:
    return np.array([[span.position(value) for span, value in zip(spans, point, strict=True)] for point in points])


def _defined(readings: Readings) -> Readings:
    return {point: each for point, each in readings.items() if not math.isnan(each.value + each.mcse)}


def _ranked(readings: Readings, sign: int) -> list[Point]:
    """The worst first. A reading from few replications must lead by more."""
    return sorted(readings, key=lambda point: readings[point].mcse - sign * readings[point].value)


def _different(spans: Sequence[Span], points: Sequence[Point], count: int) -> list[Point]:
    """The first few points, less those that lie near an earlier one."""
    positions, chosen = _positions(spans, points), [0]
    for index, position in enumerate(positions):
        if np.abs(positions[chosen] - position).max(axis=1).min() >= _APART:
            chosen.append(index)
    return [points[index] for index in chosen[:count]]


def _quadratic(offsets: Floats) -> Floats:
    columns = [np.ones(len(offsets)), *offsets.T]
    return np.column_stack([first * second for first, second in combinations_with_replacement(columns, 2)])


def _peak(spans: Sequence[Span], readings: Readings, sign: int, leader: Point, radius: float) -> Point:
    """The top, within the box around a leader, of a quadratic that gives nearer readings more weight."""
    centre = _positions(spans, [leader])[0]
    offsets = (_positions(spans, list(readings)) - centre) / radius
    values = sign * np.array([each.value for each in readings.values()])
    weights = np.sqrt([each.reps for each in readings.values()]) / (1 + np.mean(offsets**2, axis=1)) ** 4
    values = (values - values.mean()) / (values.std() or 1)
    coefficients = np.linalg.lstsq(_quadratic(offsets) * weights[:, None], values * weights)[0]
    bounds = np.clip(np.column_stack([-centre, 1 - centre]) / radius, -1, 1)
    top = minimize(lambda offset: -_quadratic(offset[None])[0] @ coefficients, np.zeros(len(spans)), bounds=bounds)
    return _point(spans, centre + radius * top.x)


def _leaders(spans: Sequence[Span], sign: int) -> Search[list[Point]]:
    """The worst design by the search's own samples, and two rivals elsewhere in the box."""
    k = len(spans)
    sobol = qmc.Sobol(k, scramble=False).random_base2(10)
    scanned = 2 ** min(3 + k, 7)
    corners = np.array(list(product((0, 1), repeat=k)))  # first, so that a range past a domain is named at once
    points = [_point(spans, position) for position in (*corners, *sobol[:scanned])]
    scan = yield Ask(list(dict.fromkeys(points)), _SCAN)
    readings = _defined(scan)
    if undefined := [point for point, each in scan.items() if point not in readings]:
        place = ", ".join(f"{span.axis}={value:g}" for span, value in zip(spans, undefined[0], strict=True))
        raise Unanswered(f"no replication gives a number at {place}, so the box leaves its domain. Narrow --over.")

    def update(new: Readings) -> None:
        for point, each in _defined(new).items():
            if point not in readings or each.reps > readings[point].reps:
                readings[point] = each

    unused = iter(sobol[scanned:])
    for radius, count, effort in _ROUNDS:
        leaders = _different(spans, _ranked(readings, sign), count)
        # A point beyond the box lands on its face, where the worst often is.
        points = [
            _point(spans, centre + radius * (2 * next(unused) - 1))
            for centre in _positions(spans, leaders)
            for _ in range(10 * k // count)
        ]
        update((yield Ask(list(dict.fromkeys(leaders + points)), effort)))
        peaks = [_peak(spans, readings, sign, leader, radius) for leader in leaders]
        update((yield Ask(list(dict.fromkeys(peaks + _ranked(readings, sign)[:3])), 2 * effort)))

    racing = _ranked(readings, sign)
    for count, effort in _RACE:
        update((yield Ask(racing[:count], effort)))
        racing = _ranked({point: readings[point] for point in racing[:count]}, sign)
    return _different(spans, [racing[0], *_ranked(readings, sign)], 3)


def _spread(profile: dict[float, Reading]) -> float:
    """How far the measure moves along a profile, or 0 if chance could explain that."""
    least, most = min(profile.values()), max(profile.values())
    spread = most.value - least.value
    return spread if spread > _CLEAR * math.hypot(least.mcse, most.mcse) else 0


def worst(spans: Sequence[Span], lowest: bool) -> Search[Worst]:
    leaders = yield from _leaders(spans, -1 if lowest else 1)
    designs = _defined((yield Ask(leaders, _FINAL, fresh=True)))
    best = leaders[0]
    if best not in designs:
        raise Unanswered("at the worst design, no fresh replication gave a number. Narrow --over.")
    lines = {
        span.axis: {value: (*best[:index], value, *best[index + 1 :]) for value in map(span.at, np.linspace(0, 1, 7))}
        for index, span in enumerate(spans)
    }
    along = yield Ask([best, *(point for line in lines.values() for point in line.values())], _PROFILE, fresh=True)
    along = _defined(along) | designs
    profiles = {
        axis: {value: along[point] for value, point in sorted((line | {own: best}).items()) if point in along}
        for (axis, line), own in zip(lines.items(), best, strict=True)
    }
    spreads = {axis: _spread(profile) for axis, profile in profiles.items()}
    return Worst(designs, profiles, sorted(filter(spreads.get, spreads), key=lambda axis: -spreads[axis]))
