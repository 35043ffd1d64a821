"""Monte Carlo experiments, estimators and tests for long memory and fractional cointegration."""
# `make stub` writes this file. Do not edit it.

from collections.abc import Iterable
from typing import Any, Literal

from numpy.typing import ArrayLike

from mcsim.api import apply as apply
from mcsim.api import apply_many as apply_many
from mcsim.api import batched as batched
from mcsim.api import fracdiff as fracdiff
from mcsim.api import load as load
from mcsim.api import periodogram as periodogram
from mcsim.api import read as read
from mcsim.api import run as run
from mcsim.api import shocks as shocks
from mcsim.api import simulate as simulate
from mcsim.api import solve as solve
from mcsim.api import spectral_density as spectral_density
from mcsim.api import surface as surface
from mcsim.api import worst as worst
from mcsim.methods.framework.result import Result

__version__: str

class _adf_result(Result):
    T: int
    statistic: float
    pvalue: float
    """Absent with `draws=0`."""
    critical_value: float
    """Absent with `draws=0`."""
    alpha: float
    """Absent with `draws=0`."""
    reject: bool
    """Absent with `draws=0`."""
    draws: Any
    """Absent with `draws=0`."""
    null_T: Any
    """Absent with `draws=0`."""
    lags: int
    trend: Any

def adf(
    data: ArrayLike,
    *,
    column: int | str | None = None,
    trend: Literal["none", "constant", "linear", "quadratic"] = 'constant',
    lags: int | Literal["stepwise"] | None | Literal["schwert"] = None,
    alpha: float = 0.05,
    draws: int = 10000,
    seed: int = 0,
) -> _adf_result:
    """Augmented Dickey-Fuller test of a unit root (Dickey and Fuller 1979; Said and Dickey 1984).

    Null: the series is I(1). Alternative: it is I(0) around `trend`. Against d just below 1 it has little power.

    The statistic is the t ratio of x_(t-1) when x_t - x_(t-1) is regressed on it, on `trend` and on `lags` of its
    own. Left out, `lags` has the least Akaike criterion of all up to 12 (T/100)^(1/4). "stepwise" stops at the first
    lag that does not lower it, and so misses a later one; "schwert" is floor(4 (T/100)^(1/4)). To reject, a series
    with a drift needs `trend="linear"`. "none" needs one that starts at zero.

    `column` is the series, by position or name. Small values reject, against `draws` random walks from `seed`;
    `draws=0` gives the statistic alone. Returns the test and lags.

    A test's values are statistic, pvalue, critical_value and reject, at the level `alpha`.
    """

class _arfima_fit_result(Result):
    T: int
    d: float
    se: float
    ar: Any
    se_ar: Any
    ma: Any
    se_ma: Any
    mean: Any
    """Absent with `trend='none'`."""
    se_mean: Any
    """Absent with `estimator='whittle'` or `trend='none'`."""
    beta: list[float]
    se_beta: Any
    """Absent with `estimator='whittle'`."""
    p: Any
    q: Any
    sigma2: Any
    loglik: Any
    aic: Any
    bic: Any
    residuals: Any
    dgp: Any
    table: Any

def arfima_fit(
    data: ArrayLike,
    *,
    p: int | Literal["auto"] = 0,
    q: int | Literal["auto"] = 0,
    max_p: int = 2,
    max_q: int = 2,
    criterion: Literal["bic", "aic"] = 'bic',
    estimator: Literal["mpl", "exact", "whittle", "css"] = 'mpl',
    trend: Literal["none", "constant", "linear", "quadratic"] = 'constant',
    difference: int = 0,
    bounds: Iterable[float] | None = None,
    periods: int | Iterable[int] | None = None,
    omegas: float | Iterable[float] | None = None,
    horizon: int = 0,
    level: float = 0.95,
    lb_lags: int = 0,
) -> _arfima_fit_result:
    """An ARFIMA(p, d, q) model by maximum likelihood, with its forecasts (Sowell 1992; An and Bloomfield 1993).

        (1 - ar_1 L - ... - ar_p L^p) (1 - L)^d (y_t - X_t b) = (1 + ma_1 L + ... + ma_q L^q) e_t,   Var e = sigma2.

    y is the first column. X is the `trend` in t = 1..T, and then any further columns, as regressors. `p` or `q` may be
    "auto": up to `max_p` and `max_q`, by the `criterion`. The fit is the highest peak found with all inverse AR and MA
    roots within 0.99, and d within `bounds`.

    estimator   maximises                                                    bounds by default
    "mpl"       the modified profile likelihood, which allows for fitting b  [-0.499, 0.499]
    "exact"     the exact Gaussian likelihood, whose d is biased down        [-0.499, 0.499]
    "whittle"   Whittle's likelihood of the OLS residuals                    [-0.5, 1]
    "css"       the likelihood with zeros before the sample (type II)        [-0.5, 1.5]

    `difference=1` fits the differences, without the constant, and reports the d of the levels. It adds 1 to the default
    upper bound, and so covers nonstationary series. For "whittle" and "css", `periods` replaces (1 - L)^d by a factor
    (1 - L^S)^d for each S, and `omegas` by a factor (1 - 2 cos(omega) L + L^2)^d for each; several make d a list.

    Returns d, ar, ma, p, q, sigma2, loglik, aic and bic, and b as mean, slope, curvature and beta. The errors se, se_ar
    and se_ma are from the Hessian, and None at a bound; "whittle" has no se_mean and so on. Compare loglik only within
    one estimator and one `difference`. In a batch, ar and ma have zeros for the lags that "auto" drops. `lb_lags` adds
    lb and lb_pvalue, the Ljung-Box test that the residuals are white noise. A `horizon` adds forecast, forecast_se, the
    normal bands forecast_lower and forecast_upper at `level`, which take the estimates as known, and for dated data
    forecast_dates. Exact residuals and forecasts take at most 100,000 rows.

    One sample also has its residuals, the `rival_d` of a second peak that it warns of, and `dgp`: the fit without its
    regressors, as parameters of the process `arfima`, or with periods `sarfima`, or with omegas `garma`. `plot()` draws
    the series, or its `last` rows, with the forecast.
    """

class _benchmark_strength_result(Result):
    T: int
    b: list[list[list[float]]]
    cointegrated: Any
    alpha: float
    markets: Any
    tests: Any
    periods: Any
    windows: Any
    table: Any

def benchmark_strength(
    data: ArrayLike,
    *,
    breaks: Iterable[int | str] | int | str = (),
    names: Iterable[str | int] | None = None,
    delta_m: float = 0.7,
    alpha: float = 0.05,
    draws: int = 199,
    seed: int = 0,
) -> _benchmark_strength_result:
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

class _bh_result(Result):
    T: int
    statistic: float
    pvalue: float
    critical_value: float
    alpha: float
    reject: bool
    df: int
    lags: int
    d: list[float]
    trend: Any
    seasons: Any

def bh(
    data: ArrayLike,
    *,
    d: float | Iterable[float],
    lags: int | Literal["bic", "schwert"] = 'bic',
    trend: Literal["none", "constant", "linear", "quadratic"] | Iterable[Literal["none", "constant", "linear", "quadratic"]] = 'linear',
    seasons: int | None = None,
    alpha: float = 0.05,
) -> _bh_result:
    """Trace test of a memory vector (Breitung and Hassler 2002).

    Null: series i has memory d_i, for all k series. Alternative: some series, or a combination, has more or less.

    With P, S10 and S11 as in `lm_mle`, the statistic tr(P S10' S11^-1 S10) is compared with chi2(k^2). It
    over-rejects under heteroskedasticity. The options are those of `lm_fgls`. Returns the test, df and lags.

    A test's values are statistic, pvalue, critical_value and reject, at the level `alpha`.
    """

class _break_point_result(Result):
    T: int
    index: int
    fraction: Any
    criterion: Any
    d: float
    path: Any
    candidates: Any

def break_point(
    data: ArrayLike,
    *,
    d: float | None = None,
    m: int | None = None,
    delta_m: float = 0.7,
    trim: float = 0.05,
    reverse: bool = False,
    fit: Literal["recursive", "full"] = 'recursive',
    trend: Literal["constant", "none"] = 'constant',
) -> _break_point_result:
    """The date at which cointegration ends or begins (Rodrigues, Sibbertsen and Voges 2019).

    k minimises k^(-2d) SSR(k) from floor(trim T) to floor((1 - trim) T). SSR(k) is the residual sum of squares of
    y on the other series in the first k observations, with an intercept unless `trend="none"`. That dates the end
    of cointegration; `reverse=True` reads the sample backwards, and dates its beginning. It always finds a date,
    so use it only after a test has rejected.

    `fit="full"` takes the residuals from one regression on the whole sample, whose slope the spurious part spoils.
    d is the memory of the series: unless given, as in `hb_full`, from `m` or `delta_m`.

    Returns index, the number of observations in the earlier regime; fraction = index / T; criterion, the minimum;
    and d. `date` is the last of the earlier regime. `path` holds the criterion at each of the `candidates` for
    index, and `plot()` draws it.
    """

class _ch06_result(Result):
    T: int
    statistic: float
    pvalue: float
    critical_value: float
    """Absent with `stop_early=True`."""
    alpha: float
    reject: bool
    asymptotic_pvalue: Any
    """Absent with `calibrate=0`."""
    asymptotic_rank: Any
    """Absent with `calibrate=0`."""
    rank: int
    d: list[float]
    q: Any
    m: int
    calibrate: Any
    """Absent with `calibrate=0`."""
    null_d: Any
    """Absent with `calibrate=0`."""
    null_lags: Any
    """Absent with `calibrate=0`."""
    null_var: Any
    """Absent with `calibrate=0`."""
    warn_lead: Any
    """Absent with `calibrate=0`."""
    warn_memory: Any
    """Absent with `calibrate=0`."""
    warn_drift: Any
    """Absent with `calibrate=0`."""
    warn_shifts: Any
    """Absent with `calibrate=0`."""
    null_model: Any
    """Absent with `calibrate=0`."""

def ch06(
    data: ArrayLike,
    *,
    m: int | None = None,
    delta_m: float = 0.75,
    m3: int = 25,
    q: Literal[1, 2] | None = None,
    variant: Literal["paper", "taper"] = 'paper',
    standardise: bool = True,
    alpha: float = 0.05,
    calibrate: int | None = None,
    seed: int = 0,
    stop_early: bool = False,
) -> _ch06_result:
    """Test of no cointegration from the memories of subspaces (Chen and Hurvich 2006).

    Null: no fractional cointegration. Alternative: some combination of the series has less memory.

    After q - 1 differences, the eigenvectors of the periodogram averaged over `m3` frequencies, eigenvalues
    ascending, give p combinations with local Whittle memories d_1..d_p. With V = 0.5 for q = 1 and 0.75 for
    q = 2, t_a = sqrt(m / V) (d_p - d_a). The statistic is t_1, and rejects above z(1 - alpha/2). The rank is
    the number of t_a that do. Each series is first divided by the standard deviation of its changes.
    `standardise=False` gives the published statistic, which depends on the units.

    `q` is by default 2 if the `lw` of column 1 is significantly above 1/2, else 1. `variant="paper"` is the untapered
    version in the tables of Leschinski, Voges and Sibbertsen (2020); "taper" tapers the differences, for more
    power and a worse size. `m` is by default floor(T^delta_m). Returns the test, rank, d, q and m.

    A test's values are statistic, pvalue, critical_value and reject, at the level `alpha`.
    With `calibrate=N` the p-value is from N bootstrap draws of a fitted null_model, which `seed` repeats. The test's
    own p-value is then asymptotic_pvalue. Any rank follows the calibrated decision, and asymptotic_rank is the test's own.
    `stop_early=True` ends the draws once the test cannot reject: the decision is the same, but a large p-value is coarser,
    and draws_used replaces critical_value.
    On one data set N is by default 99 to 999, by its size, and `calibrate=0` gives the published test described above.
    In a study, and inside a method of your own, that is the default.
    """

class _confidence_set_result(Result):
    T: int
    d: list[float]
    statistic: float
    residual_correlation: Any
    level: Any
    critical_value: float
    points_inside: Any
    pieces: Any
    touches_edge: Any
    lags: int
    projections: Any
    piece_projections: Any
    common_d: Any
    names: Any
    trend: Any
    seasons: Any
    grid: Any
    ranges: Any

def confidence_set(
    data: ArrayLike,
    *,
    level: float = 0.95,
    lags: int | Literal["bic", "schwert"] = 'bic',
    trend: Literal["none", "constant", "linear", "quadratic"] | Iterable[Literal["none", "constant", "linear", "quadratic"]] = 'linear',
    seasons: int | None = None,
    grid: Iterable[float] | None = None,
) -> _confidence_set_result:
    """Robust confidence set for a memory vector (Balboa, Rodrigues, Rubia and Taylor 2021).

    A point of grid^k is inside if its `lm_fgls` statistic is at most the `level` quantile of chi2(k). The series
    must not be cointegrated. `grid` is (lower, upper, step), ends included. It may have 3,000,000 points for up to
    three series and 100,000 for more, and k T times its values may be at most 100,000,000. Left out, each d is sought
    within 0.4 of that series' `memory`, in steps of 0.01 or the finest that fit: further below, the lags stand in for
    the missing differences. `lags`, `trend` and `seasons` are those of `lm_fgls`; "bic" chooses at those estimates.

    Returns d, the point with the least statistic, with that statistic and its residual_correlation; points_inside;
    projections, the least and greatest d of each series inside, as intervals that hold jointly; common_d, the least
    and greatest g with (g, .., g) inside, or None if a common memory is rejected; and touches_edge, true if the grid
    cuts the set off. The set may fall into several connected `pieces`; piece_projections are those of the one that
    holds d, without the set's guarantee.

    `result.plot(pair=(0, 1), levels=(0.9, 0.95, 0.99))` draws the sets, projected on two of the series.
    """

class _css_result(Result):
    T: int
    d: float
    se: float

def css(
    data: ArrayLike,
    *,
    column: int | str | None = None,
    trend: Literal["constant", "none"] = 'constant',
    bounds: Iterable[float] = (-0.5, 1.5),
) -> _css_result:
    """Conditional-sum-of-squares estimate of memory, an approximate maximum likelihood (Beran 1995).

    d is the global minimiser within `bounds` of sum_t ((1 - L)^d (x_t - mu))^2, with zeros before the sample, and
    se = sqrt(6 / (pi^2 T)). The shocks must be white noise: any autocorrelation passes for memory, so on data
    compare it with `elw`.

    `trend="constant"` fits mu together with d. "none" takes mu = 0, for a series that starts at zero.
    `column` is the series, by position or name. Returns d and se.
    """

class _dfa_result(Result):
    T: int
    hurst: Any
    d: float
    windows: Any
    fluctuations: Any

def dfa(
    data: ArrayLike,
    *,
    column: int | str | None = None,
    windows: Iterable[int] | None = None,
    order: int = 1,
) -> _dfa_result:
    """Detrended fluctuation analysis, an estimate of the Hurst exponent (Peng and others 1994).

    The partial sums of the centred series are cut into whole blocks of n from their start, and each loses its OLS
    polynomial of degree `order`. F(n) is the root mean square of what is left. hurst is the OLS slope of log F(n) on
    log n; above 1 it means a nonstationary series. A linear trend in the series needs `order=2`.

    It is about as precise as `lw` on fractional Gaussian noise. `lw` is the better choice if the series may be
    autocorrelated, which moves this estimate more than twice as far, or if you need a standard error.

    `windows` are the n, by default round(8 * 2^(i/2)) up to T / 4. `column` is the series, by position or name.
    Returns hurst, d = hurst - 1/2, and the `windows` with their `fluctuations`, which its plot shows.
    """

class _dmin_result(Result):
    T: int
    d: list[float]
    statistic: float
    lags: int
    trend: Any
    seasons: Any
    grid: Any
    ranges: Any

def dmin(
    data: ArrayLike,
    *,
    lags: int | Literal["bic", "schwert"] = 'bic',
    trend: Literal["none", "constant", "linear", "quadratic"] | Iterable[Literal["none", "constant", "linear", "quadratic"]] = 'linear',
    seasons: int | None = None,
    grid: Iterable[float] | None = None,
    search: Literal["joint", "common"] = 'joint',
    estimator: Literal["fgls", "ols"] = 'fgls',
) -> _dmin_result:
    """The memories on a grid that the robust LM test rejects least (Balboa, Rodrigues, Rubia and Taylor 2021).

    `search="joint"` gives the point of grid^k with the least `lm_fgls` statistic. `grid` and `lags` are those of
    `confidence_set`.

    `search="common"` differences all series by one trial value, and gives each series the value with its least
    (phi_i / se_i)^2; the statistic is the sum of these. With `estimator="ols"` and no lags that is the univariate
    estimate. With "fgls" it is inconsistent if the shocks are correlated and the memories differ.

    The other options are those of `lm_fgls`. Returns d, statistic and lags.
    """

class _driver_regression_result(Result):
    T: int
    beta: list[float]
    se: list[float]
    t: Any
    adjusted_r2: Any
    n: Any
    f: Any
    critical_value_5: Any
    critical_value_10: Any
    table: Any

def driver_regression(
    data: ArrayLike,
    *,
    benchmark: int | str | None = None,
    regime: int | str | None = None,
    nowcast: int | str | None = None,
    prices: bool = False,
    interact: Iterable[int | str] | int | str = (),
    window: int | Literal["quarter"] = 250,
    delta_m: float = 0.7,
) -> _driver_regression_result:
    """Regression of a spread's rolling memory on its drivers, with fixed-b inference (Voges 2019, chapter 3).

    The first column is the spread, or a market from which the column `benchmark` is subtracted. Its `rolling_d`
    estimate at `window` and `delta_m`, dated at the middle of the window, is regressed by OLS on a constant, the
    regime indicator, the drivers, and the indicator's products with the drivers in `interact`. The indicator is the
    column `regime`, or the `regime_nowcast` of the returns (or `prices`) in the column `nowcast`, or absent. Every
    other column is a driver. It is differenced by its own `elw` if that is significantly above 0, then standardised.

    The errors are Newey-West with bandwidth B = 2 `window`. With f = B / n, |t| is compared with the fixed-b
    values of Kiefer and Vogelsang (2005). The test is still liberal: about 12% at a nominal 5% for a regime
    with long spells. It needs statsmodels, and T of at least 3 `window`.

    `window="quarter"` needs dated rows. It estimates d in each calendar quarter, and averages the indicator and the
    drivers by quarter before anything else. An end of the sample with under 20 rows of its quarter is left out. The
    source states no errors for this; mcsim takes B = 1 + floor(4 (n/100)^(1/4)).

    Returns beta, se and t, also as a table with the orders of differencing; adjusted_r2, n and f; and the
    two-sided critical_value_5 and critical_value_10.
    """

class _eg_adf_result(Result):
    T: int
    statistic: float
    pvalue: float
    """Absent with `draws=0`."""
    critical_value: float
    """Absent with `draws=0` or `stop_early=True`."""
    alpha: float
    """Absent with `draws=0`."""
    reject: bool
    """Absent with `draws=0`."""
    asymptotic_pvalue: Any
    """Absent with `draws=0` or `calibrate=0`."""
    draws: Any
    """Absent with `draws=0`."""
    null_T: Any
    """Absent with `draws=0`."""
    lags: int
    beta: float | list[float]
    calibrate: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_d: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_lags: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_var: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_lead: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_memory: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_drift: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_shifts: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_model: Any
    """Absent with `draws=0` or `calibrate=0`."""

def eg_adf(
    data: ArrayLike,
    *,
    lags: int | Literal["stepwise"] | None = None,
    alpha: float = 0.05,
    draws: int = 10000,
    seed: int = 0,
    calibrate: int | None = None,
    stop_early: bool = False,
) -> _eg_adf_result:
    """Augmented Dickey-Fuller test on the OLS residuals (Engle and Granger 1987).

    Null: the series are I(1) and not cointegrated. Alternative: their residuals z have less memory.

    The statistic is the t ratio of z_(t-1) when z_t - z_(t-1) is regressed on it and on `lags` of its own, with
    no constant. `lags` is chosen as in `adf`, by Akaike's criterion or "stepwise".

    Small values reject, against `draws` samples of random walks from `seed`; `draws=0` gives the statistic alone.
    Returns the test, lags, and the OLS slope beta, which is a list if there are several regressors.

    A test's values are statistic, pvalue, critical_value and reject, at the level `alpha`.
    With `calibrate=N` the p-value is from N bootstrap draws of a fitted null_model, which `seed` repeats. The test's
    own p-value is then asymptotic_pvalue. Any rank follows the calibrated decision, and asymptotic_rank is the test's own.
    `stop_early=True` ends the draws once the test cannot reject: the decision is the same, but a large p-value is coarser,
    and draws_used replaces critical_value.
    On one data set N is by default 99 to 999, by its size, and `calibrate=0` gives the published test described above.
    In a study, and inside a method of your own, that is the default.
    """

