description: y = x + u, where x is I(d) and u is I(d + theta), with the shocks of fivar
_target_: mcsim.processes.fivar.cointegrated
d: 0.6                # the memory of x
theta: 0              # below 0, y and x are cointegrated
rho: 0                # the correlation of the innovations
dist: normal          # or t5
standardise_t: true   # false leaves t5 at variance 5/3
garch_alpha: 0
garch_beta: 0
burn: 50              # the dates for which GARCH runs before the sample
var_ratio: 1          # the variance after the break, over that before
tau: 0.5              # the date of the break, as a share of T
pi: 0                 # the AR(1) coefficient of the shocks
mu: 0                 # the mean of u and x, or a list of the two
