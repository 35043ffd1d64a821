"""Estimators and tests. Importing a method here registers it and makes it `mcsim.NAME`."""

from mcsim.methods.equal_memory import equal_d as equal_d
from mcsim.methods.frequency_gls import hv08 as hv08
from mcsim.methods.integration import *  # noqa: F403
from mcsim.methods.log_determinant import lcr as lcr
from mcsim.methods.log_determinant import ldr as ldr
from mcsim.methods.log_determinant import srfb18 as srfb18
from mcsim.methods.memory import elw as elw
from mcsim.methods.memory import elw2s as elw2s
from mcsim.methods.memory import gph as gph
from mcsim.methods.memory import lw as lw
from mcsim.methods.memory_vector import *  # noqa: F403
from mcsim.methods.partial_sum import wwc15 as wwc15
from mcsim.methods.rank import ns07 as ns07
from mcsim.methods.rank import zry19 as zry19
from mcsim.methods.regression import nbls as nbls
from mcsim.methods.residual_memory import eg_gph as eg_gph
from mcsim.methods.residual_memory import eg_lm as eg_lm
from mcsim.methods.residual_memory import gph_residual as gph_residual
from mcsim.methods.residual_memory import gph_unit_root as gph_unit_root
from mcsim.methods.residual_unit_root import eg_adf as eg_adf
from mcsim.methods.residual_unit_root import eg_mrr as eg_mrr
from mcsim.methods.residual_unit_root import eg_pp_rho as eg_pp_rho
from mcsim.methods.residual_unit_root import eg_pp_t as eg_pp_t
from mcsim.methods.seasonal import *  # noqa: F403
from mcsim.methods.slope_contrast import mv04 as mv04
from mcsim.methods.subsample import *  # noqa: F403
from mcsim.methods.subspaces import ch06 as ch06
from mcsim.methods.variance_ratio import n10 as n10
from mcsim.methods.whittle_score import r08 as r08