class _eg_gph_result(Result):
    T: int
    statistic: float
    pvalue: float
    """Absent with `draws=0`."""
    critical_value: float
    """Absent with `draws=0` or `stop_early=True`."""
    alpha: float
    """Absent with `draws=0`."""
    reject: bool
    """Absent with `draws=0`."""
    asymptotic_pvalue: Any
    """Absent with `draws=0` or `calibrate=0`."""
    draws: Any
    """Absent with `draws=0`."""
    null_T: Any
    """Absent with `draws=0`."""
    b: float
    se: float
    m: int
    calibrate: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_d: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_lags: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_var: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_lead: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_memory: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_drift: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_shifts: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_model: Any
    """Absent with `draws=0` or `calibrate=0`."""

def eg_gph(
    data: ArrayLike,
    *,
    m: int | None = None,
    delta_m: float | None = None,
    alpha: float = 0.05,
    draws: int = 10000,
    seed: int = 0,
    calibrate: int | None = None,
    stop_early: bool = False,
) -> _eg_gph_result:
    """Log-periodogram test on the changes of the OLS residuals (Dittmann 2000).

    Null: the series are I(1) and not cointegrated. Alternative: their residuals are I(1 - b), with b > 0.

    b is the OLS slope of log I(j) of the changes on z_j = log(2 - 2 cos lambda_j), over j = 1..m, and
    se = pi / sqrt(6 sum (z_j - mean z)^2). The statistic is -b / se. Without `m` or `delta_m`, the bandwidth is
    the AR(1) plug-in with the constant of Hurvich, Deo and Brodsky (1998), from 0.06 to 1.2 times T^0.8.

    Small values reject, against `draws` samples of random walks from `seed`; `draws=0` gives the statistic alone.
    Returns the test, b, se and m.

    A test's values are statistic, pvalue, critical_value and reject, at the level `alpha`.
    With `calibrate=N` the p-value is from N bootstrap draws of a fitted null_model, which `seed` repeats. The test's
    own p-value is then asymptotic_pvalue. Any rank follows the calibrated decision, and asymptotic_rank is the test's own.
    `stop_early=True` ends the draws once the test cannot reject: the decision is the same, but a large p-value is coarser,
    and draws_used replaces critical_value.
    On one data set N is by default 99 to 999, by its size, and `calibrate=0` gives the published test described above.
    In a study, and inside a method of your own, that is the default.
    """

class _eg_lm_result(Result):
    T: int
    statistic: float
    pvalue: float
    """Absent with `draws=0`."""
    critical_value: float
    """Absent with `draws=0` or `stop_early=True`."""
    alpha: float
    """Absent with `draws=0`."""
    reject: bool
    """Absent with `draws=0`."""
    asymptotic_pvalue: Any
    """Absent with `draws=0` or `calibrate=0`."""
    draws: Any
    """Absent with `draws=0`."""
    null_T: Any
    """Absent with `draws=0`."""
    m: int
    calibrate: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_d: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_lags: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_var: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_lead: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_memory: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_drift: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_shifts: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_model: Any
    """Absent with `draws=0` or `calibrate=0`."""

def eg_lm(
    data: ArrayLike,
    *,
    m: int | None = None,
    delta_m: float | None = None,
    alpha: float = 0.05,
    draws: int = 10000,
    seed: int = 0,
    calibrate: int | None = None,
    stop_early: bool = False,
) -> _eg_lm_result:
    """Lagrange multiplier test on the changes of the OLS residuals (Lobato and Robinson 1998; Dittmann 2000).

    Null: the series are I(1) and not cointegrated. Alternative: their residuals have less memory.

    With I(j) the periodogram of the changes and nu_j the centred log j, j = 1..m, the statistic is
    -sqrt(m) sum nu_j I(j) / sum I(j). Without `m` or `delta_m`, the bandwidth is chosen as in `eg_gph`.

    Small values reject, against `draws` samples of random walks from `seed`; `draws=0` gives the statistic alone.
    Returns the test and m.

    A test's values are statistic, pvalue, critical_value and reject, at the level `alpha`.
    With `calibrate=N` the p-value is from N bootstrap draws of a fitted null_model, which `seed` repeats. The test's
    own p-value is then asymptotic_pvalue. Any rank follows the calibrated decision, and asymptotic_rank is the test's own.
    `stop_early=True` ends the draws once the test cannot reject: the decision is the same, but a large p-value is coarser,
    and draws_used replaces critical_value.
    On one data set N is by default 99 to 999, by its size, and `calibrate=0` gives the published test described above.
    In a study, and inside a method of your own, that is the default.
    """

class _eg_mrr_result(Result):
    T: int
    statistic: float
    pvalue: float
    """Absent with `draws=0`."""
    critical_value: float
    """Absent with `draws=0` or `stop_early=True`."""
    alpha: float
    """Absent with `draws=0`."""
    reject: bool
    """Absent with `draws=0`."""
    asymptotic_pvalue: Any
    """Absent with `draws=0` or `calibrate=0`."""
    draws: Any
    """Absent with `draws=0`."""
    null_T: Any
    """Absent with `draws=0`."""
    lags: int
    calibrate: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_d: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_lags: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_var: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_lead: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_memory: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_drift: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_shifts: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_model: Any
    """Absent with `draws=0` or `calibrate=0`."""

def eg_mrr(
    data: ArrayLike,
    *,
    lags: int | None = None,
    alpha: float = 0.05,
    draws: int = 10000,
    seed: int = 0,
    calibrate: int | None = None,
    stop_early: bool = False,
) -> _eg_mrr_result:
    """Modified rescaled range test on the OLS residuals (Lo 1991; Dittmann 2000).

    Null: the series are I(1) and not cointegrated. Alternative: their residuals have less memory.

    The statistic is the range of the partial sums of the n = T - 1 centred changes of the residuals, over
    sqrt(n L). L is their Bartlett long-run variance, with `lags` by default from the AR(1) plug-in of
    Andrews (1991). It has little power in short samples.

    Small values reject, against `draws` samples of random walks from `seed`; `draws=0` gives the statistic alone.
    Returns the test and lags.

    A test's values are statistic, pvalue, critical_value and reject, at the level `alpha`.
    With `calibrate=N` the p-value is from N bootstrap draws of a fitted null_model, which `seed` repeats. The test's
    own p-value is then asymptotic_pvalue. Any rank follows the calibrated decision, and asymptotic_rank is the test's own.
    `stop_early=True` ends the draws once the test cannot reject: the decision is the same, but a large p-value is coarser,
    and draws_used replaces critical_value.
    On one data set N is by default 99 to 999, by its size, and `calibrate=0` gives the published test described above.
    In a study, and inside a method of your own, that is the default.
    """

class _eg_pp_rho_result(Result):
    T: int
    statistic: float
    pvalue: float
    """Absent with `draws=0`."""
    critical_value: float
    """Absent with `draws=0` or `stop_early=True`."""
    alpha: float
    """Absent with `draws=0`."""
    reject: bool
    """Absent with `draws=0`."""
    asymptotic_pvalue: Any
    """Absent with `draws=0` or `calibrate=0`."""
    draws: Any
    """Absent with `draws=0`."""
    null_T: Any
    """Absent with `draws=0`."""
    lags: int
    calibrate: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_d: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_lags: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_var: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_lead: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_memory: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_drift: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_shifts: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_model: Any
    """Absent with `draws=0` or `calibrate=0`."""

def eg_pp_rho(
    data: ArrayLike,
    *,
    lags: int | None = None,
    alpha: float = 0.05,
    draws: int = 10000,
    seed: int = 0,
    calibrate: int | None = None,
    stop_early: bool = False,
) -> _eg_pp_rho_result:
    """Phillips-Perron coefficient test on the OLS residuals (Phillips and Ouliaris 1990).

    Null: the series are I(1) and not cointegrated. Alternative: their residuals z have less memory.

    z_t is regressed on z_(t-1) over n = T - 1 rows, with slope a and Q = sum z_(t-1)^2. The errors have variance
    g and Bartlett long-run variance L, with `lags` by default from the AR(1) plug-in of Andrews (1991). The
    statistic is n (a - 1) - n^2 (L - g) / (2 Q). It over-rejects if the changes of z are negatively correlated.

    Small values reject, against `draws` samples of random walks from `seed`; `draws=0` gives the statistic alone.
    Returns the test and lags.

    A test's values are statistic, pvalue, critical_value and reject, at the level `alpha`.
    With `calibrate=N` the p-value is from N bootstrap draws of a fitted null_model, which `seed` repeats. The test's
    own p-value is then asymptotic_pvalue. Any rank follows the calibrated decision, and asymptotic_rank is the test's own.
    `stop_early=True` ends the draws once the test cannot reject: the decision is the same, but a large p-value is coarser,
    and draws_used replaces critical_value.
    On one data set N is by default 99 to 999, by its size, and `calibrate=0` gives the published test described above.
    In a study, and inside a method of your own, that is the default.
    """

class _eg_pp_t_result(Result):
    T: int
    statistic: float
    pvalue: float
    """Absent with `draws=0`."""
    critical_value: float
    """Absent with `draws=0` or `stop_early=True`."""
    alpha: float
    """Absent with `draws=0`."""
    reject: bool
    """Absent with `draws=0`."""
    asymptotic_pvalue: Any
    """Absent with `draws=0` or `calibrate=0`."""
    draws: Any
    """Absent with `draws=0`."""
    null_T: Any
    """Absent with `draws=0`."""
    lags: int
    calibrate: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_d: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_lags: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_var: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_lead: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_memory: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_drift: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_shifts: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_model: Any
    """Absent with `draws=0` or `calibrate=0`."""

def eg_pp_t(
    data: ArrayLike,
    *,
    lags: int | None = None,
    alpha: float = 0.05,
    draws: int = 10000,
    seed: int = 0,
    calibrate: int | None = None,
    stop_early: bool = False,
) -> _eg_pp_t_result:
    """Phillips-Perron t test on the OLS residuals (Phillips and Ouliaris 1990).

    Null: the series are I(1) and not cointegrated. Alternative: their residuals have less memory.

    With n, Q, g, L and `lags` as in `eg_pp_rho`, and t the t ratio of a - 1, the statistic is
    sqrt(g / L) t - n (L - g) / (2 sqrt(L Q)).

    Small values reject, against `draws` samples of random walks from `seed`; `draws=0` gives the statistic alone.
    Returns the test and lags.

    A test's values are statistic, pvalue, critical_value and reject, at the level `alpha`.
    With `calibrate=N` the p-value is from N bootstrap draws of a fitted null_model, which `seed` repeats. The test's
    own p-value is then asymptotic_pvalue. Any rank follows the calibrated decision, and asymptotic_rank is the test's own.
    `stop_early=True` ends the draws once the test cannot reject: the decision is the same, but a large p-value is coarser,
    and draws_used replaces critical_value.
    On one data set N is by default 99 to 999, by its size, and `calibrate=0` gives the published test described above.
    In a study, and inside a method of your own, that is the default.
    """

class _elw_result(Result):
    T: int
    d: float
    se: float
    se_finite: float
    lower: Any
    upper: Any
    m: int

def elw(
    data: ArrayLike,
    *,
    column: int | str | None = None,
    m: int | None | Literal["auto"] = None,
    delta_m: float = 0.65,
    mean: Literal["weighted", "mean", "init", "none"] = 'weighted',
    bounds: Iterable[float] = (-0.5, 2.0),
) -> _elw_result:
    """Exact local Whittle estimate of memory (Shimotsu and Phillips 2005).

    d is the global minimiser within `bounds` of log mean I_d(j) - 2d mean(log lambda_j), j = 1..m, where I_d is
    the periodogram of (1 - L)^d (x - mu); se = 1 / (2 sqrt m).

    `mean` chooses mu: "mean" the sample mean; "init" x_1, which is then dropped; "weighted" (Shimotsu 2010)
    the mean up to d = 1/2, x_1 from 3/4 and a blend between; "none" 0, for data that start at zero.

    `column` is the series, by position or name; `m` the bandwidth, by default floor(T^delta_m), or "auto" as in `lw`.
    Returns d, se, the se_finite, lower and upper of `lw`, and m; its plot is the periodogram with the fitted slope.
    """

class _elw2s_result(Result):
    T: int
    d: float
    se: float
    se_finite: float
    lower: Any
    upper: Any
    d_step1: Any
    m: int

def elw2s(
    data: ArrayLike,
    *,
    column: int | str | None = None,
    m: int | None = None,
    delta_m: float = 0.65,
    trend: Literal["constant", "linear", "quadratic"] = 'constant',
    bounds: Iterable[float] = (-0.5, 2.0),
) -> _elw2s_result:
    """Two-step exact local Whittle estimate of memory, with a trend (Shimotsu 2010).

    The series is replaced by its OLS residuals on `trend`. d_step1 is their `lw` with the "hc" taper, and d
    their weighted `elw` within 2.576 standard errors of it. Both stay within `bounds`; se = 1 / (2 sqrt m).

    `column` is the series, by position or name; `m` the bandwidth, by default floor(T^delta_m).
    Returns d, se, the se_finite, lower and upper of `lw`, d_step1 and m; its plot is that of `elw`.
    """

class _equal_d_result(Result):
    T: int
    statistic: float
    pvalue: float
    critical_value: float
    alpha: float
    reject: bool
    df: int
    d: list[float]
    m: int
    m1: Any

def equal_d(
    data: ArrayLike,
    *,
    m: int | None = None,
    delta_m: float = 0.65,
    m1: int | None = None,
    elw_mean: Literal["weighted", "mean", "init", "none"] = 'weighted',
    trend: Literal["none", "constant", "linear", "quadratic"] | Iterable[Literal["none", "constant", "linear", "quadratic"]] = 'linear',
    variance: Literal["finite", "asymptotic"] | None = None,
    alpha: float = 0.05,
) -> _equal_d_result:
    """Test of equal memory (Robinson and Yajima 2002; Nielsen and Shimotsu 2007).

    Null: d_1 = ... = d_p, with or without cointegration. Alternative: they differ.

    d holds the `elw` estimates. P is Re sum_(j=1..m1) I(j) of the series, each differenced by its own d,
    scaled to a unit diagonal. With S = [I, -1], the statistic m (Sd)' (S (P o P) S' / 4 + I / log T)^-1 (Sd)
    is compared with chi2(p - 1). `variance="finite"` has sum nu_j^2 in place of m, as the se_finite of `elw` does.
    It is the default with the default trend, whose removal would otherwise make the test reject too often.

    `m` is by default floor(T^delta_m), and `m1` is by default m. `elw_mean` is the `mean` of `elw`. A `trend`,
    one for all series or one for each, is first removed by OLS. The published test has "none", and delta_m = 0.6.
    Returns the test, df, d, m and m1.

    A test's values are statistic, pvalue, critical_value and reject, at the level `alpha`.
    """

class _fcvar_result(Result):
    T: int
    rank: int
    lags: int
    d: float
    b: float
    se_d: Any
    """Absent with `d` given."""
    se_b: Any
    """Absent with `d` given."""
    se_adjustment: Any
    se_mu: Any
    """Absent with `trend='none'` or `trend='restricted'`."""
    beta: list[list[float]]
    adjustment: Any
    pi: Any
    omega: Any
    mu: Any
    rho: Any
    xi: Any
    loglik: Any
    aic: Any
    bic: Any
    parameters: Any
    lb_lags: Any
    white_noise_statistic: Any
    white_noise_pvalue: Any
    white_noise_pvalues: Any
    gamma: Any
    se_gamma: Any
    dgp: Any
    equilibrium_errors: Any
    residuals: Any
    roots: Any
    profile: Any
    peaks: Any
    series: Any
    table: Any

def fcvar(
    data: ArrayLike,
    *,
    rank: int = 1,
    lags: int | Literal["bic"] = 'bic',
    max_lags: int = 3,
    equal: bool = True,
    bounds: Iterable[float] = (0.1, 2.0),
    d: float | None = None,
    trend: Literal["constant", "none", "restricted"] = 'constant',
    drift: bool = False,
    initial: int = 0,
    maximum: Literal["largest_b", "global"] | None = None,
    horizon: int = 0,
    level: float = 0.95,
    lb_lags: int | None = None,
) -> _fcvar_result:
    """The fractionally cointegrated VAR, by maximum likelihood (Johansen and Nielsen 2012, 2016).

    With Y = X - mu, D = 1 - L and L_b = 1 - D^b, the model with `rank` relations is

        D^d Y = adjustment D^(d-b) L_b (beta'Y + rho) + sum_i gamma_i L_b^i D^d Y + xi + e,   Var e = omega.

    X has the memory d, and beta'X has d - b. beta's first rows are the identity, and pi = adjustment beta'.
    `lags="bic"` is the choice of `fcvar_lags`, up to `max_lags`. With `equal`, b = d; otherwise b <= d is free. Both
    lie within `bounds`, unless `d` is known. `trend="constant"` estimates the level mu, "restricted" rho in its place,
    and "none" neither. `drift` adds xi, a trend t^d. The first `initial` rows enter the filters, not the likelihood.

    The likelihood can have several peaks. `maximum="largest_b"` takes the inner peak with the largest b (Carlini and
    Santucci de Magistris 2019), or else the higher bound. "global" takes the highest, and is the default if b is free.

    Returns d, b, beta, adjustment, pi, gamma, omega, mu, rho, xi, rank, lags, loglik, aic, bic and the number of
    parameters. se_d, se_b, se_adjustment, se_gamma, se_mu and se_xi are from the Hessian with beta and rho fixed, and
    None where it gives none; se_mu has no theory. A `horizon` adds forecast, forecast_lower and forecast_upper, each
    (horizon, p), with normal bands at `level` that take the parameters as known. In a batch, gamma has zeros for the
    lags that BIC drops. `dgp` holds the parameters for the process `fcvar`. `plot()` draws the `profile` likelihood of
    b with its `peaks`, the `equilibrium_errors` beta'Y + rho, and any forecasts.

    white_noise_statistic and white_noise_pvalue are Hosking's (1980) joint test that the residuals have no
    autocorrelation up to `lb_lags`, by default about 12; 0 leaves it out. white_noise_pvalues are those of Ljung and
    Box for each series. One sample also has its `residuals` (T - initial, p), and the `roots` u of
    det((1 - u) I - pi u - sum_i gamma_i (1 - u) u^i) as pairs [real, imaginary], the smallest first. p - rank of them
    are 1. Unless b = 1, one inside the unit circle need not be unstable; the fit warns if it is.
    """

class _fcvar_lags_result(Result):
    T: int
    lags: int
    lags_aic: Any
    d: list[float]
    b: list[float]
    loglik: Any
    aic: Any
    bic: Any
    table: Any

def fcvar_lags(
    data: ArrayLike,
    *,
    max_lags: int = 3,
    equal: bool = True,
    bounds: Iterable[float] = (0.1, 2.0),
    d: float | None = None,
    trend: Literal["constant", "none", "restricted"] = 'constant',
    drift: bool = False,
    initial: int = 0,
    maximum: Literal["largest_b", "global"] | None = None,
) -> _fcvar_lags_result:
    """The lag order of a fractionally cointegrated VAR.

    The model of `fcvar`, which explains the other options, is fitted at full rank with 0 to `max_lags` lags.
    Returns lags (by BIC) and lags_aic, and for each order d, b, loglik, aic and bic.
    """

class _fcvar_rank_result(Result):
    T: int
    statistic: float
    pvalue: float
    critical_value: float
    """Absent with `stop_early=True`."""
    alpha: float
    reject: bool
    asymptotic_pvalue: Any
    """Absent with `equal=False` or `drift=True` or `calibrate=0`."""
    asymptotic_pvalues: Any
    """Absent with `equal=False` or `drift=True` or `calibrate=0`."""
    asymptotic_rank: Any
    """Absent with `equal=False` or `drift=True` or `calibrate=0`."""
    rank: int
    """Absent with `equal=False` or `drift=True`."""
    pvalues: Any
    """Absent with `equal=False` or `drift=True`."""
    lags: int
    d: list[float]
    b: list[float]
    loglik: Any
    statistics: Any
    calibrate: Any
    """Absent with `calibrate=0`."""
    null_d: Any
    """Absent with `calibrate=0`."""
    null_lags: Any
    """Absent with `calibrate=0`."""
    null_var: Any
    """Absent with `calibrate=0`."""
    warn_lead: Any
    """Absent with `calibrate=0`."""
    warn_memory: Any
    """Absent with `calibrate=0`."""
    warn_drift: Any
    """Absent with `calibrate=0`."""
    warn_shifts: Any
    """Absent with `calibrate=0`."""
    table: Any
    null_model: Any
    """Absent with `calibrate=0`."""

