description: Size of the robust test under a break in variance
extends: balboa2021/_common
grid:
  d1: 0.3
  d2: 0.6
  dist: [normal, t5]
  var_ratio: [1, 4, 0.25]
  tau: [1/3, 1/2, 2/3]
methods:
  - {method: lm_fgls, d: ["${cell.d1}", "${cell.d2}"], lags: 0, trend: none}
table: {rows: [T, var_ratio, rho], columns: [dist, tau]}
