description: Seasonal ARFIMA, a product of factors (1 - L^S)^-d; one series or a cointegrated pair
_target_: mcsim.processes.seasonal.sarfima
periods: [1, 12]  # the S of each factor
d: null           # the memory of one series, by default 0.2; or a list of one for each period
d1: null          # with d2, in place of d: a pair, in which y - beta x has the memory d1
d2: null          # and x the memory d2
beta: 1           # the cointegrating coefficient of a pair
rho: 0            # the correlation of the pair's shocks
ar: []            # 1 - ar_1 L - ar_2 L^2 - ...
ma: []            # 1 + ma_1 L + ma_2 L^2 + ...
type: II          # from a zero past; I is exactly stationary; in mixed, only the longest period's factor is
burn: 0           # the dates dropped before the sample
demean: false     # true subtracts the sample mean
dist: normal      # the law of the shocks: t8, chi2, uniform, one of scipy.stats, a function or a file
garch_alpha: 0    # their GARCH(1, 1): the weight of the last squared shock
garch_beta: 0     # and that of the last variance
var_ratio: 1      # their variance in the second half, over that in the first
