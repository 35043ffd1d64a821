description: FIGARCH(1, d, 1) returns
_target_: mcsim.processes.one_series.figarch
d: 0.4          # the order of the fractional filter, which is not the memory of the squares
phi: 0.2        # the weights of the past squares are those of
beta: 0.4       # 1 - (1 - phi L) (1 - L)^d / (1 - beta L)
omega: 0.1      # the variance is omega / (1 - beta) plus their sum
lags: 1000      # where the weights are cut
burn: 2000      # the dates dropped before the sample
output: returns # log gives the logs of their squares
dist: normal    # the law of the shocks: t8, chi2, uniform, one of scipy.stats, a function or a file
garch_alpha: 0  # their GARCH(1, 1): the weight of the last squared shock
garch_beta: 0   # and that of the last variance
var_ratio: 1    # their variance in the second half, over that in the first
