description: y + x is I(d), and y + 2x is I(d - b) with ARMA(1, 1) shocks
_target_: mcsim.processes.dittmann
d: 1          # the memory of the two series
b: 0          # the strength of cointegration
phi: 0        # the AR coefficient of the shocks to y + 2x
theta: 0      # their MA coefficient, which enters with a minus
dist: normal  # the law of all shocks: normal, t3, chi2 or uniform
