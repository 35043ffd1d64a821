description: MSE of the test's coefficients by FGLS and by OLS
extends: balboa2021/_common
# The paper names neither the distribution nor the trend. These reproduce its numbers.
grid:
  d1: 0.3
  d2: 0.6
  dist: t5
  garch_alpha: 0.1
  garch_beta: [0.5, 0.7, 0.8, 0.85]
  trend: linear
methods:
  - {name: phi_fgls, method: lm_fgls, d: ["${cell.d1}", "${cell.d2}"], lags: 0, trend: "${cell.trend}"}
  - {name: phi_ols, method: lm_fgls, d: ["${cell.d1}", "${cell.d2}"], lags: 0, trend: "${cell.trend}", estimator: ols}
measures: ["mse:phi1", "mse:phi2"]
truth: {phi1: 0, phi2: 0}
table: {rows: [garch_beta, rho], columns: [T, measure, method], digits: 4}
