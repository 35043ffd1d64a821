"""The cointegrating regression."""

from typing import Literal

from mcsim.methods.common import fits
from mcsim.methods.framework.method import Output, method
from mcsim.methods.framework.tuning import Bandwidth, Exponent, bandwidth
from mcsim.sampling.batch import Batch


@method(estimate="beta")
def nbls(batch: Batch, *, m: Bandwidth | Literal["power"] = "power", delta_m: Exponent = 0.65) -> Output:
    """Narrow-band least-squares estimate of the cointegrating vector (Robinson 1994).

    beta = S_xx^-1 S_xy, with S = Re sum_(j=1..m) I(j). Low frequencies alone keep it consistent when a
    stationary regressor is correlated with the error.

    `m` is the bandwidth: "power" is floor(T^delta_m), and None gives OLS with an intercept.
    Returns beta, with one entry a regressor, and m unless it is None.
    """
    if m is None:
        return Output({"beta": fits.slope(batch, None)})
    m = bandwidth(batch.T, None if m == "power" else m, delta_m, least=batch.p - 1)
    return Output({"beta": fits.slope(batch, m), "m": m})
