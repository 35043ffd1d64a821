description: Size and power with one lag, under homoskedastic Gaussian shocks
extends: balboa2021/_common
grid:
  rho: [0, 0.8]
  garch_alpha: 0
  garch_beta: 0
  pi: [0, 0.4]
  theta: range(-0.3, 0.31, 0.05)
methods:
  - {method: lm_fgls, d: ["${cell.d1}", "${cell.d2}"], lags: 1, trend: none}
  - {method: lm_mle, d: ["${cell.d1}", "${cell.d2}"], lags: 1, trend: none}
  - {method: bh, d: ["${cell.d1}", "${cell.d2}"], lags: 1, trend: none}
table: {rows: [rho, theta], columns: [pi, T, method]}
null_cell: {theta: 0}
