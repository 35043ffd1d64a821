description: y = x + e, cointegrated only before a break or only after it
_target_: mcsim.processes.breaks.segmented
d: 1                  # the memory of x, and of e where there is no cointegration
b: 0                  # the strength of cointegration
lam: 0.5              # the break, as a share of T
cointegrated: first   # or last
join: splice          # e jumps at the break; or continuous; or restart, where the I(d) regime starts from zero
rho: 0                # the correlation of the shocks
phi: 0                # their AR(1) coefficient
mu_y: 0               # constants added to y and x
mu_x: 0
