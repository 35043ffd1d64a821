"""A comparison with a paper says how much its count of matches shows."""

import math

import pytest

from mcsim.reports.comparison import _pair, verdict


def compared(gaps, reps):
    """Rates of 0.5 + gap / 2, beside printed ones of 0.5 - gap / 2. Each side has `reps` replications."""
    return [
        _pair(0, {"value": 0.5 + gap / 2, "reps": reps}, {"value": str(0.5 - gap / 2), "reps": str(reps)}, True)
        for gap in gaps
    ]


@pytest.mark.parametrize("reps", [50, 5000])
def test_it_counts_the_z_scores_beyond_chance_and_gives_the_least_gap(reps):
    se = math.sqrt(2 * 0.25 / reps)
    said = verdict(compared([2.5 * se] * 3 + [-2.5 * se] + [se] * 6, reps))
    assert "10 of 10 printed numbers match" in said
    assert "4 of 10 z-scores lie beyond 1.96 (40.0%), where 5% are expected." in said
    assert f"only above {3.3 * se + 0.0005:.2g} in a rate" in said
