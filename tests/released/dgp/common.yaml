description: Series that share one I(d) factor, each with its own I(d - b) noise
_target_: mcsim.processes.common
p: 2          # the number of series
d: 1          # their memory
b: 0          # the strength of cointegration
rho: 0        # the correlation of the shocks
phi: 0        # their AR(1) coefficient
dist: normal  # their law: normal, t3, chi2 or uniform
