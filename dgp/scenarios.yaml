description: y = x + e, where e is I(delta) throughout, in the first half or in the second
_target_: mcsim.processes.breaks.scenarios
d: 1            # the memory of x, and of e where there is no cointegration
delta: null     # the memory of e under cointegration; left out, there is none
scenario: 1     # 1: throughout; 2: in the first half; 3: in the second
rho: 0          # the correlation of the shocks of x and e
dist: normal    # the law of the shocks: t8, chi2, uniform, one of scipy.stats, a function or a file
garch_alpha: 0  # their GARCH(1, 1): the weight of the last squared shock
garch_beta: 0   # and that of the last variance
var_ratio: 1    # their variance in the second half, over that in the first
