description: The fractionally cointegrated VAR; a fit of the method fcvar has these parameters as its `dgp`
_target_: mcsim.processes.fractional_var.fcvar
d: 1                     # the memory of the series
b: null                  # the strength of cointegration, at most d: by default d
adjustment: [-0.3, 0.1]  # a row for each series and a column for each relation; zeros for no cointegration
beta: [1, -1]            # the cointegrating vectors, in the same shape
gamma: []                # a matrix for each lag
omega: null              # the covariance matrix of the shocks: by default the identity
mu: 0                    # the level, or a list of one for each series
rho: []                  # a constant in each relation. Here it is no correlation
xi: 0                    # the constant of the equations, or a list of one for each: a trend t^d
dist: normal             # the law of the shocks: t8, chi2, uniform, one of scipy.stats, a function or a file
garch_alpha: 0           # their GARCH(1, 1): the weight of the last squared shock
garch_beta: 0            # and that of the last variance
var_ratio: 1             # their variance in the second half, over that in the first
