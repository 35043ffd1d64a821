description: One series whose memory changes at a date
_target_: mcsim.processes.one_series.memory_break
d1: 0.2         # the memory before the break
d2: 0.6         # and after it
fraction: 0.5   # the share of the sample before it
dist: normal    # the law of the shocks: t8, chi2, uniform, one of scipy.stats, a function or a file
garch_alpha: 0  # their GARCH(1, 1): the weight of the last squared shock
garch_beta: 0   # and that of the last variance
var_ratio: 1    # their variance in the second half, over that in the first