def fcvar_rank(
    data: ArrayLike,
    *,
    lags: int | Literal["bic"] = 'bic',
    max_lags: int = 3,
    law: Literal["auto", "published"] = 'auto',
    equal: bool = True,
    bounds: Iterable[float] = (0.1, 2.0),
    d: float | None = None,
    trend: Literal["constant", "none", "restricted"] = 'constant',
    drift: bool = False,
    initial: int = 0,
    maximum: Literal["largest_b", "global"] | None = None,
    alpha: float = 0.05,
    calibrate: int | None = None,
    seed: int = 0,
    stop_early: bool = False,
) -> _fcvar_rank_result:
    """Likelihood ratio test of the rank of a fractionally cointegrated VAR (Johansen and Nielsen 2012).

    Null: the rank is r. Alternative: it is p. statistics[r] = 2 (loglik_p - loglik_r), each side with its own d, b and
    mu; `fcvar` has the model and its options. The test is that of r = 0, and the rank the first r that is not rejected.
    Uncalibrated, it rejects far too often if the model misses the short-run dynamics. `hv08` has more power.

    With q = p - r and the b of the null, the law is chi2(q^2) for b < 1/2. Above, it comes from shipped quantiles, with
    or without a constant. `law="published"` takes the constant with every trend but "none", as is usual. "auto" leaves
    it out for a level without initial values, where it is far too conservative near d = 1, and takes chi2(q (q + 1))
    for "restricted". Both choices rest on simulations, not on a theorem. A negative statistic, from fits on different
    peaks, has the largest p-value. With b free or a drift, there is a p-value only by calibration.
    Returns the test, rank, lags, and for each r statistics, pvalues, d, b and loglik.

    A test's values are statistic, pvalue, critical_value and reject, at the level `alpha`.
    With `calibrate=N` the p-value is from N bootstrap draws of a fitted null_model, which `seed` repeats. The test's
    own p-value is then asymptotic_pvalue. Any rank follows the calibrated decision, and asymptotic_rank is the test's own.
    `stop_early=True` ends the draws once the test cannot reject: the decision is the same, but a large p-value is coarser,
    and draws_used replaces critical_value.
    On one data set N is by default 99 to 999, by its size, and `calibrate=0` gives the published test described above.
    In a study, and inside a method of your own, that is the default.
    """

class _fcvar_restriction_result(Result):
    T: int
    statistic: float
    pvalue: float
    critical_value: float
    alpha: float
    reject: bool
    df: int
    lags: int
    d: float
    b: float
    loglik: Any
    unrestricted_loglik: Any
    drift: Any
    beta: list[list[float]]
    rho: Any
    adjustment: Any
    pi: Any
    table: Any

def fcvar_restriction(
    data: ArrayLike,
    *,
    rank: int = 1,
    lags: int | Literal["bic"] = 'bic',
    max_lags: int = 3,
    beta_basis: Iterable[float] | Iterable[Iterable[float]] | None = None,
    adjustment_basis: Iterable[float] | Iterable[Iterable[float]] | None = None,
    null_d: float | None = None,
    equal: bool = True,
    bounds: Iterable[float] = (0.1, 2.0),
    d: float | None = None,
    trend: Literal["constant", "none", "restricted"] = 'constant',
    drift: bool = False,
    initial: int = 0,
    maximum: Literal["largest_b", "global"] | None = None,
    alpha: float = 0.05,
) -> _fcvar_restriction_result:
    """Likelihood ratio test of restrictions on a fractionally cointegrated VAR (Johansen and Nielsen 2012).

    Null: beta = H phi, adjustment = A psi and d = `null_d`, for those that are given. H is `beta_basis` and A is
    `adjustment_basis`: a row for each series and at least `rank` columns, or a plain list for one column. So
    H = [1, -1] tests that y - x is the relation, and A = [1, 0] that x does not adjust. With `trend="restricted"`, rho
    is free unless H has a last row for it. `fcvar` has the model and its options.

    d, b and mu are estimated again under the null. The statistic is chi-square, with rank (rows - columns) degrees of
    freedom for each basis and one for null_d. A drift or autocorrelation that the model lacks passes for another d. So
    with `null_d` and lags by BIC the test is also made with one lag, and with a drift, and the least statistic counts.
    Returns the test, df, unrestricted_loglik, and the restricted model's lags, drift, loglik, d, b, beta, rho,
    adjustment and pi.

    A test's values are statistic, pvalue, critical_value and reject, at the level `alpha`.
    """

class _fmnbls_result(Result):
    T: int
    beta: list[float]
    se: list[float]
    beta_nbls: Any
    d_x: Any
    d_u: Any
    m: int
    m1: Any
    m2: Any

def fmnbls(
    data: ArrayLike,
    *,
    m: int | None = None,
    delta_m: float = 0.4,
    m1: int | None = None,
    m2: int | None = None,
) -> _fmnbls_result:
    """Fully modified narrow-band least squares (Nielsen and Frederiksen 2011).

    beta_nbls is `nbls` at `m`, by default floor(T^delta_m), with the residual u. d_x and d_u are the `lw` estimates at
    `m1`, by default floor(T^0.6). With v(j) = w(j) exp(-i lambda_j d / 2) for each series, u is regressed on x over
    j = m+1..m2, by default to floor(T^0.8). beta is beta_nbls less that slope times (m / m2)^(d_x - d_u).

    That removes most of the bias that a stationary regressor gets from its correlation with the error, but not if
    d_x - d_u is below 0.3. se treats beta as linear in the ordinates of the error, whose spectrum is g lambda^(-2 d_u).
    Returns beta, se, beta_nbls and d_x, each with one entry a regressor; and d_u, m, m1 and m2.
    """

class _gph_result(Result):
    T: int
    d: float
    se: float
    m: int

def gph(
    data: ArrayLike,
    *,
    column: int | str | None = None,
    m: int | None = None,
    delta_m: float = 0.65,
    first: int = 1,
    order: int = 0,
    taper: Literal["none"] | Literal["bartlett", "kolmogorov", "cosine"] = 'none',
) -> _gph_result:
    """Log-periodogram estimate of memory (Geweke and Porter-Hudak 1983).

    d is minus the OLS slope of log I(j) on z_j = log(2 - 2 cos lambda_j), over j = first..m, and
    se = pi / sqrt(6 sum (z_j - mean z)^2). Consistent for d <= 1.

    `order` adds lambda_j^2k for k = 1..order to the regression, which lowers the bias from autocorrelation and raises
    se (Andrews and Guggenberger 2003). Or else a `taper` of Velasco (1999), as in `lw`, allows for a larger d.

    `column` is the series, by position or name; `m` the bandwidth, by default floor(T^delta_m).
    Returns d, se and m; its plot is the periodogram with the fitted slope.
    """

class _gph_residual_result(Result):
    T: int
    statistic: float
    pvalue: float
    """Absent with `draws=0`."""
    critical_value: float
    """Absent with `draws=0` or `stop_early=True`."""
    alpha: float
    """Absent with `draws=0`."""
    reject: bool
    """Absent with `draws=0`."""
    asymptotic_pvalue: Any
    """Absent with `draws=0` or `calibrate=0`."""
    draws: Any
    """Absent with `draws=0`."""
    null_T: Any
    """Absent with `draws=0`."""
    b: float
    se: float
    m: int
    calibrate: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_d: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_lags: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_var: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_lead: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_memory: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_drift: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_shifts: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_model: Any
    """Absent with `draws=0` or `calibrate=0`."""

def gph_residual(
    data: ArrayLike,
    *,
    m: int | None = None,
    delta_m: float = 0.7,
    alpha: float = 0.05,
    draws: int = 10000,
    seed: int = 0,
    calibrate: int | None = None,
    stop_early: bool = False,
) -> _gph_residual_result:
    """Log-periodogram test on the levels of the OLS residuals (Souza, Reisen, Franco and Bondon 2018).

    Null: the series are I(1) and not cointegrated. Alternative: their residuals are I(1 - b), with b > 0.

    b is 1 minus the `gph` estimate of the residuals at `m`, by default floor(T^delta_m). The statistic is b / se.

    Large values reject, against `draws` samples of random walks from `seed`; `draws=0` gives the statistic alone.
    Returns the test, b, se and m.

    A test's values are statistic, pvalue, critical_value and reject, at the level `alpha`.
    With `calibrate=N` the p-value is from N bootstrap draws of a fitted null_model, which `seed` repeats. The test's
    own p-value is then asymptotic_pvalue. Any rank follows the calibrated decision, and asymptotic_rank is the test's own.
    `stop_early=True` ends the draws once the test cannot reject: the decision is the same, but a large p-value is coarser,
    and draws_used replaces critical_value.
    On one data set N is by default 99 to 999, by its size, and `calibrate=0` gives the published test described above.
    In a study, and inside a method of your own, that is the default.
    """

class _gph_trimmed_result(Result):
    T: int
    d: float
    se: float
    first: Any
    m: int

def gph_trimmed(
    data: ArrayLike,
    *,
    column: int | str | None = None,
    m: int | None = None,
    delta_m: float = 0.8,
    epsilon: float = 0.05,
    adaptive: bool = True,
) -> _gph_trimmed_result:
    """Log-periodogram estimate without the frequencies that level shifts dominate (McCloskey and Perron 2013).

    This is `gph` from first = floor(T^(1/2 + epsilon)) + 1. If `adaptive`, the 1/2 then falls to (1 - 2d) / (2 - 2d)
    at the last estimate, up to nine times, until d moves by less than 0.01. `lw_shifts` is usually more precise.

    `column` is the series, and `m` by default floor(T^delta_m). Returns d, se, first and m.
    """

class _gph_unit_root_result(Result):
    T: int
    statistic: float
    pvalue: float
    """Absent with `draws=0`."""
    critical_value: float
    """Absent with `draws=0`."""
    alpha: float
    """Absent with `draws=0`."""
    reject: bool
    """Absent with `draws=0`."""
    draws: Any
    """Absent with `draws=0`."""
    null_T: Any
    """Absent with `draws=0`."""
    d: float
    se: float
    m: int

def gph_unit_root(
    data: ArrayLike,
    *,
    column: int | str | None = None,
    m: int | None = None,
    delta_m: float = 0.7,
    alpha: float = 0.05,
    draws: int = 10000,
    seed: int = 0,
) -> _gph_unit_root_result:
    """Log-periodogram test of a unit root (Santander, Reisen and Abraham 2003).

    Null: d = 1, with no drift. Alternative: d < 1.

    d is the `gph` estimate from the levels at `m`, by default floor(T^delta_m), and the statistic (d - 1) / se,
    as Souza, Reisen, Franco and Bondon (2018) apply it. `column` is the series, by position or name.

    Small values reject, against `draws` random walks from `seed`; `draws=0` gives the statistic alone.
    Returns the test, d, se and m.

    A test's values are statistic, pvalue, critical_value and reject, at the level `alpha`.
    """

class _har_result(Result):
    T: int
    intercept: Any
    se_intercept: Any
    beta: list[float]
    se_beta: Any
    sigma2: Any
    residuals: Any
    table: Any

def har(
    data: ArrayLike,
    *,
    column: int | str | None = None,
    windows: Iterable[int] = (1, 5, 22),
    horizon: int = 0,
    level: float = 0.95,
) -> _har_result:
    """The heterogeneous autoregression, which mimics long memory in volatility (Corsi 2009).

    y_t is regressed by OLS on 1 and on the mean of its last w values, for each w in `windows`: by default a day, a
    week and a month of trading days. `column` is the series, by position or name.

    Returns intercept, beta and sigma2, with the OLS errors se_intercept and se_beta, which assume a constant variance.
    A `horizon` adds forecast, from iterating the autoregression, with forecast_se, the normal bands forecast_lower and
    forecast_upper at `level`, which take the estimates as known, and for dated data forecast_dates. One sample also
    has its residuals. `plot()` draws the series, or its `last` rows, with the forecast.
    """

class _hb_backward_result(Result):
    T: int
    statistic: float
    pvalue: float
    """Absent with `draws=0`."""
    critical_value: float
    """Absent with `draws=0` or `stop_early=True`."""
    alpha: float
    """Absent with `draws=0`."""
    reject: bool
    """Absent with `draws=0`."""
    asymptotic_pvalue: Any
    """Absent with `draws=0` or `calibrate=0`."""
    draws: Any
    """Absent with `draws=0`."""
    null_T: Any
    """Absent with `draws=0`."""
    t: Any
    d: float
    lags: int
    m: int
    """Absent with `d` given."""
    start: Any
    stop: Any
    calibrate: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_d: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_lags: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_var: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_lead: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_memory: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_drift: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_shifts: Any
    """Absent with `draws=0` or `calibrate=0`."""
    path: Any
    windows: Any
    t_path: Any
    null_model: Any
    """Absent with `draws=0` or `calibrate=0`."""

def hb_backward(
    data: ArrayLike,
    *,
    min_fraction: float = 0.5,
    d: float | None = None,
    m: int | None = None,
    delta_m: float = 0.7,
    lags: int | Literal["schwert"] = 0,
    robust: bool = False,
    residuals: Literal["differenced", "levels"] = 'differenced',
    scan: Literal["all", "last"] = 'all',
    alpha: float = 0.05,
    draws: int = 1999,
    seed: int = 0,
    calibrate: int | None = None,
    stop_early: bool = False,
) -> _hb_backward_result:
    """Hassler-Breitung test on windows that end with the sample (Rodrigues, Sibbertsen and Voges 2019).

    Null: no fractional cointegration in any stretch of the sample. Alternative: cointegration in some stretch.

    The data less their first row are differenced d times. In each window e is the OLS residual of y on the other
    series, and t the t-ratio of sum_j e_(t-j) / j in the regression of e_t on that sum and `lags` lags of e. The
    statistic is the largest t^2; only t < 0 points to cointegration.
    The shortest window has floor(min_fraction T) observations, and the windows move in steps of one.

    On real data use `lags="schwert"`, which is floor(4 (T/100)^(1/4)), and `robust=True`, for Eicker-White errors.
    Unless d is given, it is the mean `elw` of the regressors less their first row, at `m` (default floor(T^delta_m)).
    The p-value is from `draws` samples of independent I(d) series, from `seed`; if d is estimated, it is estimated in
    each of them too. `draws=0` gives the statistic alone.

    The paper's tables need `residuals="levels"`, where one regression in levels gives a residual that each window
    differences afresh, and `scan="last"`, where a moving window gives way to one: the whole sample (forward), the
    reversed sample (backward), or the last floor(min_fraction T) + 1 observations (rolling).

    Returns the test, t, the winning window [start, stop), d, lags, and m if d is estimated. `path` and `t_path` hold
    t^2 and t in each of the `windows`, and `plot()` draws the path.

    A test's values are statistic, pvalue, critical_value and reject, at the level `alpha`.
    With `calibrate=N` the p-value is from N bootstrap draws of a fitted null_model, which `seed` repeats. The test's
    own p-value is then asymptotic_pvalue. Any rank follows the calibrated decision, and asymptotic_rank is the test's own.
    `stop_early=True` ends the draws once the test cannot reject: the decision is the same, but a large p-value is coarser,
    and draws_used replaces critical_value.
    On one data set N is by default 99 to 999, by its size, and `calibrate=0` gives the published test described above.
    In a study, and inside a method of your own, that is the default.
    """

class _hb_forward_result(Result):
    T: int
    statistic: float
    pvalue: float
    """Absent with `draws=0`."""
    critical_value: float
    """Absent with `draws=0` or `stop_early=True`."""
    alpha: float
    """Absent with `draws=0`."""
    reject: bool
    """Absent with `draws=0`."""
    asymptotic_pvalue: Any
    """Absent with `draws=0` or `calibrate=0`."""
    draws: Any
    """Absent with `draws=0`."""
    null_T: Any
    """Absent with `draws=0`."""
    t: Any
    d: float
    lags: int
    m: int
    """Absent with `d` given."""
    start: Any
    stop: Any
    calibrate: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_d: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_lags: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_var: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_lead: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_memory: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_drift: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_shifts: Any
    """Absent with `draws=0` or `calibrate=0`."""
    path: Any
    windows: Any
    t_path: Any
    null_model: Any
    """Absent with `draws=0` or `calibrate=0`."""

def hb_forward(
    data: ArrayLike,
    *,
    min_fraction: float = 0.5,
    d: float | None = None,
    m: int | None = None,
    delta_m: float = 0.7,
    lags: int | Literal["schwert"] = 0,
    robust: bool = False,
    residuals: Literal["differenced", "levels"] = 'differenced',
    scan: Literal["all", "last"] = 'all',
    alpha: float = 0.05,
    draws: int = 1999,
    seed: int = 0,
    calibrate: int | None = None,
    stop_early: bool = False,
) -> _hb_forward_result:
    """Hassler-Breitung test on windows that start with the sample (Rodrigues, Sibbertsen and Voges 2019).

    Null: no fractional cointegration in any stretch of the sample. Alternative: cointegration in some stretch.

    The data less their first row are differenced d times. In each window e is the OLS residual of y on the other
    series, and t the t-ratio of sum_j e_(t-j) / j in the regression of e_t on that sum and `lags` lags of e. The
    statistic is the largest t^2; only t < 0 points to cointegration.
    The shortest window has floor(min_fraction T) observations, and the windows move in steps of one.

    On real data use `lags="schwert"`, which is floor(4 (T/100)^(1/4)), and `robust=True`, for Eicker-White errors.
    Unless d is given, it is the mean `elw` of the regressors less their first row, at `m` (default floor(T^delta_m)).
    The p-value is from `draws` samples of independent I(d) series, from `seed`; if d is estimated, it is estimated in
    each of them too. `draws=0` gives the statistic alone.

    The paper's tables need `residuals="levels"`, where one regression in levels gives a residual that each window
    differences afresh, and `scan="last"`, where a moving window gives way to one: the whole sample (forward), the
    reversed sample (backward), or the last floor(min_fraction T) + 1 observations (rolling).

    Returns the test, t, the winning window [start, stop), d, lags, and m if d is estimated. `path` and `t_path` hold
    t^2 and t in each of the `windows`, and `plot()` draws the path.

    A test's values are statistic, pvalue, critical_value and reject, at the level `alpha`.
    With `calibrate=N` the p-value is from N bootstrap draws of a fitted null_model, which `seed` repeats. The test's
    own p-value is then asymptotic_pvalue. Any rank follows the calibrated decision, and asymptotic_rank is the test's own.
    `stop_early=True` ends the draws once the test cannot reject: the decision is the same, but a large p-value is coarser,
    and draws_used replaces critical_value.
    On one data set N is by default 99 to 999, by its size, and `calibrate=0` gives the published test described above.
    In a study, and inside a method of your own, that is the default.
    """

class _hb_full_result(Result):
    T: int
    statistic: float
    pvalue: float
    """Absent with `draws=0`."""
    critical_value: float
    """Absent with `draws=0` or `stop_early=True`."""
    alpha: float
    """Absent with `draws=0`."""
    reject: bool
    """Absent with `draws=0`."""
    asymptotic_pvalue: Any
    """Absent with `draws=0` or `calibrate=0`."""
    draws: Any
    """Absent with `draws=0`."""
    null_T: Any
    """Absent with `draws=0`."""
    t: Any
    d: float
    lags: int
    m: int
    """Absent with `d` given."""
    start: Any
    stop: Any
    calibrate: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_d: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_lags: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_var: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_lead: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_memory: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_drift: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_shifts: Any
    """Absent with `draws=0` or `calibrate=0`."""
    path: Any
    windows: Any
    t_path: Any
    null_model: Any
    """Absent with `draws=0` or `calibrate=0`."""

