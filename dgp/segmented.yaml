description: y = x + e, cointegrated only before a break or only after it
_target_: mcsim.processes.breaks.segmented
d: 1                  # the memory of x, and of e where there is no cointegration
b: 0                  # the strength of cointegration
lam: 0.5              # the break, as a share of T
cointegrated: first   # or last
join: splice          # e jumps at the break; or continuous; or restart, where the I(d) regime starts from zero
rho: 0                # the correlation of the shocks
phi: 0                # their AR(1) coefficient
mu_y: 0               # a constant added to y
mu_x: 0               # and one added to x
demean_shocks: false  # true subtracts their sample means from the shocks
dist: normal          # the law of the shocks: t8, chi2, uniform, one of scipy.stats, a function or a file
garch_alpha: 0        # their GARCH(1, 1): the weight of the last squared shock
garch_beta: 0         # and that of the last variance
var_ratio: 1          # their variance in the second half, over that in the first
