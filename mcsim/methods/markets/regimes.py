"""Bull and bear markets from a two-state Markov chain."""

import warnings
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from mcsim.arrays import Floats, Mask
from mcsim.errors import InputError
from mcsim.methods.framework.method import Output, method
from mcsim.methods.framework.result import Result
from mcsim.methods.framework.tuning import Column
from mcsim.methods.markets.basics import from_statsmodels
from mcsim.methods.markets.periods import Breaks, Names, draw_subperiods, marks
from mcsim.sampling.batch import Batch

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FEWEST_RETURNS = 50
# For standardised returns: P(0 to 0), P(1 to 0), the means and the variances of a calm and a turbulent state
_START = [0.97, 0.06, 0.05, -0.1, 0.5, 2.0]


class Regimes(NamedTuple):
    """The fit for each replication. A pair is (bull, bear)."""

    mean: Floats
    sd: Floats
    stay: Floats
    bull: Floats  # the filtered probability at each row of the data
    warnings: dict[str, Mask]


def fit_regimes(values: Floats, prices: bool) -> Regimes:
    """Fit each row, of returns or of `prices`. The first price has no return, and gets the long-run probability."""
    model = from_statsmodels("tsa.regime_switching.markov_regression").MarkovRegression
    if prices and (values <= 0).any():
        raise InputError("prices must be positive, and not in logs. If these are returns, leave out `prices`.")
    returns = 100 * np.diff(np.log(values)) if prices else values
    reps, n = returns.shape
    if n < _FEWEST_RETURNS:
        raise InputError(f"{n} returns are too short a sample for two regimes, which need {_FEWEST_RETURNS}.")
    mean, sd, stay = np.empty((3, reps, 2))
    bull, converged = np.empty(values.shape), np.empty(reps, bool)
    centre, scale = returns.mean(axis=1, keepdims=True), returns.std(axis=1, keepdims=True)
    standardised = (returns - centre) / scale  # so that the search does not depend on the unit
    for row, z in enumerate(standardised):
        with warnings.catch_warnings(action="ignore"):  # the result has its own for a search that fails
            fit = model(z, k_regimes=2, switching_variance=True).fit(_START, cov_type="none", maxiter=200)
        order = np.argsort(-fit.params[2:4])
        mean[row], sd[row] = fit.params[2:4][order], np.sqrt(fit.params[4:6][order])
        stay[row] = np.array([fit.params[0], 1 - fit.params[1]])[order]
        bull[row, 0] = (1 - stay[row, 1]) / (2 - stay[row].sum())
        bull[row, -n:], converged[row] = fit.filtered_marginal_probabilities[:, order[0]], fit.mle_retvals["converged"]
    doubts = {
        "The search for the regimes did not converge.": ~converged,
        "One regime has almost no variance: it fits repeated values, such as zero returns.": sd.min(axis=1) < 0.02,
        "These look like prices, not returns. If so, set prices=true.": (
            np.mean(standardised[:, 1:] * standardised[:, :-1], axis=1) > 0.8
        ),
    }
    return Regimes(centre + scale * mean, scale * sd, stay, bull, doubts)


def _draw(result: Result, ax: "Axes", *, data: Floats, times: Any) -> None:
    ax.fill_between(times, result.probabilities, linewidth=0, alpha=0.6)
    ax.set(ylabel="filtered probability of the bull state", ylim=(0, 1), xlim=times[[0, -1]])
    draw_subperiods(result, ax, times)


@method(estimate="estimate", draw=_draw)
def regime_nowcast(
    batch: Batch, *, column: Column = None, prices: bool = False, breaks: Breaks = (), names: Names = None
) -> Output:
    """Probability of a bull market, from a Markov-switching model of returns (Voges 2019, chapter 3).

    r_t = mu_s + sigma_s eta_t, where the state s is a two-state Markov chain, by Gaussian maximum likelihood.
    The bull state has the larger mean. Its probability is filtered, so it uses no later return, though the
    parameters come from the whole sample. It needs statsmodels.

    `column` holds the returns, or with `prices`, prices whose log returns in percent are taken. Returns the
    last probability as estimate; mean, sd and the chance to stay, each for (bull, bear); and the probabilities,
    one a row, which are its plot. That marks the subperiods of `breaks` and `names`, as in `subperiod_d`.
    """
    details = marks(batch, breaks, names)
    fit = fit_regimes(batch.series[int(column or 0)].values, prices)
    values = {"estimate": fit.bull[:, -1], "mean": fit.mean, "sd": fit.sd, "stay": fit.stay}
    rows = np.broadcast_to(np.arange(batch.T), fit.bull.shape)
    return Output(values, warnings=fit.warnings, details=details | {"probabilities": fit.bull}, dates={"dates": rows})
