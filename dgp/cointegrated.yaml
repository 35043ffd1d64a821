description: y = x + u, where x is I(d) and u is I(d + theta), with the shocks of fivar
_target_: mcsim.processes.fivar.cointegrated
d: 0.6               # the memory of x
theta: 0             # below 0, y and x are cointegrated
rho: 0               # the correlation of the innovations
standardise_t: true  # false leaves a t law unscaled: t5 has variance 5/3
burn: 50             # the dates for which GARCH runs before the sample
tau: 0.5             # the date of a break in variance, as a share of T
pi: 0                # the AR(1) coefficient of the shocks
mu: 0                # the mean of u and x, or a list of the two
dist: normal         # the law of the shocks: t8, chi2, uniform, one of scipy.stats, a function or a file
garch_alpha: 0       # their GARCH(1, 1): the weight of the last squared shock
garch_beta: 0        # and that of the last variance
var_ratio: 1         # their variance after the break, over that before