def hb_full(
    data: ArrayLike,
    *,
    d: float | None = None,
    m: int | None = None,
    delta_m: float = 0.7,
    lags: int | Literal["schwert"] = 0,
    robust: bool = False,
    residuals: Literal["differenced", "levels"] = 'differenced',
    scan: Literal["all", "last"] = 'all',
    alpha: float = 0.05,
    draws: int = 1999,
    seed: int = 0,
    calibrate: int | None = None,
    stop_early: bool = False,
) -> _hb_full_result:
    """Hassler-Breitung test on the whole sample (Rodrigues, Sibbertsen and Voges 2019).

    Null: no fractional cointegration in any stretch of the sample. Alternative: cointegration in some stretch.

    The data less their first row are differenced d times. In each window e is the OLS residual of y on the other
    series, and t the t-ratio of sum_j e_(t-j) / j in the regression of e_t on that sum and `lags` lags of e. The
    statistic is the largest t^2; only t < 0 points to cointegration.
    The windows are fixed, so `scan` changes nothing; halves meet at floor(T/2).

    On real data use `lags="schwert"`, which is floor(4 (T/100)^(1/4)), and `robust=True`, for Eicker-White errors.
    Unless d is given, it is the mean `elw` of the regressors less their first row, at `m` (default floor(T^delta_m)).
    The p-value is from `draws` samples of independent I(d) series, from `seed`; if d is estimated, it is estimated in
    each of them too. `draws=0` gives the statistic alone.

    The paper's tables need `residuals="levels"`, where one regression in levels gives a residual that each window
    differences afresh, and `scan="last"`, where a moving window gives way to one: the whole sample (forward), the
    reversed sample (backward), or the last floor(min_fraction T) + 1 observations (rolling).

    Returns the test, t, the winning window [start, stop), d, lags, and m if d is estimated. `path` and `t_path` hold
    t^2 and t in each of the `windows`, and `plot()` draws the path.

    A test's values are statistic, pvalue, critical_value and reject, at the level `alpha`.
    With `calibrate=N` the p-value is from N bootstrap draws of a fitted null_model, which `seed` repeats. The test's
    own p-value is then asymptotic_pvalue. Any rank follows the calibrated decision, and asymptotic_rank is the test's own.
    `stop_early=True` ends the draws once the test cannot reject: the decision is the same, but a large p-value is coarser,
    and draws_used replaces critical_value.
    On one data set N is by default 99 to 999, by its size, and `calibrate=0` gives the published test described above.
    In a study, and inside a method of your own, that is the default.
    """

class _hb_rolling_result(Result):
    T: int
    statistic: float
    pvalue: float
    """Absent with `draws=0`."""
    critical_value: float
    """Absent with `draws=0` or `stop_early=True`."""
    alpha: float
    """Absent with `draws=0`."""
    reject: bool
    """Absent with `draws=0`."""
    asymptotic_pvalue: Any
    """Absent with `draws=0` or `calibrate=0`."""
    draws: Any
    """Absent with `draws=0`."""
    null_T: Any
    """Absent with `draws=0`."""
    t: Any
    d: float
    lags: int
    m: int
    """Absent with `d` given."""
    start: Any
    stop: Any
    calibrate: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_d: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_lags: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_var: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_lead: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_memory: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_drift: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_shifts: Any
    """Absent with `draws=0` or `calibrate=0`."""
    path: Any
    windows: Any
    t_path: Any
    null_model: Any
    """Absent with `draws=0` or `calibrate=0`."""

def hb_rolling(
    data: ArrayLike,
    *,
    min_fraction: float = 0.5,
    d: float | None = None,
    m: int | None = None,
    delta_m: float = 0.7,
    lags: int | Literal["schwert"] = 0,
    robust: bool = False,
    residuals: Literal["differenced", "levels"] = 'differenced',
    scan: Literal["all", "last"] = 'all',
    alpha: float = 0.05,
    draws: int = 1999,
    seed: int = 0,
    calibrate: int | None = None,
    stop_early: bool = False,
) -> _hb_rolling_result:
    """Hassler-Breitung test on rolling windows (Rodrigues, Sibbertsen and Voges 2019).

    Null: no fractional cointegration in any stretch of the sample. Alternative: cointegration in some stretch.

    The data less their first row are differenced d times. In each window e is the OLS residual of y on the other
    series, and t the t-ratio of sum_j e_(t-j) / j in the regression of e_t on that sum and `lags` lags of e. The
    statistic is the largest t^2; only t < 0 points to cointegration.
    The shortest window has floor(min_fraction T) observations, and the windows move in steps of one.

    On real data use `lags="schwert"`, which is floor(4 (T/100)^(1/4)), and `robust=True`, for Eicker-White errors.
    Unless d is given, it is the mean `elw` of the regressors less their first row, at `m` (default floor(T^delta_m)).
    The p-value is from `draws` samples of independent I(d) series, from `seed`; if d is estimated, it is estimated in
    each of them too. `draws=0` gives the statistic alone.

    The paper's tables need `residuals="levels"`, where one regression in levels gives a residual that each window
    differences afresh, and `scan="last"`, where a moving window gives way to one: the whole sample (forward), the
    reversed sample (backward), or the last floor(min_fraction T) + 1 observations (rolling).

    Returns the test, t, the winning window [start, stop), d, lags, and m if d is estimated. `path` and `t_path` hold
    t^2 and t in each of the `windows`, and `plot()` draws the path.

    A test's values are statistic, pvalue, critical_value and reject, at the level `alpha`.
    With `calibrate=N` the p-value is from N bootstrap draws of a fitted null_model, which `seed` repeats. The test's
    own p-value is then asymptotic_pvalue. Any rank follows the calibrated decision, and asymptotic_rank is the test's own.
    `stop_early=True` ends the draws once the test cannot reject: the decision is the same, but a large p-value is coarser,
    and draws_used replaces critical_value.
    On one data set N is by default 99 to 999, by its size, and `calibrate=0` gives the published test described above.
    In a study, and inside a method of your own, that is the default.
    """

class _hb_rolling_star_result(Result):
    T: int
    statistic: float
    pvalue: float
    """Absent with `draws=0`."""
    critical_value: float
    """Absent with `draws=0` or `stop_early=True`."""
    alpha: float
    """Absent with `draws=0`."""
    reject: bool
    """Absent with `draws=0`."""
    asymptotic_pvalue: Any
    """Absent with `draws=0` or `calibrate=0`."""
    draws: Any
    """Absent with `draws=0`."""
    null_T: Any
    """Absent with `draws=0`."""
    t: Any
    d: float
    lags: int
    m: int
    """Absent with `d` given."""
    start: Any
    stop: Any
    calibrate: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_d: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_lags: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_var: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_lead: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_memory: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_drift: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_shifts: Any
    """Absent with `draws=0` or `calibrate=0`."""
    path: Any
    windows: Any
    t_path: Any
    null_model: Any
    """Absent with `draws=0` or `calibrate=0`."""

def hb_rolling_star(
    data: ArrayLike,
    *,
    min_fraction: float = 0.5,
    d: float | None = None,
    m: int | None = None,
    delta_m: float = 0.7,
    lags: int | Literal["schwert"] = 0,
    robust: bool = False,
    residuals: Literal["differenced", "levels"] = 'differenced',
    scan: Literal["all", "last"] = 'all',
    alpha: float = 0.05,
    draws: int = 1999,
    seed: int = 0,
    calibrate: int | None = None,
    stop_early: bool = False,
) -> _hb_rolling_star_result:
    """Hassler-Breitung test on rolling windows and the whole sample (Rodrigues, Sibbertsen and Voges 2019).

    Null: no fractional cointegration in any stretch of the sample. Alternative: cointegration in some stretch.

    The data less their first row are differenced d times. In each window e is the OLS residual of y on the other
    series, and t the t-ratio of sum_j e_(t-j) / j in the regression of e_t on that sum and `lags` lags of e. The
    statistic is the largest t^2; only t < 0 points to cointegration.
    The shortest window has floor(min_fraction T) observations, and the windows move in steps of one.

    On real data use `lags="schwert"`, which is floor(4 (T/100)^(1/4)), and `robust=True`, for Eicker-White errors.
    Unless d is given, it is the mean `elw` of the regressors less their first row, at `m` (default floor(T^delta_m)).
    The p-value is from `draws` samples of independent I(d) series, from `seed`; if d is estimated, it is estimated in
    each of them too. `draws=0` gives the statistic alone.

    The paper's tables need `residuals="levels"`, where one regression in levels gives a residual that each window
    differences afresh, and `scan="last"`, where a moving window gives way to one: the whole sample (forward), the
    reversed sample (backward), or the last floor(min_fraction T) + 1 observations (rolling).

    Returns the test, t, the winning window [start, stop), d, lags, and m if d is estimated. `path` and `t_path` hold
    t^2 and t in each of the `windows`, and `plot()` draws the path.

    A test's values are statistic, pvalue, critical_value and reject, at the level `alpha`.
    With `calibrate=N` the p-value is from N bootstrap draws of a fitted null_model, which `seed` repeats. The test's
    own p-value is then asymptotic_pvalue. Any rank follows the calibrated decision, and asymptotic_rank is the test's own.
    `stop_early=True` ends the draws once the test cannot reject: the decision is the same, but a large p-value is coarser,
    and draws_used replaces critical_value.
    On one data set N is by default 99 to 999, by its size, and `calibrate=0` gives the published test described above.
    In a study, and inside a method of your own, that is the default.
    """

class _hb_split_result(Result):
    T: int
    statistic: float
    pvalue: float
    """Absent with `draws=0`."""
    critical_value: float
    """Absent with `draws=0` or `stop_early=True`."""
    alpha: float
    """Absent with `draws=0`."""
    reject: bool
    """Absent with `draws=0`."""
    asymptotic_pvalue: Any
    """Absent with `draws=0` or `calibrate=0`."""
    draws: Any
    """Absent with `draws=0`."""
    null_T: Any
    """Absent with `draws=0`."""
    t: Any
    d: float
    lags: int
    m: int
    """Absent with `d` given."""
    start: Any
    stop: Any
    calibrate: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_d: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_lags: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_var: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_lead: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_memory: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_drift: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_shifts: Any
    """Absent with `draws=0` or `calibrate=0`."""
    path: Any
    windows: Any
    t_path: Any
    null_model: Any
    """Absent with `draws=0` or `calibrate=0`."""

def hb_split(
    data: ArrayLike,
    *,
    d: float | None = None,
    m: int | None = None,
    delta_m: float = 0.7,
    lags: int | Literal["schwert"] = 0,
    robust: bool = False,
    residuals: Literal["differenced", "levels"] = 'differenced',
    scan: Literal["all", "last"] = 'all',
    alpha: float = 0.05,
    draws: int = 1999,
    seed: int = 0,
    calibrate: int | None = None,
    stop_early: bool = False,
) -> _hb_split_result:
    """Hassler-Breitung test on the two halves (Rodrigues, Sibbertsen and Voges 2019).

    Null: no fractional cointegration in any stretch of the sample. Alternative: cointegration in some stretch.

    The data less their first row are differenced d times. In each window e is the OLS residual of y on the other
    series, and t the t-ratio of sum_j e_(t-j) / j in the regression of e_t on that sum and `lags` lags of e. The
    statistic is the largest t^2; only t < 0 points to cointegration.
    The windows are fixed, so `scan` changes nothing; halves meet at floor(T/2).

    On real data use `lags="schwert"`, which is floor(4 (T/100)^(1/4)), and `robust=True`, for Eicker-White errors.
    Unless d is given, it is the mean `elw` of the regressors less their first row, at `m` (default floor(T^delta_m)).
    The p-value is from `draws` samples of independent I(d) series, from `seed`; if d is estimated, it is estimated in
    each of them too. `draws=0` gives the statistic alone.

    The paper's tables need `residuals="levels"`, where one regression in levels gives a residual that each window
    differences afresh, and `scan="last"`, where a moving window gives way to one: the whole sample (forward), the
    reversed sample (backward), or the last floor(min_fraction T) + 1 observations (rolling).

    Returns the test, t, the winning window [start, stop), d, lags, and m if d is estimated. `path` and `t_path` hold
    t^2 and t in each of the `windows`, and `plot()` draws the path.

    A test's values are statistic, pvalue, critical_value and reject, at the level `alpha`.
    With `calibrate=N` the p-value is from N bootstrap draws of a fitted null_model, which `seed` repeats. The test's
    own p-value is then asymptotic_pvalue. Any rank follows the calibrated decision, and asymptotic_rank is the test's own.
    `stop_early=True` ends the draws once the test cannot reject: the decision is the same, but a large p-value is coarser,
    and draws_used replaces critical_value.
    On one data set N is by default 99 to 999, by its size, and `calibrate=0` gives the published test described above.
    In a study, and inside a method of your own, that is the default.
    """

class _hb_split_star_result(Result):
    T: int
    statistic: float
    pvalue: float
    """Absent with `draws=0`."""
    critical_value: float
    """Absent with `draws=0` or `stop_early=True`."""
    alpha: float
    """Absent with `draws=0`."""
    reject: bool
    """Absent with `draws=0`."""
    asymptotic_pvalue: Any
    """Absent with `draws=0` or `calibrate=0`."""
    draws: Any
    """Absent with `draws=0`."""
    null_T: Any
    """Absent with `draws=0`."""
    t: Any
    d: float
    lags: int
    m: int
    """Absent with `d` given."""
    start: Any
    stop: Any
    calibrate: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_d: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_lags: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_var: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_lead: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_memory: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_drift: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_shifts: Any
    """Absent with `draws=0` or `calibrate=0`."""
    path: Any
    windows: Any
    t_path: Any
    null_model: Any
    """Absent with `draws=0` or `calibrate=0`."""

def hb_split_star(
    data: ArrayLike,
    *,
    d: float | None = None,
    m: int | None = None,
    delta_m: float = 0.7,
    lags: int | Literal["schwert"] = 0,
    robust: bool = False,
    residuals: Literal["differenced", "levels"] = 'differenced',
    scan: Literal["all", "last"] = 'all',
    alpha: float = 0.05,
    draws: int = 1999,
    seed: int = 0,
    calibrate: int | None = None,
    stop_early: bool = False,
) -> _hb_split_star_result:
    """Hassler-Breitung test on the two halves and the whole sample (Rodrigues, Sibbertsen and Voges 2019).

    Null: no fractional cointegration in any stretch of the sample. Alternative: cointegration in some stretch.

    The data less their first row are differenced d times. In each window e is the OLS residual of y on the other
    series, and t the t-ratio of sum_j e_(t-j) / j in the regression of e_t on that sum and `lags` lags of e. The
    statistic is the largest t^2; only t < 0 points to cointegration.
    The windows are fixed, so `scan` changes nothing; halves meet at floor(T/2).

    On real data use `lags="schwert"`, which is floor(4 (T/100)^(1/4)), and `robust=True`, for Eicker-White errors.
    Unless d is given, it is the mean `elw` of the regressors less their first row, at `m` (default floor(T^delta_m)).
    The p-value is from `draws` samples of independent I(d) series, from `seed`; if d is estimated, it is estimated in
    each of them too. `draws=0` gives the statistic alone.

    The paper's tables need `residuals="levels"`, where one regression in levels gives a residual that each window
    differences afresh, and `scan="last"`, where a moving window gives way to one: the whole sample (forward), the
    reversed sample (backward), or the last floor(min_fraction T) + 1 observations (rolling).

    Returns the test, t, the winning window [start, stop), d, lags, and m if d is estimated. `path` and `t_path` hold
    t^2 and t in each of the `windows`, and `plot()` draws the path.

    A test's values are statistic, pvalue, critical_value and reject, at the level `alpha`.
    With `calibrate=N` the p-value is from N bootstrap draws of a fitted null_model, which `seed` repeats. The test's
    own p-value is then asymptotic_pvalue. Any rank follows the calibrated decision, and asymptotic_rank is the test's own.
    `stop_early=True` ends the draws once the test cannot reject: the decision is the same, but a large p-value is coarser,
    and draws_used replaces critical_value.
    On one data set N is by default 99 to 999, by its size, and `calibrate=0` gives the published test described above.
    In a study, and inside a method of your own, that is the default.
    """

class _hv08_result(Result):
    T: int
    statistic: float
    pvalue: float
    critical_value: float
    """Absent with `stop_early=True`."""
    alpha: float
    reject: bool
    asymptotic_pvalue: Any
    """Absent with `calibrate=0`."""
    df: int
    d: float
    d_v: float
    m: int
    calibrate: Any
    """Absent with `calibrate=0`."""
    null_d: Any
    """Absent with `calibrate=0`."""
    null_lags: Any
    """Absent with `calibrate=0`."""
    null_var: Any
    """Absent with `calibrate=0`."""
    warn_lead: Any
    """Absent with `calibrate=0`."""
    warn_memory: Any
    """Absent with `calibrate=0`."""
    warn_drift: Any
    """Absent with `calibrate=0`."""
    warn_shifts: Any
    """Absent with `calibrate=0`."""
    null_model: Any
    """Absent with `calibrate=0`."""

def hv08(
    data: ArrayLike,
    *,
    m: int | None = None,
    delta_m: float = 0.75,
    d: float | None = None,
    d_v: float | None = None,
    elw_mean: Literal["weighted", "mean", "init", "none"] = 'mean',
    demean: Literal["all", "filtered", "none"] = 'all',
    form: Literal["modified", "general"] | None = None,
    alpha: float = 0.05,
    calibrate: int | None = None,
    seed: int = 0,
    stop_early: bool = False,
) -> _hv08_result:
    """Test of no cointegration by frequency-domain GLS (Hualde and Velasco 2008).

    Null: no fractional cointegration. Alternative: the residual of y on x has less memory than x.

    d is the mean `elw` of x, and d_v that of the `nbls` residual, unless given. a and c are the transforms of
    the data differenced by d and by d_v, f and g their periodograms averaged over j-m..j+m, and l the
    transform of the levels of x. With kappa = 1 / (f_yy - f_yx f_xx^-1 f_xy) and sums over j = -m..m,
    tau = sum kappa Re(conj(l) e) and V = sum kappa Re(l l*). The statistic tau' V^-1 tau is compared with
    chi2(p - 1). It over-rejects when d is small and the shocks are strongly correlated.

    `form` is "modified", e = c_y - g_yx f_xx^-1 c_x, the default for two series, or "general",
    e = c_y - f_yx f_xx^-1 a_x. `demean` says what is centred: "all", only what is "filtered", or "none"; the
    last two need data that start at zero. `m` is by default floor(T^delta_m), and `elw_mean` is the `mean` of
    `elw`. Returns the test, df, d, d_v and m.

    A test's values are statistic, pvalue, critical_value and reject, at the level `alpha`.
    With `calibrate=N` the p-value is from N bootstrap draws of a fitted null_model, which `seed` repeats. The test's
    own p-value is then asymptotic_pvalue. Any rank follows the calibrated decision, and asymptotic_rank is the test's own.
    `stop_early=True` ends the draws once the test cannot reject: the decision is the same, but a large p-value is coarser,
    and draws_used replaces critical_value.
    On one data set N is by default 99 to 999, by its size, and `calibrate=0` gives the published test described above.
    In a study, and inside a method of your own, that is the default.
    """

class _kpss_result(Result):
    T: int
    statistic: float
    pvalue: float
    """Absent with `draws=0`."""
    critical_value: float
    """Absent with `draws=0`."""
    alpha: float
    """Absent with `draws=0`."""
    reject: bool
    """Absent with `draws=0`."""
    draws: Any
    """Absent with `draws=0`."""
    null_T: Any
    """Absent with `draws=0`."""
    lags: int
    trend: Any

def kpss(
    data: ArrayLike,
    *,
    column: int | str | None = None,
    trend: Literal["none", "constant", "linear", "quadratic"] = 'constant',
    lags: int | None | Literal["schwert"] = None,
    alpha: float = 0.05,
    draws: int = 10000,
    seed: int = 0,
) -> _kpss_result:
    """KPSS test of stationarity (Kwiatkowski, Phillips, Schmidt and Shin 1992).

    Null: the series is I(0) around `trend`. Alternative: it has a unit root, or any memory d > 0.

    S_t are the partial sums of the OLS residuals on `trend`, and L is the residuals' Bartlett long-run variance with
    `lags`: by default those of Hobijn, Franses and Ooms (2004), from the data; "schwert" is floor(4 (T/100)^(1/4)).
    The statistic is sum S_t^2 / (T^2 L). It over-rejects under very strong positive autocorrelation.

    `column` is the series, by position or name. Large values reject, against `draws` samples of Gaussian white noise
    from `seed`; `draws=0` gives the statistic alone. Returns the test and lags.

    A test's values are statistic, pvalue, critical_value and reject, at the level `alpha`.
    """

class _lcr_result(Result):
    T: int
    b: float
    m: int

