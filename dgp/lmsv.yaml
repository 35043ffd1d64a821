description: Returns with long-memory stochastic volatility
_target_: mcsim.processes.one_series.lmsv
d: 0.4          # the memory of the log variance
sd: 1           # and its standard deviation
output: returns # log gives the logs of their squares
dist: normal    # the law of the shocks: t8, chi2, uniform, one of scipy.stats, a function or a file
garch_alpha: 0  # their GARCH(1, 1): the weight of the last squared shock
garch_beta: 0   # and that of the last variance
var_ratio: 1    # their variance in the second half, over that in the first
