"""Memory and cointegration at a seasonal or cyclical frequency."""

from mcsim.methods.seasonal.cointegration import smlw
from mcsim.methods.seasonal.memory import seasonal_gph, seasonal_lw

__all__ = ["seasonal_gph", "seasonal_lw", "smlw"]