def lcr(
    data: ArrayLike,
    *,
    m: int = 36,
    half_width: int = 2,
) -> _lcr_result:
    """Log-coherence estimate of the strength of cointegration (after Velasco 2003).

    For two I(1) series. Their centred first differences are tapered by the cosine bell. With r = `half_width`,
    I(j) is summed over j - r..j + r with half weights at both ends, and Re I(1) stands in for I(0). b is the OLS
    slope of log(1 - squared coherence) on log(2 - 2 cos lambda_j), over j = r..m. Unlike that of `ldr`, it
    shrinks towards 0 with the cointegrating coefficient.

    This recipe, with its defaults, was fitted to Table 5 of Souza, Reisen, Franco and Bondon (2018), where
    T = 256, and need not be Velasco's own. Returns b and m.
    """

class _ldr_result(Result):
    T: int
    statistic: float
    pvalue: float
    critical_value: float
    """Absent with `stop_early=True`."""
    alpha: float
    reject: bool
    asymptotic_pvalue: Any
    """Absent with `calibrate=0`."""
    b: float
    se: float
    d: float
    m: int
    calibrate: Any
    """Absent with `calibrate=0`."""
    null_d: Any
    """Absent with `calibrate=0`."""
    null_lags: Any
    """Absent with `calibrate=0`."""
    null_var: Any
    """Absent with `calibrate=0`."""
    warn_lead: Any
    """Absent with `calibrate=0`."""
    warn_memory: Any
    """Absent with `calibrate=0`."""
    warn_drift: Any
    """Absent with `calibrate=0`."""
    warn_shifts: Any
    """Absent with `calibrate=0`."""
    null_model: Any
    """Absent with `calibrate=0`."""

def ldr(
    data: ArrayLike,
    *,
    m: int | None = None,
    delta_m: float = 0.7,
    half_width: int = 1,
    d: float | None = None,
    convention: Literal["centred", "paper"] = 'centred',
    standard_error: Literal["asymptotic", "ols"] = 'asymptotic',
    alpha: float = 0.05,
    calibrate: int | None = None,
    seed: int = 0,
    stop_early: bool = False,
) -> _ldr_result:
    """Log-determinant regression test of no cointegration (Souza, Reisen, Franco and Bondon 2018).

    Null: no fractional cointegration, b = 0. Alternative: cointegration of strength b > 0.

    Each series loses its level, as in the weighted `elw`, is differenced by d and drops its first value. With
    r = `half_width`, I(j) is summed over adjacent blocks of 2r + 1 frequencies, whose centres go up to `m` (by
    default floor(T^delta_m)). b is the OLS slope of their log determinants on z = log(2 - 2 cos lambda) at the
    centres, and se^2 = (trigamma(2r + 1) + trigamma(2r)) / sum (z - mean z)^2. It rejects if b / se > z(1 - alpha).

    Left out, `d` is the mean of the two `elw` estimates on [0, 1.5]. An error e in d moves b by about 2e, which
    se ignores, so give d if you know it.

    `standard_error="ols"` takes the numerator of se^2 from the regression's own residuals, and the critical value
    from Student's t with two degrees of freedom fewer than there are blocks.

    `convention="paper"` reproduces the paper's figures for r = 3, where z is taken at each block's second
    frequency, which biases b towards 0, and the numerator of se^2 is 2 trigamma(7). For r = 1 it changes nothing.
    Returns the test, b, se, d and m.

    A test's values are statistic, pvalue, critical_value and reject, at the level `alpha`.
    With `calibrate=N` the p-value is from N bootstrap draws of a fitted null_model, which `seed` repeats. The test's
    own p-value is then asymptotic_pvalue. Any rank follows the calibrated decision, and asymptotic_rank is the test's own.
    `stop_early=True` ends the draws once the test cannot reject: the decision is the same, but a large p-value is coarser,
    and draws_used replaces critical_value.
    On one data set N is by default 99 to 999, by its size, and `calibrate=0` gives the published test described above.
    In a study, and inside a method of your own, that is the default.
    """

class _lm_fgls_result(Result):
    T: int
    statistic: float
    pvalue: float
    critical_value: float
    alpha: float
    reject: bool
    df: int
    phi: Any
    se: list[float]
    residual_correlation: Any
    lags: int
    d: list[float]
    trend: Any
    seasons: Any

def lm_fgls(
    data: ArrayLike,
    *,
    d: float | Iterable[float],
    lags: int | Literal["bic", "schwert"] = 'bic',
    trend: Literal["none", "constant", "linear", "quadratic"] | Iterable[Literal["none", "constant", "linear", "quadratic"]] = 'linear',
    seasons: int | None = None,
    estimator: Literal["fgls", "ols"] = 'fgls',
    alpha: float = 0.05,
) -> _lm_fgls_result:
    """Heteroskedasticity-robust LM test of a memory vector (Balboa, Rodrigues, Rubia and Taylor 2021).

    Null: series i has memory d_i, for all k series. Alternative: some series has more or less. Under both, the
    series are not cointegrated.

    e_i is (1 - L)^d_i y_i, less its OLS fit on the equally differenced `trend`, and z_it = sum_j e_i(t-j) / j.
    Each e_it is regressed on z_it, with coefficient phi_i, and on `lags` lags of all the e, by one step of feasible
    GLS or, with `estimator="ols"`, by OLS. With White's variance C, the statistic phi' C^-1 phi is compared with
    chi2(k). It keeps its size under GARCH and breaks in variance. A positive phi_i says that series i has more memory
    than d_i.

    `d` and `trend` are one value, or one for each series. The trend's coefficients have no effect on any result.
    `seasons` adds so many seasonal dummies, which contain a constant, to the trend of every series. `lags="schwert"`
    is floor(4 (T / 100)^(1/4)), and "bic" chooses up to that. It takes at least one lag, and in a long sample as many
    as leave the size alone: spare lags make the test reject too often.
    Returns the test, df, phi, se, residual_correlation and lags.

    A test's values are statistic, pvalue, critical_value and reject, at the level `alpha`.
    """

class _lm_mle_result(Result):
    T: int
    statistic: float
    pvalue: float
    critical_value: float
    alpha: float
    reject: bool
    df: int
    score: Any
    lags: int
    d: list[float]
    trend: Any
    seasons: Any

def lm_mle(
    data: ArrayLike,
    *,
    d: float | Iterable[float],
    lags: int | Literal["bic", "schwert"] = 'bic',
    trend: Literal["none", "constant", "linear", "quadratic"] | Iterable[Literal["none", "constant", "linear", "quadratic"]] = 'linear',
    seasons: int | None = None,
    information: Literal["opg", "hessian"] = 'opg',
    alpha: float = 0.05,
) -> _lm_mle_result:
    """Gaussian LM test of a memory vector (Nielsen 2004, 2005).

    Null: series i has memory d_i, for all k series. Alternative: some series has more or less.

    U holds the residuals of a VAR in the e of `lm_fgls`, P the inverse of their covariance, and Z = H U their
    harmonic sums. S10 = Z'U, and S11 is Z'Z once the VAR's regressors are projected out. With the score
    s = diag(S10 P), the statistic s' J^-1 s is compared with chi2(k). It over-rejects under heteroskedasticity.

    J is P o S11. `information="hessian"`, which needs `lags=0`, adds the diagonal of (H Z)'U P; the statistic can
    then be negative, and does not reject. The other options are those of `lm_fgls`.
    Returns the test, df, score and lags.

    A test's values are statistic, pvalue, critical_value and reject, at the level `alpha`.
    """

class _lo91_result(Result):
    T: int
    statistic: float
    pvalue: float
    """Absent with `draws=0`."""
    critical_value: float
    """Absent with `draws=0`."""
    alpha: float
    """Absent with `draws=0`."""
    reject: bool
    """Absent with `draws=0`."""
    draws: Any
    """Absent with `draws=0`."""
    null_T: Any
    """Absent with `draws=0`."""
    detrended: Any
    lags: int

def lo91(
    data: ArrayLike,
    *,
    column: int | str | None = None,
    lags: int | None = None,
    trend: Literal["constant", "linear"] | None = None,
    alpha: float = 0.05,
    draws: int = 10000,
    seed: int = 0,
) -> _lo91_result:
    """Modified rescaled range test of short memory (Lo 1991).

    Null: d = 0. Alternative: d > 0. Lo's own test is two-sided.

    The statistic is the range of the centred partial sums, over sqrt(T L). L is the Bartlett long-run variance, with
    `lags` by default from the AR(1) plug-in of Andrews (1991). Large values reject, against `draws` samples of
    Gaussian white noise from `seed`. The lags grow with the memory and take its power: it rejects a random walk less
    often than d = 0.4. So `lw`, with its interval, is the better choice unless you need Lo's statistic.

    A linear `trend` is first removed if the series shows one, or as you say. `column` is the series, by position or
    name. Returns the test, lags and detrended.

    A test's values are statistic, pvalue, critical_value and reject, at the level `alpha`.
    """

class _lw_result(Result):
    T: int
    d: float
    se: float
    se_finite: float
    lower: Any
    upper: Any
    m: int

def lw(
    data: ArrayLike,
    *,
    column: int | str | None = None,
    m: int | None | Literal["auto"] = None,
    delta_m: float = 0.65,
    order: int = 0,
    taper: Literal["none", "hc"] | Literal["bartlett", "kolmogorov", "cosine"] = 'none',
    bounds: Iterable[float] = (-0.5, 2.5),
) -> _lw_result:
    """Local Whittle estimate of memory (Robinson 1995).

    d minimises log mean(lambda_j^2d I(j)) - 2d mean(log lambda_j), j = 1..m, within `bounds`, and
    se = 1 / (2 sqrt m). Consistent for d <= 1. That se is a limit, and too small: se_finite has sum nu_j^2 in place
    of m, with nu_j the centred log j, and gives the 95% interval from lower to upper.

    Against the bias from autocorrelation, `order` adds lambda_j^2k for k = 1..order to the log spectrum (Andrews and
    Sun 2004). That multiplies se by 1.5, 1.875 or 2.19. `m="auto"` chooses m from the data, by the formula of Henry
    and Robinson (1996). Use it with `order=1`: alone it gains little, and its interval does not cover.

    Or else a `taper` allows for a trend or a larger d. "hc" (Hurvich and Chen 2000) tapers the first differences, puts
    them at lambda_(j+1/2) and adds 1. It ignores a line and holds for d < 1.5, with se = sqrt(1.5 / (4m)). Those of
    Velasco (1999) use every second or third j, and so raise se by 45 to 75%: "bartlett" ignores a line and holds for
    d <= 1.8, "kolmogorov" ignores a quadratic and holds for d <= 2.3, and "cosine" holds for d <= 1.8.

    `column` is the series, by position or name; `m` the bandwidth, by default floor(T^delta_m).
    Returns d, se, se_finite, lower, upper and m; its plot is the periodogram with the fitted slope.
    """

class _lw_coherence_result(Result):
    T: int
    statistic: float
    pvalue: float
    critical_value: float
    alpha: float
    reject: bool
    contrast: Any
    kappa: Any
    m: int

def lw_coherence(
    data: ArrayLike,
    *,
    m: int | None = None,
    delta_m: float = 0.8,
    alpha: float = 0.05,
    calibrate: int | None = None,
    seed: int = 0,
    stop_early: bool = False,
) -> _lw_coherence_result:
    """Test of no cointegration that allows unequal memories (mcsim's own, and unpublished).

    Null: no fractional cointegration, whatever the memory of each series. Alternative: cointegration.

    Each series is detrended, differenced by its own `elw`, and regressed on its first lag and its harmonic sum.
    The coherence of what is left is flat near frequency 0 under the null, and rises to 1 under cointegration.
    `contrast` is the local Whittle memory of the first principal component of these shocks less that of the last,
    over j = 1..m. With nu_j the centred log(2 sin(lambda_j / 2)), the statistic is contrast sqrt(2 sum nu_j^2 / kappa),
    where kappa >= 1 allows for lasting changes in volatility. Large values reject, against N(0, 1).

    That law has no proof: its evidence is simulation. The test rejects far too often wherever short-run effects make
    the coherence fall with frequency, as a lead does, or measurement noise on correlated series.

    `m` is by default floor(T^delta_m), or all frequencies if they are fewer. Returns the test, contrast, kappa and m.

    A test's values are statistic, pvalue, critical_value and reject, at the level `alpha`.
    With `calibrate=N` the p-value is from N bootstrap draws of a fitted null_model, which `seed` repeats. The test's
    own p-value is then asymptotic_pvalue. Any rank follows the calibrated decision, and asymptotic_rank is the test's own.
    `stop_early=True` ends the draws once the test cannot reject: the decision is the same, but a large p-value is coarser,
    and draws_used replaces critical_value.
    """

class _lw_noise_result(Result):
    T: int
    d: float
    se: float
    theta_noise: Any
    m: int

def lw_noise(
    data: ArrayLike,
    *,
    column: int | str | None = None,
    m: int | None = None,
    delta_m: float = 0.8,
    bounds: Iterable[float] = (0.01, 0.99),
) -> _lw_noise_result:
    """Local Whittle estimate of memory that allows for measurement noise (Hurvich, Moulines and Soulier 2005).

    As `lw_shifts`, with g = lambda^-2d + theta_noise. Near d = 0, noise cannot be told from the signal.

    `bounds` are those of d. `column` is the series, and `m` by default floor(T^delta_m).
    Returns d, se, theta_noise and m.
    """

class _lw_shifts_result(Result):
    T: int
    d: float
    se: float
    theta_shifts: Any
    m: int

def lw_shifts(
    data: ArrayLike,
    *,
    column: int | str | None = None,
    m: int | None = None,
    delta_m: float = 0.8,
    noise: bool = False,
    bounds: Iterable[float] | None = None,
) -> _lw_shifts_result:
    """Local Whittle estimate of memory that allows for level shifts (Hou and Perron 2014).

    d and theta_shifts >= 0 are the global minimiser of log mean(I(j) / g_j) + mean(log g_j), j = 1..m, where
    g = lambda^-2d + theta_shifts / (T lambda^2). `noise` adds a constant theta_noise >= 0 to g. se allows for the
    estimation of the thetas. Above d = 1/2, shifts can hardly be told from memory. So on one data set it refuses
    a series whose detrended `elw2s` at m is above 1/2, and more than 0.15 above this estimate.

    `bounds` are those of d: by default [-0.49, 0.99], or with `noise` [0.01, 0.99]. `column` is the series. `m` is by
    default floor(T^delta_m), so wide that autocorrelation passes for memory; then take delta_m = 0.6.
    Returns d, se, theta_shifts, with `noise` theta_noise, and m.
    """

class _mean_break_result(Result):
    T: int
    statistic: float
    pvalue: float
    """Absent with `draws=0`."""
    critical_value: float
    """Absent with `draws=0`."""
    alpha: float
    """Absent with `draws=0`."""
    reject: bool
    """Absent with `draws=0`."""
    draws: Any
    """Absent with `draws=0`."""
    null_T: Any
    """Absent with `draws=0`."""
    detrended: Any
    d: float
    shift: Any
    index: int
    fraction: Any

def mean_break(
    data: ArrayLike,
    *,
    column: int | str | None = None,
    test: Literal["fixed_b", "wilcoxon", "cusum"] = 'fixed_b',
    d: float | None = None,
    m: int | None = None,
    delta_m: float = 0.65,
    max_d: float = 1.45,
    trim: float = 0.15,
    b: float = 0.1,
    trend: Literal["constant", "linear"] | None = None,
    alpha: float = 0.05,
    draws: int = 4999,
    seed: int = 0,
) -> _mean_break_result:
    """Test of a change in mean under long memory (Wenger and Leschinski; Betken 2016; Horvath and Kokoszka).

    Null: a constant mean, or a linear trend, whatever the memory. Alternative: the mean shifts at some date.

    S_k are the centred partial sums. The statistic is the largest |S_k| over a scale, for k from trim T to
    (1 - trim) T. With `test="fixed_b"` the scale is sqrt(u'Wu), where u is the series less its two means and W has
    Bartlett's weights at the bandwidth `b` T. "wilcoxon" takes ranks, and the scale from their partial sums on either
    side of k; it suits heavy tails. "cusum" has Robinson's MAC variance, and the least power.

    Large values reject, against `draws` Gaussian I(d) series from `seed`. Unless given, `d` is the `lw` estimate at
    `m`, by default floor(T^delta_m), held within [0, `max_d`]. The published tests have `max_d=0.49`, with which a
    random walk passes for a break. A linear `trend` is first removed if the series shows one that fits better than any
    step. A weak one can pass for a step, so give "linear" if you expect a trend. `column` is the series.

    Returns the test; detrended; d; index, the number of observations in the earlier regime, by least squares;
    fraction = index / T; and shift, the later mean less the earlier. `date` is the last of that regime, and means
    something only after a rejection. Its plot marks it on the series.

    A test's values are statistic, pvalue, critical_value and reject, at the level `alpha`.
    """

class _memory_result(Result):
    T: int
    d: float
    se: float
    lower: Any
    upper: Any
    period: Any
    m: int

def memory(
    data: ArrayLike,
    *,
    column: int | str | None = None,
    m: int | None = None,
    delta_m: float = 0.65,
) -> _memory_result:
    """The memory of a series, whatever its level, linear trend and seasons: one answer, by a rule of mcsim's own.

    Each wave whose peak stands out of the spectrum is removed. d maximises the exact local Whittle likelihood of
    `elw`, restricted to what a level, a trend and those waves cannot explain, and holds from -0.5 to 2. se is from the
    curvature of that likelihood, and the 95% interval is d +- 1.96 se. Strong autocorrelation and level shifts still
    pass for memory: for the first lower `delta_m`, and for the second see `qu11`.

    `column` is the series, by position or name; `m` the bandwidth, by default floor(T^delta_m).
    Returns d, se, lower, upper, m, and period: the length in rows of the season that was removed, or None.
    Its plot is the periodogram without trend and seasons, with the fitted slope.
    """

class _mlw_result(Result):
    T: int
    statistic: float
    pvalue: float
    critical_value: float
    alpha: float
    reject: bool
    df: int
    d: list[float]
    se: list[float]
    covariance: Any
    correlation: Any
    detrended: Any
    m: int

def mlw(
    data: ArrayLike,
    *,
    m: int | None = None,
    delta_m: float = 0.65,
    phase: bool = True,
    trend: Literal["constant", "linear"] | None = None,
    alpha: float = 0.05,
) -> _mlw_result:
    """Multivariate local Whittle estimate of the memories (Shimotsu 2007), and the Wald test that they are equal.

    Null: d_1 = ... = d_p. Alternative: they differ. The series must be stationary and not cointegrated; otherwise use
    `equal_d`. It gains on `lw` as far as they are correlated.

    With v_a(j) = w_a(j) lambda_j^d_a exp(i d_a (pi - lambda_j) / 2) and G = mean Re(v v*) over j = 1..m, d minimises
    log det G - 2 sum(d) mean(log lambda_j). `phase=False` drops the exponential, which is Lobato's (1999) criterion.
    With Q = G o G^-1 and nu_j the centred log j, the inverse of the covariance is
    2 sum(nu_j^2) (Q + I) + 2 sum(((pi - lambda_j) / 2)^2) (Q - I). The statistic is compared with chi2(p - 1).

    `m` is by default floor(T^delta_m). A linear `trend` is first removed from all series if any shows one, or as you
    say. If every `lw` estimate is above 0.75, d is 1 plus that of the differences.
    Returns the test, df, d, se, covariance, correlation (G at a unit diagonal), detrended and m.

    A test's values are statistic, pvalue, critical_value and reject, at the level `alpha`.
    """

class _mlws_result(Result):
    T: int
    statistic: float
    pvalue: float
    """Absent with `draws=0`."""
    critical_value: float
    """Absent with `draws=0`."""
    alpha: float
    """Absent with `draws=0`."""
    reject: bool
    """Absent with `draws=0`."""
    draws: Any
    """Absent with `draws=0`."""
    d: list[float]
    m: int
    beta: list[float]
    """Absent with `cointegrated=False`."""

def mlws(
    data: ArrayLike,
    *,
    m: int | None = None,
    delta_m: float = 0.7,
    trim: float | None = None,
    cointegrated: bool | None = None,
    alpha: float = 0.05,
    draws: int = 10000,
    seed: int = 0,
) -> _mlws_result:
    """Multivariate test of true against spurious long memory (Sibbertsen, Leschinski and Busch 2018).

    Null: each series has true memory. Alternative: level shifts or a smooth trend in any of them.

    The vector d is the local Whittle estimate of Shimotsu (2007). The statistic is that of `qu11` for the sum of the
    p scores, over sqrt p, and has the same options and simulated law.

    `cointegrated`, the default for two or more series, replaces y by y - beta'x and estimates beta with d, so the first
    d is the relation's. It does no harm if there is none. With False, cointegration passes for spurious memory.
    Returns the test, d, m, and with `cointegrated` beta.

    A test's values are statistic, pvalue, critical_value and reject, at the level `alpha`.
    """

