description: y = beta x + u with any of a lead, a drift, means and ARMA shocks
_target_: mcsim.processes.awkward.awkward
d: 1              # the memory of x
b: 0              # u is I(d - b)
beta: 1           # with 0 and b > 0, the memories differ and there is no cointegration
rho: 0            # the correlation of the innovations
phi: 0            # the AR(1) coefficient of the shocks
ma: 0             # their MA(1) coefficient
lead: 0           # the periods by which the shocks of x lead those of u; 0 for none
lead_weight: 0.5  # the share of them that u gains
drift: 0          # the slope of a trend in both series
mu: 0             # their mean, or a list of the two
dist: normal      # the law of the shocks: t8, chi2, uniform, one of scipy.stats, a function or a file
garch_alpha: 0    # their GARCH(1, 1): the weight of the last squared shock
garch_beta: 0     # and that of the last variance
var_ratio: 1      # their variance in the second half, over that in the first
