description: y + x is I(d), and y + 2x is I(d - b) with ARMA(1, 1) shocks
_target_: mcsim.processes.dittmann
d: 1            # the memory of the two series
b: 0            # the strength of cointegration
phi: 0          # the AR coefficient of the shocks to y + 2x
theta: 0        # their MA coefficient, which enters with a minus
dist: normal    # the law of the shocks: t8, chi2, uniform, one of scipy.stats, a function or a file
garch_alpha: 0  # their GARCH(1, 1): the weight of the last squared shock
garch_beta: 0   # and that of the last variance
var_ratio: 1    # their variance in the second half, over that in the first
