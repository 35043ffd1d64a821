"""Market integration: how memory and the strength of cointegration move over time."""

from mcsim.methods.integration.drivers import driver_regression
from mcsim.methods.integration.periods import subperiod_d
from mcsim.methods.integration.regimes import regime_nowcast
from mcsim.methods.integration.rolling import rolling_d
from mcsim.methods.integration.strength import benchmark_strength, pairwise_strength

__all__ = ["benchmark_strength", "driver_regression", "pairwise_strength", "regime_nowcast", "rolling_d", "subperiod_d"]
