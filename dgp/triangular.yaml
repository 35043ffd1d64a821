description: y = beta x + u, where x is I(d) and u is I(d - b)
_target_: mcsim.processes.triangular
p: 2            # the number of series
r: null         # the number of cointegrating equations; by default 1
d: 1            # their memory
b: 0            # the strength of cointegration
beta: 1         # the cointegrating coefficient
rho: 0          # the correlation of the shocks
phi: 0          # their AR(1) coefficient
dist: normal    # the law of the shocks: t8, chi2, uniform, one of scipy.stats, a function or a file
garch_alpha: 0  # their GARCH(1, 1): the weight of the last squared shock
garch_beta: 0   # and that of the last variance
var_ratio: 1    # their variance in the second half, over that in the first
