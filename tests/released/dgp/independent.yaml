description: Independent I(d) series, with correlated or AR(1) shocks
_target_: mcsim.processes.independent
p: 2          # the number of series
d: 1          # their memory
rho: 0        # the correlation of the shocks
phi: 0        # their AR(1) coefficient
dist: normal  # their law: normal, t3, chi2 or uniform
