description: Series that share one I(d) factor, each with its own I(d - b) noise
_target_: mcsim.processes.common
p: 2            # the number of series
d: 1            # their memory
b: 0            # the strength of cointegration, or a list of one for each series, of which the least counts
loadings: 1     # the weight of the factor, or a list of one for each series
mu: 0           # the mean, or a list of one for each series
rho: 0          # the correlation of the shocks
phi: 0          # their AR(1) coefficient
dist: normal    # the law of the shocks: t8, chi2, uniform, one of scipy.stats, a function or a file
garch_alpha: 0  # their GARCH(1, 1): the weight of the last squared shock
garch_beta: 0   # and that of the last variance
var_ratio: 1    # their variance in the second half, over that in the first