class _mr14_result(Result):
    T: int
    statistic: float
    pvalue: float
    """Absent with `draws=0`."""
    critical_value: float
    """Absent with `draws=0`."""
    alpha: float
    """Absent with `draws=0`."""
    reject: bool
    """Absent with `draws=0`."""
    draws: Any
    """Absent with `draws=0`."""
    null_T: Any
    """Absent with `draws=0`."""
    detrended: Any
    d: float
    t_forward: Any
    t_backward: Any
    increase: Any
    index: int
    fraction: Any

def mr14(
    data: ArrayLike,
    *,
    column: int | str | None = None,
    d: float | None = None,
    m: int | None = None,
    delta_m: float = 0.65,
    trim: float = 0.2,
    lags: int = 4,
    trend: Literal["constant", "linear"] | None = None,
    alpha: float = 0.05,
    draws: int = 4999,
    seed: int = 0,
) -> _mr14_result:
    """Test of a change in memory (Martins and Rodrigues 2014).

    Null: one d throughout. Alternative: d changes at some date. A change in variance also makes it reject.

    e is (1 - L)^d x, less its fit on a level so filtered, and then less its fit on `lags` of its own, without which
    autocorrelation spoils the size. t(k) is the t ratio of z_t = sum_i e_(t-i) / i as a regressor for e_t in the
    first k observations, for k from trim T to (1 - trim) T. The statistic is the largest t^2 of e and of e reversed.
    Large values reject, against `draws` samples of Gaussian white noise from `seed`.

    `d` is the `elw` estimate at `m`, by default floor(T^delta_m), unless given. A linear `trend` is allowed for if the
    series shows one, or as you say. `column` is the series, by position or name.

    Returns the test; detrended; d; t_forward and t_backward, the least t of each path; increase, which is 1 if the
    memory rises and else 0; index, the number of observations in the earlier regime; and fraction = index / T.
    `date` is the last of that regime, and means something only after a rejection. Its plot marks it on the series.

    A test's values are statistic, pvalue, critical_value and reject, at the level `alpha`.
    """

class _mv04_result(Result):
    T: int
    statistic: float
    pvalue: float
    critical_value: float
    """Absent with `stop_early=True`."""
    alpha: float
    reject: bool
    asymptotic_pvalue: Any
    """Absent with `draws=0` or `calibrate=0`."""
    d: float
    d_v: float
    beta: list[float]
    beta_nb: Any
    m: int
    m2: Any
    calibrate: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_d: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_lags: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_var: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_lead: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_memory: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_drift: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_shifts: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_model: Any
    """Absent with `draws=0` or `calibrate=0`."""

def mv04(
    data: ArrayLike,
    *,
    m: int | None = None,
    m2: int | None = None,
    delta_m: float = 0.75,
    d: float | None = None,
    d_v: float | None = None,
    alpha: float = 0.05,
    draws: int = 2000,
    seed: int = 0,
    calibrate: int | None = None,
    stop_early: bool = False,
) -> _mv04_result:
    """Wald test of no cointegration from two slopes (Marmol and Velasco 2004).

    Null: no fractional cointegration among series with d > 1/2. Alternative: the residual has less memory.

    beta and the residual v come from OLS. Unless given, d and d_v are 1 plus the `lw` at m of the differences
    of x (their mean) and of v, and at least 1/2. From the differences, over j = 1..m2,
    beta_nb = (sum lambda_j^(2d-2) I_xx)^-1 sum lambda_j^(2 d_v - 2) I_xy, which is consistent only under the
    null. From the levels, over j = -m..m, B = sum I_xx and N = sum I_xx I_vv. The statistic is
    (beta - beta_nb)' B N^-1 B (beta - beta_nb) / (p - 1).

    `m` is by default floor(T^(2/3)), and `m2` floor(T^delta_m). The null law depends on d. Quantiles are
    shipped for up to five series. Otherwise `draws` samples are simulated from `seed`, and `draws=0` gives the
    statistic alone. Returns the test, d, d_v, beta, beta_nb, m and m2.

    A test's values are statistic, pvalue, critical_value and reject, at the level `alpha`.
    With `calibrate=N` the p-value is from N bootstrap draws of a fitted null_model, which `seed` repeats. The test's
    own p-value is then asymptotic_pvalue. Any rank follows the calibrated decision, and asymptotic_rank is the test's own.
    `stop_early=True` ends the draws once the test cannot reject: the decision is the same, but a large p-value is coarser,
    and draws_used replaces critical_value.
    On one data set N is by default 99 to 999, by its size, and `calibrate=0` gives the published test described above.
    In a study, and inside a method of your own, that is the default.
    """

class _n10_result(Result):
    T: int
    statistic: float
    pvalue: float
    critical_value: float
    """Absent with `stop_early=True`."""
    alpha: float
    reject: bool
    asymptotic_pvalue: Any
    """Absent with `draws=0` or `calibrate=0`."""
    asymptotic_rank: Any
    """Absent with `draws=0` or `calibrate=0`."""
    rank: int
    trace: Any
    d: float
    m: int
    calibrate: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_d: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_lags: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_var: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_lead: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_memory: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_drift: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_shifts: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_model: Any
    """Absent with `draws=0` or `calibrate=0`."""

def n10(
    data: ArrayLike,
    *,
    m: int | None = None,
    delta_m: float = 0.75,
    d1: float = 0.1,
    trend: Literal["constant", "none"] = 'constant',
    d: float | None = None,
    d_columns: int | Literal["all"] = 'all',
    elw_mean: Literal["weighted", "mean", "init", "none"] = 'mean',
    alpha: float = 0.05,
    draws: int = 2000,
    seed: int = 0,
    calibrate: int | None = None,
    stop_early: bool = False,
) -> _n10_result:
    """Variance ratio test of no cointegration (Nielsen 2010).

    Null: no fractional cointegration among series with d > 1/2. Alternative: the rank is positive.

    W is the centred data, or with `trend="none"` data that start at zero, and S = (1 - L)^-d1 W. trace(r0) is
    T^(2 d1) times the sum of the p - r0 least eigenvalues of W'W (S'S)^-1. The statistic is trace(0), and the
    rank the first r0 that is not rejected, at most p - 1.

    The null law depends on d: unless given, the mean `elw` of the first `d_columns` series, at `m` (by default
    floor(T^delta_m)) and with `elw_mean`. Quantiles are shipped for d1 = 0.1 and up to five series. Otherwise
    `draws` samples are simulated from `seed`, and `draws=0` gives the statistic alone.
    Returns the test, rank, trace, d and m.

    A test's values are statistic, pvalue, critical_value and reject, at the level `alpha`.
    With `calibrate=N` the p-value is from N bootstrap draws of a fitted null_model, which `seed` repeats. The test's
    own p-value is then asymptotic_pvalue. Any rank follows the calibrated decision, and asymptotic_rank is the test's own.
    `stop_early=True` ends the draws once the test cannot reject: the decision is the same, but a large p-value is coarser,
    and draws_used replaces critical_value.
    On one data set N is by default 99 to 999, by its size, and `calibrate=0` gives the published test described above.
    In a study, and inside a method of your own, that is the default.
    """

class _nbls_result(Result):
    T: int
    beta: list[float]
    m: int
    """Absent with `m=None`."""

def nbls(
    data: ArrayLike,
    *,
    m: int | None | Literal["power"] = 'power',
    delta_m: float = 0.65,
) -> _nbls_result:
    """Narrow-band least-squares estimate of the cointegrating vector (Robinson 1994).

    beta = S_xx^-1 S_xy, with S = Re sum_(j=1..m) I(j). Low frequencies alone keep it consistent when a
    stationary regressor is correlated with the error.

    `m` is the bandwidth: "power" is floor(T^delta_m), and None gives OLS with an intercept.
    Returns beta, with one entry a regressor, and m unless it is None.
    """

class _ns07_result(Result):
    T: int
    rank: int
    criterion: Any
    eigenvalues: Any
    d: float
    m: int
    m1: Any

def ns07(
    data: ArrayLike,
    *,
    m: int | None = None,
    delta_m: float = 0.75,
    m1: int | None = None,
    d: float | None = None,
    elw_mean: Literal["weighted", "mean", "init", "none"] = 'mean',
    trend: Literal["none", "constant", "linear", "quadratic"] | Iterable[Literal["none", "constant", "linear", "quadratic"]] = 'linear',
    matrix: Literal["correlation", "spectral"] = 'correlation',
) -> _ns07_result:
    """Cointegrating rank from the spectral matrix at zero (Nielsen and Shimotsu 2007).

    The centred series are differenced by d, the mean of their `elw` estimates at m unless it is given. G is
    Re mean_(j=1..m1) I(j), scaled to a unit diagonal. With v = m1^-0.3, the rank u = 0..p-1 minimises the criterion
    v (p - u) less the sum of the p - u largest eigenvalues of G, so it counts those below v. Strongly correlated
    shocks pass for cointegration.

    `matrix="spectral"` leaves G unscaled, as Robinson and Yajima (2002) do. The rank then depends on the units.

    `m` is by default floor(T^delta_m), and `m1` floor(T^(delta_m - 0.1)). `elw_mean` is the `mean` of `elw`. A
    `trend`, one for all series or one for each, is first removed by OLS; the published estimate has "none".
    Returns rank, the criterion at each u, the ascending eigenvalues, d, m and m1.
    """

class _pairwise_strength_result(Result):
    T: int
    b: list[list[list[float]]]
    cointegrated: Any
    alpha: float
    markets: Any
    tests: Any
    periods: Any
    windows: Any
    table: Any

def pairwise_strength(
    data: ArrayLike,
    *,
    test: Literal["ns07", "ch06", "hv08", "srfb18", "r08", "wwc15", "n10", "mv04"] = 'ch06',
    breaks: Iterable[int | str] | int | str = (),
    names: Iterable[str | int] | None = None,
    delta_m: float = 0.7,
    alpha: float = 0.05,
    draws: int = 199,
    seed: int = 0,
) -> _pairwise_strength_result:
    """Strength of cointegration of all pairs of markets, by subperiod (Voges 2019, chapter 3).

    Each pair is tested by `test` at `alpha`, with the earlier column as y, and b is as in `benchmark_strength`, at
    `delta_m`. So are `draws` and `seed`. No allowance is made for the number of tests.

    `breaks` and `names` are as in `subperiod_d`. Returns b and cointegrated as a symmetric matrix for each
    subperiod, and a table of b that is blank without a rejection. Its plot is a heat map for each subperiod.
    """

class _pp_result(Result):
    T: int
    statistic: float
    pvalue: float
    """Absent with `draws=0`."""
    critical_value: float
    """Absent with `draws=0`."""
    alpha: float
    """Absent with `draws=0`."""
    reject: bool
    """Absent with `draws=0`."""
    draws: Any
    """Absent with `draws=0`."""
    null_T: Any
    """Absent with `draws=0`."""
    lags: int
    trend: Any

def pp(
    data: ArrayLike,
    *,
    column: int | str | None = None,
    trend: Literal["none", "constant", "linear", "quadratic"] = 'constant',
    lags: int | None | Literal["schwert"] = None,
    alpha: float = 0.05,
    draws: int = 10000,
    seed: int = 0,
) -> _pp_result:
    """Phillips-Perron t test of a unit root (Phillips and Perron 1988).

    Null: the series is I(1). Alternative: it is I(0) around `trend`.

    x_t - x_(t-1) is regressed on `trend` and x_(t-1) over n = T - 1 rows. x_(t-1) has the t ratio t, and the sum of
    squares Q about the trend. The errors have variance g and Bartlett long-run variance L, with `lags` by default
    from the AR(1) plug-in of Andrews (1991). The statistic is sqrt(g / L) t - n (L - g) / (2 sqrt(L Q)). It
    over-rejects if the changes of x are negatively correlated.

    The other options, and `lags="schwert"`, are those of `adf`. Returns the test and lags.

    A test's values are statistic, pvalue, critical_value and reject, at the level `alpha`.
    """

class _qu11_result(Result):
    T: int
    statistic: float
    pvalue: float
    """Absent with `draws=0`."""
    critical_value: float
    """Absent with `draws=0`."""
    alpha: float
    """Absent with `draws=0`."""
    reject: bool
    """Absent with `draws=0`."""
    draws: Any
    """Absent with `draws=0`."""
    d: float
    m: int
    peak: Any

def qu11(
    data: ArrayLike,
    *,
    column: int | str | None = None,
    m: int | None = None,
    delta_m: float = 0.7,
    trim: float | None = None,
    prewhiten: bool = False,
    alpha: float = 0.05,
    draws: int = 10000,
    seed: int = 0,
) -> _qu11_result:
    """Test of true against spurious long memory (Qu 2011).

    Null: the series has true memory d, whatever d is. Alternative: level shifts or a smooth trend.

    d is the `lw` estimate, u_j = I(j) lambda_j^2d over its mean, and nu_j the centred log lambda_j, j = 1..m. The
    statistic is the largest |sum_(j<=k) nu_j (u_j - 1)| / sqrt(sum nu_j^2) over k from trim m to m. Large values
    reject, against `draws` periodograms of white noise from `seed`: Qu's limit law rejects too seldom in short samples.

    `trim` is by default 0.05 below T = 500, and else 0.02. `prewhiten` first filters out an AR(1) and an MA(1)
    term if AIC asks for them, from a Whittle fit where Qu's is in the time domain; it needs d <= 1/2. `column` is the
    series, and `m` by default floor(T^delta_m). Returns the test, d, m, peak (the best k), and if filtered ar and ma.

    A test's values are statistic, pvalue, critical_value and reject, at the level `alpha`.
    """

class _r08_result(Result):
    T: int
    statistic: float
    pvalue: float
    critical_value: float
    """Absent with `stop_early=True`."""
    alpha: float
    reject: bool
    asymptotic_pvalue: Any
    """Absent with `calibrate=0`."""
    asymptotic_rank: Any
    """Absent with `calibrate=0`."""
    df: int
    rank: int
    d: float
    m: int
    calibrate: Any
    """Absent with `calibrate=0`."""
    null_d: Any
    """Absent with `calibrate=0`."""
    null_lags: Any
    """Absent with `calibrate=0`."""
    null_var: Any
    """Absent with `calibrate=0`."""
    warn_lead: Any
    """Absent with `calibrate=0`."""
    warn_memory: Any
    """Absent with `calibrate=0`."""
    warn_drift: Any
    """Absent with `calibrate=0`."""
    warn_shifts: Any
    """Absent with `calibrate=0`."""
    null_model: Any
    """Absent with `calibrate=0`."""

def r08(
    data: ArrayLike,
    *,
    m: int | None = None,
    delta_m: float = 0.75,
    d: float | None = None,
    d_from: Literal["lw", "elw"] = 'lw',
    alpha: float = 0.05,
    calibrate: int | None = None,
    seed: int = 0,
    stop_early: bool = False,
) -> _r08_result:
    """Local Whittle score test of no cointegration (Robinson 2008).

    Null: no fractional cointegration. Alternative: the spectral matrix at zero is singular.

    d is the mean of the series' `lw` estimates unless it is given. Over j = 1..m, G = sum lambda_j^2d I(j) and
    H = sum nu_j lambda_j^2d I(j), with nu_j the centred log j. The statistic
    m (Re tr G^-1 H)^2 / (sum_ab |G_ab|^2 / (G_aa G_bb) - p) is compared with chi2(1). It over-rejects when the
    shocks are uncorrelated, where the denominator tends to zero.

    The theory needs d < 1/2. For any d, Voges (2019) suggests `d_from="elw"`: d is then the mean `elw`, and the
    periodogram of the series differenced by d stands for lambda_j^2d I(j). That too over-rejects unless the shocks
    are strongly correlated.

    The rank is the number of pairs that reject at alpha over the number of pairs, and at most p - 1.
    `m` is by default floor(T^delta_m). Returns the test, df, rank, d and m.

    A test's values are statistic, pvalue, critical_value and reject, at the level `alpha`.
    With `calibrate=N` the p-value is from N bootstrap draws of a fitted null_model, which `seed` repeats. The test's
    own p-value is then asymptotic_pvalue. Any rank follows the calibrated decision, and asymptotic_rank is the test's own.
    `stop_early=True` ends the draws once the test cannot reject: the decision is the same, but a large p-value is coarser,
    and draws_used replaces critical_value.
    On one data set N is by default 99 to 999, by its size, and `calibrate=0` gives the published test described above.
    In a study, and inside a method of your own, that is the default.
    """

class _regime_nowcast_result(Result):
    T: int
    estimate: float
    mean: Any
    sd: Any
    stay: Any
    probabilities: Any

def regime_nowcast(
    data: ArrayLike,
    *,
    column: int | str | None = None,
    prices: bool = False,
    breaks: Iterable[int | str] | int | str = (),
    names: Iterable[str | int] | None = None,
) -> _regime_nowcast_result:
    """Probability of a bull market, from a Markov-switching model of returns (Voges 2019, chapter 3).

    r_t = mu_s + sigma_s eta_t, where the state s is a two-state Markov chain, by Gaussian maximum likelihood.
    The bull state has the larger mean. Its probability is filtered, so it uses no later return, though the
    parameters come from the whole sample. It needs statsmodels.

    `column` holds the returns, or with `prices`, prices whose log returns in percent are taken. Returns the
    last probability as estimate; mean, sd and the chance to stay, each for (bull, bear); and the probabilities,
    one a row, which are its plot. That marks the subperiods of `breaks` and `names`, as in `subperiod_d`.
    """

class _relation_result(Result):
    T: int
    beta: list[float]
    se: list[None]
    lower: Any
    upper: Any
    b: float
    d: float
    se_d: Any
    m: int
    residuals: Any

def relation(
    data: ArrayLike,
    *,
    m: int | None = None,
    delta_m: float = 0.65,
) -> _relation_result:
    """The relation y - x'beta, its memory and its strength, as `mcsim test` gives them. It tests nothing.

    d is the `memory` of the residual, and b is the least `memory` of the series less d. So a b of 0 or less shows no
    relation. beta is `nbls` of the series without their seasons. Where that gives a b of 0.3 or more and `fmnbls`
    does not warn of bias, beta is that of `fmnbls`. If b is then above 0.3 + 1.645 se_d, beta has an se and a 95%
    interval from lower to upper. Elsewhere none is valid, and they are None. They presume cointegration.

    `m` is the bandwidth of `memory` and `nbls`, by default floor(T^delta_m). Returns beta, se, lower and upper, each
    with one entry a regressor; b, d, its standard error se_d, m, and residuals, with one entry a row of the data.
    """

class _rolling_d_result(Result):
    T: int
    d: float | list[float]
    share_below: Any
    share_above: Any
    lower: Any
    upper: Any
    level: Any
    se: float
    m: int
    window: Any
    spells_below: Any
    estimates: Any
    ends: Any

def rolling_d(
    data: ArrayLike,
    *,
    window: int = 250,
    step: int = 1,
    m: int | None = None,
    delta_m: float = 0.7,
    level: float = 0.95,
    spreads: bool = False,
    breaks: Iterable[int | str] | int | str = (),
    names: Iterable[str | int] | None = None,
) -> _rolling_d_result:
    """Rolling test of d = 1 in a spread, or in several (Voges 2019, chapter 3).

    The data are markets and, in the last column, their benchmark, which is subtracted from each. A single column is a
    spread already, and with `spreads` every column is. In every `step`th window, d is the `elw` of a spread less
    the window's first value. With nu_j the centred log j, j = 1..m, se = 1 / (2 sqrt(sum nu_j^2)), and the band at
    `level` is 1 +- z se. An estimate below it points to integrated markets.

    The band holds for one window at a time, so there is no overall p-value: most long random walks leave it
    somewhere. Noise in the spread also passes for integration, less so at a lower `delta_m`.

    `m` is by default floor(window^delta_m). Returns the mean d; share_below and share_above, of the windows;
    the band's lower and upper; se and m; the estimates, with the rows at which their windows end (`ends`) and
    the dates of these; and the spells below the band. With several `spreads`, which it names, the means, shares,
    estimates and spells have an entry for each. Its plot is the paths with the band, and with the subperiods of
    `breaks` and `names`, as in `subperiod_d`.
    """

class _rs_result(Result):
    T: int
    hurst: Any
    d: float
    windows: Any
    fluctuations: Any

