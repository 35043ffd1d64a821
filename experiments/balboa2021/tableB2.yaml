description: Mean and MSE of estimated memories (GARCH alpha = 0.1 unless beta = 0)
extends: balboa2021/_common
grid:
  T: 500
  d1: 0.3
  d2: 0.6
  garch:
    - {garch_alpha: 0, garch_beta: 0}
    - {garch_alpha: 0.1, garch_beta: [0.5, 0.7, 0.8, 0.85]}
# The names are the paper's, which has the two estimators the wrong way round.
methods:
  - {name: dmin_fgls, method: dmin, search: common, estimator: ols, lags: 0, trend: none, grid: [-0.2, 1.2, 0.01]}
  - {name: dmin_ols, method: dmin, search: common, estimator: fgls, lags: 0, trend: none, grid: [-0.2, 1.2, 0.01]}
measures: ["mean:d1", "mean:d2", "mse:d1", "mse:d2"]
table: {rows: [garch_beta, rho], columns: [measure, method], digits: 4}
