description: Size of the robust test with a mean, under Gaussian GARCH
extends: balboa2021/_common
grid:
  T: 500
  d1: 0.3
  d2: 0.6
  garch_alpha: 0.1
  garch_beta: [0.5, 0.7, 0.8, 0.85]
  trend: [none, constant, linear]
  mu: [0, 5, 10]
methods:
  - {method: lm_fgls, d: ["${cell.d1}", "${cell.d2}"], lags: 0, trend: "${cell.trend}"}
table: {rows: [garch_beta, rho], columns: [trend, mu]}
