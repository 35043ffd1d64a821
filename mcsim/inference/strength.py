"""The strength of cointegration between pairs of markets, by subperiod, and its heat map."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import TYPE_CHECKING, Any, Literal, get_args

import numpy as np

from mcsim.arrays import Floats, Mask
from mcsim.errors import located
from mcsim.inference.calibration import Request, calibrated
from mcsim.kernels.filters.difference import fractional_difference
from mcsim.methods.cointegration.frequency_gls import hv08
from mcsim.methods.cointegration.log_determinant import srfb18
from mcsim.methods.cointegration.partial_sum import wwc15
from mcsim.methods.cointegration.rank import ns07
from mcsim.methods.cointegration.slope_contrast import mv04
from mcsim.methods.cointegration.subspaces import ch06, least_vector
from mcsim.methods.cointegration.variance_ratio import n10
from mcsim.methods.cointegration.whittle_score import r08
from mcsim.methods.common import fits, transforms
from mcsim.methods.framework.method import Output, method
from mcsim.methods.framework.result import Result
from mcsim.methods.framework.tuning import Alpha, Draws, Exponent, bandwidth
from mcsim.methods.markets.basics import memory_of
from mcsim.methods.markets.periods import Breaks, Names, Period, periods_of, spans
from mcsim.options import Seed
from mcsim.revisions import revision
from mcsim.sampling.batch import Batch, Series
from mcsim.sampling.null_law import most_exceedances

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Test = Literal["ns07", "ch06", "hv08", "srfb18", "r08", "wwc15", "n10", "mv04"]
_TESTS = {each.__name__: each.method for each in (ns07, ch06, hv08, srfb18, r08, wwc15, n10, mv04)}
_ASYMPTOTIC = (
    "With draws=0 each test is asymptotic, and a drift or correlated shocks make several reject too often. "
    "Confirm a pair that matters with a calibrated test."
)
_AS_PUBLISHED: dict[str, dict[str, Any]] = {"ns07": {"trend": "none"}, "ch06": {"standardise": False}}
_DRAWS = 199


def _variance_ratio_vector(pair: Batch, d1: float) -> Floats:
    """The combination whose variance is largest against that of its partial sums (Nielsen 2010)."""
    sums = transforms.products([fractional_difference(transforms.centred(each), -d1) for each in pair.series])
    inverse = np.linalg.inv(np.linalg.cholesky(sums)).swapaxes(1, 2)
    vectors = np.linalg.eigh(inverse.swapaxes(1, 2) @ transforms.product_matrix(pair) @ inverse).eigenvectors
    return (inverse @ vectors)[..., -1]


def _answers(pair: Batch, tests: Sequence[str], alpha: float, draws: int, seed: int) -> dict[str, Output]:
    """Those of the procedures. The tests among them share the draws of one calibration."""
    answers, requests = {}, {}
    for name in tests:
        procedure = _TESTS[name]
        options = {"alpha": alpha} if procedure.hypotheses else {}
        if not draws:
            answers[name] = procedure.evaluate(pair, options | _AS_PUBLISHED.get(name, {}))
        elif procedure.hypotheses:
            requests[name] = Request(procedure, options, alpha, procedure.tail, draws, seed, stop_early=True)
        else:
            answers[name] = procedure.evaluate(pair, options)
    if requests:
        answers |= zip(requests, calibrated([*requests.values()], pair, slice(0, pair.reps)), strict=True)
    return answers


def _strength(
    pair: Batch, test: str, values: Mapping[str, Any], delta_m: float, standardise: bool
) -> tuple[Floats, Mask]:
    """From the values of a procedure, b and whether it finds cointegration."""
    procedure = _TESTS[test]
    found = values["reject"] if procedure.hypotheses else values["rank"] > 0
    if test in ("n10", "mv04"):
        found = found & (values["d"] > 0.5)
    if test == "srfb18":
        return values["b"], found
    if test == "ch06":
        vector = least_vector(pair, values["q"], procedure.setting("m3", {}), standardise)
    elif test == "n10":
        vector = _variance_ratio_vector(pair, procedure.setting("d1", {}))
    else:
        beta = fits.slope(pair, values["m"]) if test == "hv08" else values.get("beta", np.ones((pair.reps, 1)))
        vector = np.hstack([np.ones_like(beta), -beta])
    m = bandwidth(pair.T, None, delta_m)
    residual = Series(transforms.combine([each.values for each in pair.series], vector))
    return np.mean([memory_of(each, m) for each in pair.series], axis=0) - memory_of(residual, m), found


def _strengths(
    batch: Batch,
    periods: list[Period],
    pairs: Sequence[tuple[int, int]],
    tests: Sequence[str],
    delta_m: float,
    alpha: float,
    draws: int,
    seed: int,
) -> Output:
    """b and the verdict as (replications, subperiods, pairs, tests), and as a table for the first sample."""
    if draws:
        most_exceedances(draws, alpha)
    names, table = batch.labels, []
    b = np.empty((batch.reps, len(periods), len(pairs), len(tests)))
    found = np.empty(b.shape, bool)
    for k, period in enumerate(periods):
        levels = period.of(batch)
        for i, (y, x) in enumerate(pairs):
            pair = Batch(np.stack([levels[y].values, levels[x].values]))
            with located(f"subperiod {period.name}, {names[y]} and {names[x]}"):
                answers = _answers(pair, tests, alpha, draws, seed)
                for j, test in enumerate(tests):
                    b[:, k, i, j], found[:, k, i, j] = _strength(pair, test, answers[test].values, delta_m, draws > 0)
            for shown in np.ma.masked_array(b[:1, k, i], ~found[:1, k, i]).tolist():
                row = {"subperiod": period.name, "y": names[y], "x": names[x]}
                table.append(row | dict(zip(tests, shown, strict=True)))
    details = {"markets": names, "tests": list(tests), **spans(periods), "table": table}
    warnings = {_ASYMPTOTIC: found.sum(axis=(1, 2, 3)) > 0} if not draws else {}
    return Output({"b": b, "cointegrated": found, "alpha": alpha}, warnings=warnings, details=details)


def _heat_maps(ax: "Axes", b: Floats, titles: list[str], rows: list[str], columns: list[str]) -> None:
    """A panel for each subperiod within `ax`, on one scale, and blank where b is NaN."""
    across = min(len(titles), 3)
    down = -(-len(titles) // across)
    figure, place = ax.figure, ax.get_subplotspec()
    assert place is not None
    grid, panels = place.subgridspec(down, across), []
    ax.set_axis_off()
    scale = {"vmin": np.nanmin([0, *b.ravel()]), "vmax": np.nanmax([1, *b.ravel()])}
    for k, title in enumerate(titles):
        panels.append(panel := figure.add_subplot(grid[divmod(k, across)]))
        image = panel.imshow(b[k], "YlGnBu", **scale)
        panel.grid(False)
        panel.spines[:].set_visible(True)
        panel.set_title(title, fontsize="small", parse_math=False)
        panel.set_xticks(range(len(columns)), columns, rotation=90, fontsize="small", parse_math=False)
        panel.set_yticks(range(len(rows)), [""] * len(rows) if k % across else rows, fontsize="small", parse_math=False)
        if across * len(columns) <= 16:
            for i, j in np.argwhere(~np.isnan(b[k])):
                colour = "white" if b[k, i, j] > 0.55 * scale["vmax"] else "black"
                panel.text(j, i, f"{b[k, i, j]:.2f}", ha="center", va="center", fontsize="x-small", color=colour)
    figure.colorbar(image, ax=panels, shrink=0.6, label="strength b; blank without a rejection")


def _draw_pairs(result: Result, ax: "Axes", *, data: Floats, times: Any) -> None:
    b = np.where(result.cointegrated, result.b, np.nan)
    _heat_maps(ax, b, result.periods, result.markets, result.markets)


def _draw_tests(result: Result, ax: "Axes", *, data: Floats, times: Any) -> None:
    b = np.where(result.cointegrated, result.b, np.nan)
    _heat_maps(ax, b, result.periods, result.markets[:-1], result.tests)


@method(estimate="b", draw=_draw_tests)
@revision(2)
def benchmark_strength(
    batch: Batch,
    *,
    breaks: Breaks = (),
    names: Names = None,
    delta_m: Exponent = 0.7,
    alpha: Alpha = 0.05,
    draws: Draws = _DRAWS,
    seed: Seed = 0,
) -> Output:
    """Strength of cointegration of each market with a benchmark, by eight procedures (Voges 2019, chapter 3).

    The last column is the benchmark. In each subperiod each market is tested against it by ns07, ch06, hv08,
    srfb18, r08, wwc15, n10 and mv04, with their defaults, at `alpha`. srfb18 estimates b itself. For the others,
    b is the mean memory of the two levels less that of a residual, each as in `subperiod_d` at `delta_m`. The
    residual is the spread for ns07 and r08, and else that of the procedure's own cointegrating vector. A
    negative b is kept. n10 and mv04 need d > 1/2, and find nothing below it.

    The tests are calibrated by `draws` samples from `seed`; `draws=0` gives the published procedures.

    `breaks` and `names` are as in `subperiod_d`. Returns b and cointegrated, by subperiod, market and
    procedure, and a table of b that is blank without a rejection. Its plot is that table as a heat map.
    """
    pairs = [(market, batch.p - 1) for market in range(batch.p - 1)]
    return _strengths(batch, periods_of(batch, breaks, names), pairs, get_args(Test), delta_m, alpha, draws, seed)


@method(estimate="b", draw=_draw_pairs)
@revision(2)
def pairwise_strength(
    batch: Batch,
    *,
    test: Test = "ch06",
    breaks: Breaks = (),
    names: Names = None,
    delta_m: Exponent = 0.7,
    alpha: Alpha = 0.05,
    draws: Draws = _DRAWS,
    seed: Seed = 0,
) -> Output:
    """Strength of cointegration of all pairs of markets, by subperiod (Voges 2019, chapter 3).

    Each pair is tested by `test` at `alpha`, with the earlier column as y, and b is as in `benchmark_strength`, at
    `delta_m`. So are `draws` and `seed`. No allowance is made for the number of tests.

    `breaks` and `names` are as in `subperiod_d`. Returns b and cointegrated as a symmetric matrix for each
    subperiod, and a table of b that is blank without a rejection. Its plot is a heat map for each subperiod.
    """
    periods = periods_of(batch, breaks, names)
    pairs = list(combinations(range(batch.p), 2))
    output, (y, x) = _strengths(batch, periods, pairs, [test], delta_m, alpha, draws, seed), np.transpose(pairs)
    for name in ("b", "cointegrated"):
        matrices = np.zeros((batch.reps, len(periods), batch.p, batch.p), output.values[name].dtype)
        matrices[..., y, x] = matrices[..., x, y] = output.values[name][..., 0]
        output.values[name] = matrices
    return output
