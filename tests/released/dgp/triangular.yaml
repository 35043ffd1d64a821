description: y = beta x + u, where x is I(d) and u is I(d - b)
_target_: mcsim.processes.triangular
p: 2          # the number of series
d: 1          # their memory
b: 0          # the strength of cointegration
beta: 1       # the cointegrating coefficient
rho: 0        # the correlation of the shocks
phi: 0        # their AR(1) coefficient
dist: normal  # their law: normal, t3, chi2 or uniform