def rs(
    data: ArrayLike,
    *,
    column: int | str | None = None,
    windows: Iterable[int] | None = None,
    corrected: bool = True,
) -> _rs_result:
    """Rescaled range estimate of the Hurst exponent (Hurst 1951; Mandelbrot and Wallis 1969).

    The series is cut into whole blocks of n from its start. F(n) is their mean range of the centred partial sums,
    over the standard deviation; constant blocks are skipped. hurst is the OLS slope of log F(n) on log n.
    `corrected` multiplies F by sqrt n over its mean for white noise (Anis and Lloyd 1976).

    Use it to compare with work that did. For an estimate of d, `lw` is the better choice: it has a standard error,
    while this one is too low by 0.14 at d = 0.4, hardly passes d = 1/2, and is moved twice as far by autocorrelation.

    `windows` are the n, by default round(8 * 2^(i/2)) up to T / 4. `column` is the series, by position or name.
    Returns hurst, d = hurst - 1/2, and the `windows` with their `fluctuations`, which its plot shows.
    """

class _seasonal_gph_result(Result):
    T: int
    d: float
    se: float
    se_finite: float
    lower: Any
    upper: Any
    omega: Any
    m: int
    statistic: float
    pvalue: float
    critical_value: float
    alpha: float
    reject: bool
    side: Any
    trim: Any
    trend: Any
    seasons: Any

def seasonal_gph(
    data: ArrayLike,
    *,
    column: int | str | None = None,
    omega: float | None = None,
    period: float | None = None,
    harmonic: int | None = None,
    m: int | None = None,
    delta_m: float | None = None,
    guard: bool = True,
    trend: Literal["none", "constant", "linear", "quadratic"] = 'linear',
    seasons: int | None | Literal["period"] = 'period',
    side: Literal["right", "left", "both"] = 'right',
    trim: int = 0,
    alpha: float = 0.05,
) -> _seasonal_gph_result:
    """Log-periodogram estimate of memory at a seasonal or cyclical frequency (Arteche and Robinson 2000).

    d is minus half the OLS slope of log I(omega + lambda_j) on l_j, the centred log |j|. With n ordinates,
    se = pi / sqrt(24 n). se_finite has sum l_j^2 in place of n, and gives the 95% interval.

    The options, the test of d = 0, the values and the plot are those of `seasonal_lw`.

    A test's values are statistic, pvalue, critical_value and reject, at the level `alpha`.
    """

class _seasonal_lw_result(Result):
    T: int
    d: float
    se: float
    se_finite: float
    lower: Any
    upper: Any
    omega: Any
    m: int
    statistic: float
    pvalue: float
    critical_value: float
    alpha: float
    reject: bool
    side: Any
    trim: Any
    trend: Any
    seasons: Any

def seasonal_lw(
    data: ArrayLike,
    *,
    column: int | str | None = None,
    omega: float | None = None,
    period: float | None = None,
    harmonic: int | None = None,
    m: int | None = None,
    delta_m: float | None = None,
    guard: bool = True,
    trend: Literal["none", "constant", "linear", "quadratic"] = 'linear',
    seasons: int | None | Literal["period"] = 'period',
    side: Literal["right", "left", "both"] = 'right',
    trim: int = 0,
    bounds: Iterable[float] = (-0.5, 1.0),
    alpha: float = 0.05,
) -> _seasonal_lw_result:
    """Local Whittle estimate of memory at a seasonal or cyclical frequency (Arteche and Robinson 2000).

    d minimises sum exp(2 d l_j) I(omega + lambda_j) within `bounds`, where l_j is the centred log |j|. With n
    ordinates, se = 1 / (2 sqrt n). se_finite has sum l_j^2 in place of n, and gives the 95% interval. The statistic
    d / se tests d = 0 on both sides, against a normal law with the standard deviation se_finite / se.

    Name the frequency by `omega` in radians, or as 2 pi `harmonic` / `period` (the first harmonic by default). j runs
    over `trim` + 1..m for `side="right"`, over their negatives for "left", and over "both" for a symmetric pole.
    Trimming protects against a stronger pole on the other side.

    `column` is the series, by position or name. The bandwidth is `m`, or floor(T^`delta_m`), or by default T^0.55 but
    at most half way to the next pole: the next harmonic of `period`, or the mirror image of omega. `guard` refuses one
    that reaches it. `trend` is removed first, and with it the mean of each of so many `seasons`: by default the
    period, if that is whole. Returns d, se, se_finite, lower, upper, omega and m; its plot is the periodogram beside
    the frequency, with the fitted slope.

    A test's values are statistic, pvalue, critical_value and reject, at the level `alpha`.
    """

class _sequential_breaks_result(Result):
    T: int
    breaks: Any
    d: float
    indices: Any
    kinds: Any
    t: Any

def sequential_breaks(
    data: ArrayLike,
    *,
    d: float | None = None,
    m: int | None = None,
    delta_m: float = 0.7,
    min_fraction: float = 0.1,
    trim: float = 0.05,
    fit: Literal["recursive", "full"] = 'recursive',
    trend: Literal["constant", "none"] = 'constant',
) -> _sequential_breaks_result:
    """Several dates at which cointegration ends or begins (after Rodrigues, Sibbertsen and Voges 2019).

    `break_point`, whose options these are, splits the sample if both pieces keep floor(min_fraction T)
    observations; failing that, it is tried in reverse. Each piece is then treated alike. The order and the stopping
    rule are mcsim's own. This describes and does not test: it finds a break in most samples that are never
    cointegrated, so use it only after a test has rejected.

    Returns the number of breaks, d, the `indices` and `dates` as in `break_point`, and their `kinds`, "ends" or
    "begins". `t` is that of `hb_full` on each piece; well below zero, it points to cointegration there. `plot()`
    draws the series with the breaks.
    """

class _sk09_result(Result):
    T: int
    statistic: float
    pvalue: float
    """Absent with `draws=0`."""
    critical_value: float
    """Absent with `draws=0`."""
    alpha: float
    """Absent with `draws=0`."""
    reject: bool
    """Absent with `draws=0`."""
    draws: Any
    """Absent with `draws=0`."""
    null_T: Any
    """Absent with `draws=0`."""
    detrended: Any
    d: float
    ratio: Any
    increase: Any
    index: int
    fraction: Any

def sk09(
    data: ArrayLike,
    *,
    column: int | str | None = None,
    d: float | None = None,
    m: int | None = None,
    delta_m: float = 0.65,
    trim: float = 0.2,
    trend: Literal["constant", "linear"] | None = None,
    alpha: float = 0.05,
    draws: int = 4999,
    seed: int = 0,
) -> _sk09_result:
    """CUSUM of squares test of a change in memory (Sibbertsen and Kruse 2009).

    Null: one d throughout. Alternative: d changes at some date. It has less power than `mr14`, but resists a change in
    variance. Below d = 0.5 its date is poor, and autocorrelation distorts its size.

    K(k) is the sum of squares of the first k observations about their mean, over k times that of their changes, for k
    from trim T to (1 - trim) T. ratio is the least K of the series over the least K of the series reversed, and the
    statistic is |log ratio|. Large values reject, against `draws` Gaussian I(d) series from `seed`.

    `d` enters only that law. Unless given, it is the `elw` estimate at `m`, by default floor(T^delta_m), held within
    [0, 1.45]. `trend` and `column` are as in `mr14`. Returns the test, detrended, d and ratio, and the increase, index,
    fraction, date and plot of `mr14`.

    A test's values are statistic, pvalue, critical_value and reject, at the level `alpha`.
    """

class _smlw_result(Result):
    T: int
    d1: float
    se_d1: Any
    half_width_d1: Any
    wald_d1: Any
    pvalue_d1: Any
    reject_d1: Any
    d2: float
    se_d2: Any
    half_width_d2: Any
    wald_d2: Any
    pvalue_d2: Any
    reject_d2: Any
    beta: float
    se_beta: Any
    half_width_beta: Any
    wald_beta: Any
    pvalue_beta: Any
    reject_beta: Any
    interior: Any
    objective: Any
    omega: Any
    m: int
    statistic: float
    pvalue: float
    critical_value: float
    alpha: float
    reject: bool
    df: int

def smlw(
    data: ArrayLike,
    *,
    omega: float | None = None,
    period: float | None = None,
    harmonic: int | None = None,
    m: int | None = None,
    delta_m: float | None = None,
    guard: bool = True,
    trend: Literal["none", "constant", "linear", "quadratic"] = 'linear',
    seasons: int | None | Literal["period"] = 'period',
    phase: Literal["half", "full"] | float = 'half',
    optimizer: Literal["global", "local"] = 'global',
    start: Iterable[float] | None = None,
    d_bounds: Iterable[float] = (-0.25, 0.496),
    beta_bounds: Iterable[float] | None = None,
    min_gap: float = 0.002,
    covariance: Literal["finite", "asymptotic", "paper"] = 'finite',
    level: float = 0.95,
    alpha: float = 0.05,
) -> _smlw_result:
    """Seasonal multiple local Whittle estimate of cointegration at one frequency (Voges 2019, chapter 5).

    At the frequency, x has memory d2 and y - beta x has memory d1. With I(j) the periodogram of (y - beta x, x) at
    omega + lambda_j, j = 1..m, the estimates minimise log det C - 2 (d1 + d2) mean(log lambda_j), where
    C_aa = mean(lambda_j^(2 d_a) I_aa) and C_12 = Re mean(lambda_j^(d1 + d2) exp(-i kappa (d2 - d1)) I_12).
    The statistic is the Wald test of beta = 0, against chi2(1). Cointegration also needs d1 < d2.

    Name the frequency by `omega` in radians, or as 2 pi `harmonic` / `period` (the first harmonic by default). The
    bandwidth, `guard`, `trend` and `seasons` are those of `seasonal_lw`.

    `phase` is kappa: "half" for pi/2, which is right for a filter (1 - L^S)^-d; "full" for pi; or a number, such as
    pi - omega for one Gegenbauer factor. It matters only if the shocks are correlated.

    `optimizer="global"` finds the least value within `d_bounds` and `beta_bounds`, with d1 + `min_gap` <= d2. "local"
    is unconstrained BFGS from `start` = [d1, d2, beta]. `interior` says that the fit is strictly within those bounds;
    otherwise the tests and intervals are not valid. Beta is not identified as d1 nears d2. Its bounds are by default
    -5 and 5, for "global" times the ratio of the root mean squares of y and x in the band, so that units do not matter.

    `covariance="finite"` uses sums over the band, "asymptotic" their limits, and "paper" the limits as printed, with
    two wrong signs. Where a limit is undefined, as for d2 - d1 >= 1/2, "finite" stands in, with a warning.

    Returns d1, d2 and beta, each with se_, half_width_ (of its interval at `level`), and wald_, pvalue_ and reject_
    (of the test that it is 0); then interior, objective, omega and m.

    A test's values are statistic, pvalue, critical_value and reject, at the level `alpha`.
    """

class _srfb18_result(Result):
    T: int
    statistic: float
    pvalue: float
    critical_value: float
    """Absent with `stop_early=True`."""
    alpha: float
    reject: bool
    asymptotic_pvalue: Any
    """Absent with `calibrate=0`."""
    b: float
    se: float
    d: float
    m: int
    calibrate: Any
    """Absent with `calibrate=0`."""
    null_d: Any
    """Absent with `calibrate=0`."""
    null_lags: Any
    """Absent with `calibrate=0`."""
    null_var: Any
    """Absent with `calibrate=0`."""
    warn_lead: Any
    """Absent with `calibrate=0`."""
    warn_memory: Any
    """Absent with `calibrate=0`."""
    warn_drift: Any
    """Absent with `calibrate=0`."""
    warn_shifts: Any
    """Absent with `calibrate=0`."""
    null_model: Any
    """Absent with `calibrate=0`."""

def srfb18(
    data: ArrayLike,
    *,
    m: int | None = None,
    delta_m: float = 0.75,
    half_width: int = 1,
    d: float | None = None,
    elw_mean: Literal["weighted", "mean", "init", "none"] = 'mean',
    tail: Literal["upper", "both"] = 'upper',
    alpha: float = 0.05,
    calibrate: int | None = None,
    seed: int = 0,
    stop_early: bool = False,
) -> _srfb18_result:
    """Log-determinant test of no cointegration, as run by Leschinski, Voges and Sibbertsen (2020).

    Null: no fractional cointegration, b = 0. Alternative: cointegration of strength b > 0.

    A version of `ldr`, the test of Souza, Reisen, Franco and Bondon (2018). On data, prefer that version. The
    centred pair is differenced by d, the `elw` of x unless it is given. With r = `half_width`, I(j) is summed over
    blocks of 2r + 1 frequencies, the last centred at m. b is the OLS slope of the blocks' log determinants on
    log(2 - 2 cos lambda_j), and se^2 = (trigamma(2r + 1) + trigamma(2r)) / m. The statistic is b / se.

    It rejects above z(1 - alpha/2); with `tail="both"`, in absolute value. The se is too small in short
    samples, which the halved level offsets. `m` is by default floor(T^delta_m), and `elw_mean` is the `mean`
    of `elw`. Returns the test, b, se, d and m.

    A test's values are statistic, pvalue, critical_value and reject, at the level `alpha`.
    With `calibrate=N` the p-value is from N bootstrap draws of a fitted null_model, which `seed` repeats. The test's
    own p-value is then asymptotic_pvalue. Any rank follows the calibrated decision, and asymptotic_rank is the test's own.
    `stop_early=True` ends the draws once the test cannot reject: the decision is the same, but a large p-value is coarser,
    and draws_used replaces critical_value.
    On one data set N is by default 99 to 999, by its size, and `calibrate=0` gives the published test described above.
    In a study, and inside a method of your own, that is the default.
    """

class _subperiod_d_result(Result):
    T: int
    d: list[list[float]]
    se: list[float]
    m: list[int]
    periods: Any
    windows: Any
    table: Any

def subperiod_d(
    data: ArrayLike,
    *,
    breaks: Iterable[int | str] | int | str = (),
    names: Iterable[str | int] | None = None,
    delta_m: float = 0.7,
) -> _subperiod_d_result:
    """Memory of markets and of their spreads, by subperiod (Voges 2019, chapter 3).

    The last column is the benchmark, and a spread is another column less it. Each subperiod of length n is a
    sample of its own: d is the `elw` of a series less its first value, at m = floor(n^delta_m), and
    se = 1 / (2 sqrt m). A spread with less memory than the levels points to integrated markets.

    `breaks` are the dates, or rows counted from 0, at which the later subperiods start, and `names` name them
    all. Returns d, with a row for each subperiod and a column for each market and then each spread; se and m
    for each subperiod; and all of it as a table.
    """

class _verdict_result(Result):
    T: int
    reject: bool
    undecided: Any
    pvalue_coherence: Any
    pvalue_hv08: Any
    alpha_hv08: Any
    gap: Any
    may_be_shifts: Any
    may_be_noise: Any
    may_be_trend: Any
    period: Any
    conclusion: str
    reason: str

def verdict(
    data: ArrayLike,
    *,
    draws: int = 199,
    seed: int = 0,
) -> _verdict_result:
    """Whether the series are fractionally cointegrated: one answer, by a rule of mcsim's own.

    The conclusion is "cointegrated" if two tests both reject or the gap in memory is wide, unless shared level shifts,
    measurement noise or a shared curved trend could explain that. For some choice of y, the b of `relation` must also
    be above 0, or above 2 se_d if `equal_d` rejects. The conclusion is "no evidence" if neither test rejects and the
    gap is not wide, and otherwise "undecided". It does not depend on the order of the series. Any seasons that `memory`
    finds in one of them are first removed from all.

    One test is `lw_coherence` at 5%, which allows unequal memories. The other, the bootstrap test, allows leads: it is
    the largest `hv08` over the choices of y, at m = floor(T^0.7), calibrated, at 7.5%, or at 5% if the null model has
    a lead. The gap is the least `elw` of the detrended series less that of their last principal component, at
    m = floor(T^0.55), in standard errors. It is wide above 3.1, as for a series and its own lag, which the null model
    would copy. The rule's error rates were measured at these levels, so they are no options.

    The calibration takes at most `draws` samples from `seed`. It stops once its decision is clear, so its p-value is
    rough. Returns conclusion, reason, reject (cointegrated), undecided, pvalue_coherence, pvalue_hv08, its level
    alpha_hv08, gap, may_be_shifts, may_be_noise, may_be_trend, and the period of `memory`.
    """

class _wwc15_result(Result):
    T: int
    statistic: float
    pvalue: float
    critical_value: float
    """Absent with `stop_early=True`."""
    alpha: float
    reject: bool
    asymptotic_pvalue: Any
    """Absent with `calibrate=0`."""
    d: float
    d_v: float
    beta: list[float]
    m: int
    calibrate: Any
    """Absent with `calibrate=0`."""
    null_d: Any
    """Absent with `calibrate=0`."""
    null_lags: Any
    """Absent with `calibrate=0`."""
    null_var: Any
    """Absent with `calibrate=0`."""
    warn_lead: Any
    """Absent with `calibrate=0`."""
    warn_memory: Any
    """Absent with `calibrate=0`."""
    warn_drift: Any
    """Absent with `calibrate=0`."""
    warn_shifts: Any
    """Absent with `calibrate=0`."""
    null_model: Any
    """Absent with `calibrate=0`."""

def wwc15(
    data: ArrayLike,
    *,
    m: int | None = None,
    delta_m: float = 0.75,
    d: float | None = None,
    d_v: float | None = None,
    elw_mean: Literal["weighted", "mean", "init", "none"] = 'mean',
    trend: Literal["constant", "none"] = 'constant',
    regression: Literal["nbls", "ols"] = 'nbls',
    alpha: float = 0.05,
    calibrate: int | None = None,
    seed: int = 0,
    stop_early: bool = False,
) -> _wwc15_result:
    """Residual-based test of no cointegration (Wang, Wang and Chan 2015).

    Null: no fractional cointegration. Alternative: the residual of y on x has less memory than x.

    d is the `elw` of x, and d_v that of the `nbls` residual, unless given. The statistic is
    |sum_t (1 - L)^d_v x_t| / sqrt(2 pi T f0), with f0 the mean periodogram of (1 - L)^d x up to frequency m.
    It rejects above z(1 - alpha/2). `regression="ols"` takes the OLS residual instead, as the original test does,
    which needs d > 1/2.

    `trend="none"` is that formula, and needs an x that starts at zero. "constant", which is mcsim's own, first
    takes out of both filtered series the path that a constant leaves in them, so the level of x does not
    matter. `m` is by default floor(T^delta_m), and `elw_mean` is the `mean` of `elw`.
    Returns the test, d, d_v, beta and m.

    A test's values are statistic, pvalue, critical_value and reject, at the level `alpha`.
    With `calibrate=N` the p-value is from N bootstrap draws of a fitted null_model, which `seed` repeats. The test's
    own p-value is then asymptotic_pvalue. Any rank follows the calibrated decision, and asymptotic_rank is the test's own.
    `stop_early=True` ends the draws once the test cannot reject: the decision is the same, but a large p-value is coarser,
    and draws_used replaces critical_value.
    On one data set N is by default 99 to 999, by its size, and `calibrate=0` gives the published test described above.
    In a study, and inside a method of your own, that is the default.
    """

class _wwc_backward_result(Result):
    T: int
    statistic: float
    pvalue: float
    """Absent with `draws=0`."""
    critical_value: float
    """Absent with `draws=0` or `stop_early=True`."""
    alpha: float
    """Absent with `draws=0`."""
    reject: bool
    """Absent with `draws=0`."""
    asymptotic_pvalue: Any
    """Absent with `draws=0` or `calibrate=0`."""
    asymptotic_null_d: Any
    """Absent with `draws=0` or `calibrate=0`."""
    draws: Any
    """Absent with `draws=0`."""
    null_T: Any
    """Absent with `draws=0`."""
    null_d: Any
    f: Any
    beta: float
    d: float
    delta: Any
    start: Any
    stop: Any
    calibrate: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_lags: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_var: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_lead: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_memory: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_drift: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_shifts: Any
    """Absent with `draws=0` or `calibrate=0`."""
    path: Any
    windows: Any
    null_model: Any
    """Absent with `draws=0` or `calibrate=0`."""

