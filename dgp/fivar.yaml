description: A fractionally integrated VAR, with fat tails, GARCH or a break in variance
_target_: mcsim.processes.fivar.fivar
p: null              # the number of series: as many as d lists, or else 2
d: 1                 # their memory, or a list of one for each
theta: 0             # added to the memory of the first, or a list of one for each
rho: 0               # the correlation of the innovations
standardise_t: true  # false leaves a t law unscaled: t5 has variance 5/3
burn: 50             # the dates for which GARCH runs before the sample
tau: 0.5             # the date of a break in variance, as a share of T
pi: 0                # the AR(1) coefficient of the shocks; or a VAR's matrix, or a list of one for each lag
mu: 0                # the mean, or a list of one for each series
dist: normal         # the law of the shocks: t8, chi2, uniform, one of scipy.stats, a function or a file
garch_alpha: 0       # their GARCH(1, 1): the weight of the last squared shock
garch_beta: 0        # and that of the last variance
var_ratio: 1         # their variance after the break, over that before
