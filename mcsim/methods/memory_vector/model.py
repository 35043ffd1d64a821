"""The model that the tests assume: each series is a trend plus I(d) noise, whose differences follow a VAR."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal, NamedTuple

import numpy as np

from mcsim.arrays import Floats, Integers, Mask
from mcsim.errors import InputError
from mcsim.kernels.filters.harmonic_filter import harmonic_filter
from mcsim.methods.common import transforms
from mcsim.methods.framework.tuning import Trends, schwert
from mcsim.methods.memory_vector.regression import Regression
from mcsim.options import Within, for_each_series
from mcsim.sampling.batch import Batch

Memory = Annotated[float, Within(-3, 3)]
Memories = Memory | tuple[Memory, ...]
Lags = Annotated[int, Within(0)] | Literal["bic", "schwert"]
Dummies = Annotated[int, Within(2, 200)] | None  # seasons; each trial d costs their square
Estimator = Literal["fgls", "ols"]

# With T below this times (lags + 1) terms^2, simulated sizes of lm_fgls at 5% are 10% or more, for two series.
_SHORT_SAMPLE = 30


class Model(NamedTuple):
    """The order of the VAR, the trend of each series, and the number of seasonal dummies in all of them."""

    lags: int
    trends: tuple[str, ...]
    seasons: int | None = None

    @classmethod
    def of(cls, batch: Batch, lags: Lags, trend: Trends, seasons: int | None = None) -> "Model":
        """From the options, if the sample bears them. With "bic" it has the most lags that `orders` may choose."""
        k, T = batch.p, batch.T
        trends: tuple[str, ...] = for_each_series("trend", trend, k)
        order = lags if isinstance(lags, int) else schwert(T)
        # The T - lags rows must outnumber the k (lags + 2) columns and the terms of a trend.
        spare = 2 * k + max(transforms.TREND_TERMS[each] for each in trends) + (seasons or 0) + 1
        if spare >= T:
            dummies = f" and seasons={seasons}" if seasons else ""
            raise InputError(f"T={T} is too short for {k} series{dummies}. Use T of at least {spare + 1}.")
        most = (T - spare) // (k + 1)
        if lags == "bic":
            order = min(order, most // 2)
        if order > most:
            raise InputError(
                f"T={T} is too short for lags={order}: with {k} series the regression would have too few rows for "
                f"its columns. Set lags to at most {most}, and better far fewer."
            )
        return cls(order, trends, seasons)

    def filtered(self, batch: Batch, rows: Integers, d: Sequence[Floats]) -> Floats:
        """The differences and their harmonic sums, as (k, rows, 2, T). Series a of sample rows[i] has d[a][i]."""
        out = np.empty((batch.p, rows.size, 2, batch.T))
        time = np.arange(1, batch.T + 1) / batch.T
        powers = np.stack([np.ones(batch.T), time, time**2])
        for a, (series, trend) in enumerate(zip(batch.series, self.trends, strict=True)):
            terms = powers[: transforms.TREND_TERMS[trend]]
            if self.seasons:  # the dummies add up to the constant
                dummies = np.arange(batch.T) % self.seasons == np.arange(self.seasons)[:, None]
                terms = np.vstack([dummies, terms[1:]])
            # Removing the trend from the levels first changes only the rounding, which a large trend would spoil.
            levels = transforms.detrended(series, trend, self.seasons).values
            harmonic_filter(levels, rows, d[a], terms, out[a])
        return out

    def orders(self, batch: Batch, lags: Lags, d: Sequence[Floats]) -> Integers:
        """Each sample's lags: this model's, or with "bic" the best VAR of the series differenced by their d.

        Autocorrelation that is too weak for the criterion still passes for memory. So there is at least one lag, and in
        a long sample as many as leave the size alone.
        """
        fewest = max(batch.T // (2 * _SHORT_SAMPLE * max(self.terms, 1) ** 2) - 1, 1)
        if lags != "bic" or self.lags <= fewest:
            return np.full(batch.reps, self.lags)
        filtered, n = self.filtered(batch, np.arange(batch.reps), d), batch.T - self.lags
        criteria = []
        for order in range(fewest, self.lags + 1):  # all on the same n rows
            products = Regression.of(filtered[..., self.lags - order :].copy(), order).EE
            criteria.append(n * np.linalg.slogdet(products).logabsdet + batch.p**2 * order * np.log(n))
        return fewest + np.argmin(criteria, axis=0)

    @property
    def terms(self) -> int:
        """Those of the richest trend."""
        return max(transforms.TREND_TERMS[trend] for trend in self.trends)

    def details(self) -> dict[str, Any]:
        return {"trend": list(self.trends), "seasons": self.seasons}

    def warnings(self, batch: Batch) -> dict[str, Mask]:
        message = (
            f"With this trend and lags={self.lags}, T={batch.T} is short: the test rejects a true d too often, and "
            "the estimate is too low. Use fewer lags or a simpler trend."
        )
        return {message: np.full(batch.reps, _SHORT_SAMPLE * (self.lags + 1) * self.terms**2 > batch.T)}


def singular(statistic: Floats) -> dict[str, Mask]:
    """The failure of the samples whose statistic is NaN."""
    message = (
        "the covariance of the differenced series or of their lags is singular: a series is an exact function of "
        "its trend, of the others or of the past. Drop that series, or use fewer lags or a d nearer to its memory."
    )
    return {message: np.isnan(statistic)}