def wwc_backward(
    data: ArrayLike,
    *,
    min_fraction: float = 0.5,
    reverse: bool = False,
    trend: Literal["constant", "none"] = 'constant',
    bounds: Iterable[float] = (-0.5, 1.5),
    alpha: float = 0.05,
    draws: int = 1999,
    seed: int = 0,
    calibrate: int | None = None,
    stop_early: bool = False,
) -> _wwc_backward_result:
    """Wang-Wang-Chan test on windows that end with the sample (Kreye 2024).

    Null: no fractional cointegration in any stretch of the sample. Alternative: cointegration in some stretch.

    Each window is cut out as a new sample. beta is the OLS slope of y on x, and d and delta are the memories of x and
    of y - beta x that minimise the conditional sum of squares within `bounds`. With D^a = (1 - L)^a,
    f = sum D^delta x / sqrt(sum (D^d x)^2), and the statistic is the largest f^2. The shocks must be white noise.
    The shortest window has floor(min_fraction T) observations, and the windows move in steps of one. With
    `reverse`, which the paper's tables need, each is read from its last observation to its first.

    `trend="constant"`, which is mcsim's own, fits a level in each of these steps. "none" is the paper's, and needs
    series that start at zero. The p-value is from `draws` samples of independent series, from `seed`, whose memory is
    null_d, the d of the whole sample. `draws=0` gives the statistic alone.

    Returns the test, null_d, and the winning window [start, stop) with its f, beta, d and delta. `path` holds f^2 in
    each of the `windows`, and `plot()` draws it.

    A test's values are statistic, pvalue, critical_value and reject, at the level `alpha`.
    With `calibrate=N` the p-value is from N bootstrap draws of a fitted null_model, which `seed` repeats. The test's
    own p-value is then asymptotic_pvalue. Any rank follows the calibrated decision, and asymptotic_rank is the test's own.
    `stop_early=True` ends the draws once the test cannot reject: the decision is the same, but a large p-value is coarser,
    and draws_used replaces critical_value.
    On one data set N is by default 99 to 999, by its size, and `calibrate=0` gives the published test described above.
    In a study, and inside a method of your own, that is the default.
    """

class _wwc_forward_result(Result):
    T: int
    statistic: float
    pvalue: float
    """Absent with `draws=0`."""
    critical_value: float
    """Absent with `draws=0` or `stop_early=True`."""
    alpha: float
    """Absent with `draws=0`."""
    reject: bool
    """Absent with `draws=0`."""
    asymptotic_pvalue: Any
    """Absent with `draws=0` or `calibrate=0`."""
    asymptotic_null_d: Any
    """Absent with `draws=0` or `calibrate=0`."""
    draws: Any
    """Absent with `draws=0`."""
    null_T: Any
    """Absent with `draws=0`."""
    null_d: Any
    f: Any
    beta: float
    d: float
    delta: Any
    start: Any
    stop: Any
    calibrate: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_lags: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_var: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_lead: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_memory: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_drift: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_shifts: Any
    """Absent with `draws=0` or `calibrate=0`."""
    path: Any
    windows: Any
    null_model: Any
    """Absent with `draws=0` or `calibrate=0`."""

def wwc_forward(
    data: ArrayLike,
    *,
    min_fraction: float = 0.5,
    trend: Literal["constant", "none"] = 'constant',
    bounds: Iterable[float] = (-0.5, 1.5),
    alpha: float = 0.05,
    draws: int = 1999,
    seed: int = 0,
    calibrate: int | None = None,
    stop_early: bool = False,
) -> _wwc_forward_result:
    """Wang-Wang-Chan test on windows that start with the sample (Kreye 2024).

    Null: no fractional cointegration in any stretch of the sample. Alternative: cointegration in some stretch.

    Each window is cut out as a new sample. beta is the OLS slope of y on x, and d and delta are the memories of x and
    of y - beta x that minimise the conditional sum of squares within `bounds`. With D^a = (1 - L)^a,
    f = sum D^delta x / sqrt(sum (D^d x)^2), and the statistic is the largest f^2. The shocks must be white noise.
    The shortest window has floor(min_fraction T) observations, and the windows move in steps of one.

    `trend="constant"`, which is mcsim's own, fits a level in each of these steps. "none" is the paper's, and needs
    series that start at zero. The p-value is from `draws` samples of independent series, from `seed`, whose memory is
    null_d, the d of the whole sample. `draws=0` gives the statistic alone.

    Returns the test, null_d, and the winning window [start, stop) with its f, beta, d and delta. `path` holds f^2 in
    each of the `windows`, and `plot()` draws it.

    A test's values are statistic, pvalue, critical_value and reject, at the level `alpha`.
    With `calibrate=N` the p-value is from N bootstrap draws of a fitted null_model, which `seed` repeats. The test's
    own p-value is then asymptotic_pvalue. Any rank follows the calibrated decision, and asymptotic_rank is the test's own.
    `stop_early=True` ends the draws once the test cannot reject: the decision is the same, but a large p-value is coarser,
    and draws_used replaces critical_value.
    On one data set N is by default 99 to 999, by its size, and `calibrate=0` gives the published test described above.
    In a study, and inside a method of your own, that is the default.
    """

class _wwc_full_result(Result):
    T: int
    statistic: float
    pvalue: float
    """Absent with `draws=0`."""
    critical_value: float
    """Absent with `draws=0` or `stop_early=True`."""
    alpha: float
    """Absent with `draws=0`."""
    reject: bool
    """Absent with `draws=0`."""
    asymptotic_pvalue: Any
    """Absent with `draws=0` or `calibrate=0`."""
    asymptotic_null_d: Any
    """Absent with `draws=0` or `calibrate=0`."""
    draws: Any
    """Absent with `draws=0`."""
    null_T: Any
    """Absent with `draws=0`."""
    null_d: Any
    f: Any
    beta: float
    d: float
    delta: Any
    start: Any
    stop: Any
    calibrate: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_lags: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_var: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_lead: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_memory: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_drift: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_shifts: Any
    """Absent with `draws=0` or `calibrate=0`."""
    path: Any
    windows: Any
    null_model: Any
    """Absent with `draws=0` or `calibrate=0`."""

def wwc_full(
    data: ArrayLike,
    *,
    trend: Literal["constant", "none"] = 'constant',
    bounds: Iterable[float] = (-0.5, 1.5),
    alpha: float = 0.05,
    draws: int = 1999,
    seed: int = 0,
    calibrate: int | None = None,
    stop_early: bool = False,
) -> _wwc_full_result:
    """Wang-Wang-Chan test on the whole sample (Kreye 2024).

    Null: no fractional cointegration in any stretch of the sample. Alternative: cointegration in some stretch.

    Each window is cut out as a new sample. beta is the OLS slope of y on x, and d and delta are the memories of x and
    of y - beta x that minimise the conditional sum of squares within `bounds`. With D^a = (1 - L)^a,
    f = sum D^delta x / sqrt(sum (D^d x)^2), and the statistic is the largest f^2. The shocks must be white noise.
    The windows are fixed; halves meet at floor(T/2).

    `trend="constant"`, which is mcsim's own, fits a level in each of these steps. "none" is the paper's, and needs
    series that start at zero. The p-value is from `draws` samples of independent series, from `seed`, whose memory is
    null_d, the d of the whole sample. `draws=0` gives the statistic alone.

    Returns the test, null_d, and the winning window [start, stop) with its f, beta, d and delta. `path` holds f^2 in
    each of the `windows`, and `plot()` draws it.

    A test's values are statistic, pvalue, critical_value and reject, at the level `alpha`.
    With `calibrate=N` the p-value is from N bootstrap draws of a fitted null_model, which `seed` repeats. The test's
    own p-value is then asymptotic_pvalue. Any rank follows the calibrated decision, and asymptotic_rank is the test's own.
    `stop_early=True` ends the draws once the test cannot reject: the decision is the same, but a large p-value is coarser,
    and draws_used replaces critical_value.
    On one data set N is by default 99 to 999, by its size, and `calibrate=0` gives the published test described above.
    In a study, and inside a method of your own, that is the default.
    """

class _wwc_rolling_result(Result):
    T: int
    statistic: float
    pvalue: float
    """Absent with `draws=0`."""
    critical_value: float
    """Absent with `draws=0` or `stop_early=True`."""
    alpha: float
    """Absent with `draws=0`."""
    reject: bool
    """Absent with `draws=0`."""
    asymptotic_pvalue: Any
    """Absent with `draws=0` or `calibrate=0`."""
    asymptotic_null_d: Any
    """Absent with `draws=0` or `calibrate=0`."""
    draws: Any
    """Absent with `draws=0`."""
    null_T: Any
    """Absent with `draws=0`."""
    null_d: Any
    f: Any
    beta: float
    d: float
    delta: Any
    start: Any
    stop: Any
    calibrate: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_lags: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_var: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_lead: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_memory: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_drift: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_shifts: Any
    """Absent with `draws=0` or `calibrate=0`."""
    path: Any
    windows: Any
    null_model: Any
    """Absent with `draws=0` or `calibrate=0`."""

def wwc_rolling(
    data: ArrayLike,
    *,
    min_fraction: float = 0.5,
    trend: Literal["constant", "none"] = 'constant',
    bounds: Iterable[float] = (-0.5, 1.5),
    alpha: float = 0.05,
    draws: int = 1999,
    seed: int = 0,
    calibrate: int | None = None,
    stop_early: bool = False,
) -> _wwc_rolling_result:
    """Wang-Wang-Chan test on rolling windows (Kreye 2024).

    Null: no fractional cointegration in any stretch of the sample. Alternative: cointegration in some stretch.

    Each window is cut out as a new sample. beta is the OLS slope of y on x, and d and delta are the memories of x and
    of y - beta x that minimise the conditional sum of squares within `bounds`. With D^a = (1 - L)^a,
    f = sum D^delta x / sqrt(sum (D^d x)^2), and the statistic is the largest f^2. The shocks must be white noise.
    The shortest window has floor(min_fraction T) observations, and the windows move in steps of one.

    `trend="constant"`, which is mcsim's own, fits a level in each of these steps. "none" is the paper's, and needs
    series that start at zero. The p-value is from `draws` samples of independent series, from `seed`, whose memory is
    null_d, the d of the whole sample. `draws=0` gives the statistic alone.

    Returns the test, null_d, and the winning window [start, stop) with its f, beta, d and delta. `path` holds f^2 in
    each of the `windows`, and `plot()` draws it.

    A test's values are statistic, pvalue, critical_value and reject, at the level `alpha`.
    With `calibrate=N` the p-value is from N bootstrap draws of a fitted null_model, which `seed` repeats. The test's
    own p-value is then asymptotic_pvalue. Any rank follows the calibrated decision, and asymptotic_rank is the test's own.
    `stop_early=True` ends the draws once the test cannot reject: the decision is the same, but a large p-value is coarser,
    and draws_used replaces critical_value.
    On one data set N is by default 99 to 999, by its size, and `calibrate=0` gives the published test described above.
    In a study, and inside a method of your own, that is the default.
    """

class _wwc_rolling_star_result(Result):
    T: int
    statistic: float
    pvalue: float
    """Absent with `draws=0`."""
    critical_value: float
    """Absent with `draws=0` or `stop_early=True`."""
    alpha: float
    """Absent with `draws=0`."""
    reject: bool
    """Absent with `draws=0`."""
    asymptotic_pvalue: Any
    """Absent with `draws=0` or `calibrate=0`."""
    asymptotic_null_d: Any
    """Absent with `draws=0` or `calibrate=0`."""
    draws: Any
    """Absent with `draws=0`."""
    null_T: Any
    """Absent with `draws=0`."""
    null_d: Any
    f: Any
    beta: float
    d: float
    delta: Any
    start: Any
    stop: Any
    calibrate: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_lags: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_var: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_lead: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_memory: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_drift: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_shifts: Any
    """Absent with `draws=0` or `calibrate=0`."""
    path: Any
    windows: Any
    null_model: Any
    """Absent with `draws=0` or `calibrate=0`."""

def wwc_rolling_star(
    data: ArrayLike,
    *,
    min_fraction: float = 0.5,
    trend: Literal["constant", "none"] = 'constant',
    bounds: Iterable[float] = (-0.5, 1.5),
    alpha: float = 0.05,
    draws: int = 1999,
    seed: int = 0,
    calibrate: int | None = None,
    stop_early: bool = False,
) -> _wwc_rolling_star_result:
    """Wang-Wang-Chan test on rolling windows and the whole sample (Kreye 2024).

    Null: no fractional cointegration in any stretch of the sample. Alternative: cointegration in some stretch.

    Each window is cut out as a new sample. beta is the OLS slope of y on x, and d and delta are the memories of x and
    of y - beta x that minimise the conditional sum of squares within `bounds`. With D^a = (1 - L)^a,
    f = sum D^delta x / sqrt(sum (D^d x)^2), and the statistic is the largest f^2. The shocks must be white noise.
    The shortest window has floor(min_fraction T) observations, and the windows move in steps of one.

    `trend="constant"`, which is mcsim's own, fits a level in each of these steps. "none" is the paper's, and needs
    series that start at zero. The p-value is from `draws` samples of independent series, from `seed`, whose memory is
    null_d, the d of the whole sample. `draws=0` gives the statistic alone.

    Returns the test, null_d, and the winning window [start, stop) with its f, beta, d and delta. `path` holds f^2 in
    each of the `windows`, and `plot()` draws it.

    A test's values are statistic, pvalue, critical_value and reject, at the level `alpha`.
    With `calibrate=N` the p-value is from N bootstrap draws of a fitted null_model, which `seed` repeats. The test's
    own p-value is then asymptotic_pvalue. Any rank follows the calibrated decision, and asymptotic_rank is the test's own.
    `stop_early=True` ends the draws once the test cannot reject: the decision is the same, but a large p-value is coarser,
    and draws_used replaces critical_value.
    On one data set N is by default 99 to 999, by its size, and `calibrate=0` gives the published test described above.
    In a study, and inside a method of your own, that is the default.
    """

class _wwc_split_result(Result):
    T: int
    statistic: float
    pvalue: float
    """Absent with `draws=0`."""
    critical_value: float
    """Absent with `draws=0` or `stop_early=True`."""
    alpha: float
    """Absent with `draws=0`."""
    reject: bool
    """Absent with `draws=0`."""
    asymptotic_pvalue: Any
    """Absent with `draws=0` or `calibrate=0`."""
    asymptotic_null_d: Any
    """Absent with `draws=0` or `calibrate=0`."""
    draws: Any
    """Absent with `draws=0`."""
    null_T: Any
    """Absent with `draws=0`."""
    null_d: Any
    f: Any
    beta: float
    d: float
    delta: Any
    start: Any
    stop: Any
    calibrate: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_lags: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_var: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_lead: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_memory: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_drift: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_shifts: Any
    """Absent with `draws=0` or `calibrate=0`."""
    path: Any
    windows: Any
    null_model: Any
    """Absent with `draws=0` or `calibrate=0`."""

def wwc_split(
    data: ArrayLike,
    *,
    trend: Literal["constant", "none"] = 'constant',
    bounds: Iterable[float] = (-0.5, 1.5),
    alpha: float = 0.05,
    draws: int = 1999,
    seed: int = 0,
    calibrate: int | None = None,
    stop_early: bool = False,
) -> _wwc_split_result:
    """Wang-Wang-Chan test on the two halves (Kreye 2024).

    Null: no fractional cointegration in any stretch of the sample. Alternative: cointegration in some stretch.

    Each window is cut out as a new sample. beta is the OLS slope of y on x, and d and delta are the memories of x and
    of y - beta x that minimise the conditional sum of squares within `bounds`. With D^a = (1 - L)^a,
    f = sum D^delta x / sqrt(sum (D^d x)^2), and the statistic is the largest f^2. The shocks must be white noise.
    The windows are fixed; halves meet at floor(T/2).

    `trend="constant"`, which is mcsim's own, fits a level in each of these steps. "none" is the paper's, and needs
    series that start at zero. The p-value is from `draws` samples of independent series, from `seed`, whose memory is
    null_d, the d of the whole sample. `draws=0` gives the statistic alone.

    Returns the test, null_d, and the winning window [start, stop) with its f, beta, d and delta. `path` holds f^2 in
    each of the `windows`, and `plot()` draws it.

    A test's values are statistic, pvalue, critical_value and reject, at the level `alpha`.
    With `calibrate=N` the p-value is from N bootstrap draws of a fitted null_model, which `seed` repeats. The test's
    own p-value is then asymptotic_pvalue. Any rank follows the calibrated decision, and asymptotic_rank is the test's own.
    `stop_early=True` ends the draws once the test cannot reject: the decision is the same, but a large p-value is coarser,
    and draws_used replaces critical_value.
    On one data set N is by default 99 to 999, by its size, and `calibrate=0` gives the published test described above.
    In a study, and inside a method of your own, that is the default.
    """

class _wwc_split_star_result(Result):
    T: int
    statistic: float
    pvalue: float
    """Absent with `draws=0`."""
    critical_value: float
    """Absent with `draws=0` or `stop_early=True`."""
    alpha: float
    """Absent with `draws=0`."""
    reject: bool
    """Absent with `draws=0`."""
    asymptotic_pvalue: Any
    """Absent with `draws=0` or `calibrate=0`."""
    asymptotic_null_d: Any
    """Absent with `draws=0` or `calibrate=0`."""
    draws: Any
    """Absent with `draws=0`."""
    null_T: Any
    """Absent with `draws=0`."""
    null_d: Any
    f: Any
    beta: float
    d: float
    delta: Any
    start: Any
    stop: Any
    calibrate: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_lags: Any
    """Absent with `draws=0` or `calibrate=0`."""
    null_var: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_lead: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_memory: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_drift: Any
    """Absent with `draws=0` or `calibrate=0`."""
    warn_shifts: Any
    """Absent with `draws=0` or `calibrate=0`."""
    path: Any
    windows: Any
    null_model: Any
    """Absent with `draws=0` or `calibrate=0`."""

def wwc_split_star(
    data: ArrayLike,
    *,
    trend: Literal["constant", "none"] = 'constant',
    bounds: Iterable[float] = (-0.5, 1.5),
    alpha: float = 0.05,
    draws: int = 1999,
    seed: int = 0,
    calibrate: int | None = None,
    stop_early: bool = False,
) -> _wwc_split_star_result:
    """Wang-Wang-Chan test on the two halves and the whole sample (Kreye 2024).

    Null: no fractional cointegration in any stretch of the sample. Alternative: cointegration in some stretch.

    Each window is cut out as a new sample. beta is the OLS slope of y on x, and d and delta are the memories of x and
    of y - beta x that minimise the conditional sum of squares within `bounds`. With D^a = (1 - L)^a,
    f = sum D^delta x / sqrt(sum (D^d x)^2), and the statistic is the largest f^2. The shocks must be white noise.
    The windows are fixed; halves meet at floor(T/2).

    `trend="constant"`, which is mcsim's own, fits a level in each of these steps. "none" is the paper's, and needs
    series that start at zero. The p-value is from `draws` samples of independent series, from `seed`, whose memory is
    null_d, the d of the whole sample. `draws=0` gives the statistic alone.

    Returns the test, null_d, and the winning window [start, stop) with its f, beta, d and delta. `path` holds f^2 in
    each of the `windows`, and `plot()` draws it.

    A test's values are statistic, pvalue, critical_value and reject, at the level `alpha`.
    With `calibrate=N` the p-value is from N bootstrap draws of a fitted null_model, which `seed` repeats. The test's
    own p-value is then asymptotic_pvalue. Any rank follows the calibrated decision, and asymptotic_rank is the test's own.
    `stop_early=True` ends the draws once the test cannot reject: the decision is the same, but a large p-value is coarser,
    and draws_used replaces critical_value.
    On one data set N is by default 99 to 999, by its size, and `calibrate=0` gives the published test described above.
    In a study, and inside a method of your own, that is the default.
    """

class _zry19_result(Result):
    T: int
    rank: int
    mean_acf: Any

def zry19(
    data: ArrayLike,
    *,
    j0: int = 5,
    k0: int = 20,
    c0: float = 0.3,
    product: Literal["outer", "square"] = 'outer',
    standardise: bool = True,
) -> _zry19_result:
    """Cointegrating rank from autocovariances (Zhang, Robinson and Yao 2019).

    With C_j the autocovariance matrices, each eigenvector of M = sum_(j=0..j0) C_j C_j' gives one combination
    of the series. The rank is the number of those whose mean autocorrelation over lags 1..k0 is below `c0`.
    It is meant for non-stationary series; stationary ones tend to get the rank p. Each series is first divided by
    the standard deviation of its changes. `standardise=False` gives the published estimate, which depends on the units.

    `product="square"` takes M = sum C_j' C_j', as the tables of Leschinski, Voges and Sibbertsen (2020) do.
    Returns rank and the ascending mean_acf.
    """
