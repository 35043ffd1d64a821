"""Estimators and tests, in a folder for each family. Importing one here registers it and makes it `mcsim.NAME`."""

from mcsim.methods.breaks.break_dates import break_point, sequential_breaks
from mcsim.methods.breaks.harmonic import (
    hb_backward,
    hb_forward,
    hb_full,
    hb_rolling,
    hb_rolling_star,
    hb_split,
    hb_split_star,
)
from mcsim.methods.breaks.partial_sums import (
    wwc_backward,
    wwc_forward,
    wwc_full,
    wwc_rolling,
    wwc_rolling_star,
    wwc_split,
    wwc_split_star,
)
from mcsim.methods.cointegration.coherence import lw_coherence
from mcsim.methods.cointegration.frequency_gls import hv08
from mcsim.methods.cointegration.fully_modified import fmnbls
from mcsim.methods.cointegration.log_determinant import lcr, ldr, srfb18
from mcsim.methods.cointegration.partial_sum import wwc15
from mcsim.methods.cointegration.rank import ns07, zry19
from mcsim.methods.cointegration.regression import nbls
from mcsim.methods.cointegration.residual_memory import eg_gph, eg_lm, gph_residual, gph_unit_root
from mcsim.methods.cointegration.residual_unit_root import eg_adf, eg_mrr, eg_pp_rho, eg_pp_t
from mcsim.methods.cointegration.slope_contrast import mv04
from mcsim.methods.cointegration.subspaces import ch06
from mcsim.methods.cointegration.unit_root import adf, kpss, pp
from mcsim.methods.cointegration.variance_ratio import n10
from mcsim.methods.cointegration.whittle_score import r08
from mcsim.methods.fractional_var.fit import fcvar
from mcsim.methods.fractional_var.lag_order import fcvar_lags
from mcsim.methods.fractional_var.rank_test import fcvar_rank
from mcsim.methods.fractional_var.restrictions import fcvar_restriction
from mcsim.methods.long_memory.contaminated import gph_trimmed, lw_noise, lw_shifts
from mcsim.methods.long_memory.equal_memory import equal_d
from mcsim.methods.long_memory.estimators import elw, elw2s, gph, lw
from mcsim.methods.long_memory.hurst import dfa, lo91, rs
from mcsim.methods.long_memory.joint import mlw
from mcsim.methods.long_memory.one_answer import memory
from mcsim.methods.long_memory.spurious import mlws, qu11
from mcsim.methods.long_memory.sum_of_squares import css
from mcsim.methods.markets.drivers import driver_regression
from mcsim.methods.markets.periods import subperiod_d
from mcsim.methods.markets.regimes import regime_nowcast
from mcsim.methods.markets.rolling import rolling_d
from mcsim.methods.memory_vector.inversion import confidence_set, dmin
from mcsim.methods.memory_vector.score_tests import bh, lm_fgls, lm_mle
from mcsim.methods.parametric.fit import arfima_fit
from mcsim.methods.parametric.heterogeneous import har
from mcsim.methods.seasonal.cointegration import smlw
from mcsim.methods.seasonal.estimators import seasonal_gph, seasonal_lw
from mcsim.methods.single_breaks.in_mean import mean_break
from mcsim.methods.single_breaks.in_memory import mr14, sk09
