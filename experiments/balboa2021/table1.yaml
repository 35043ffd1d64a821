description: Size of three tests under fat tails and GARCH (alpha = 0.1 unless beta = 0)
extends: balboa2021/_common
grid:
  dist: [normal, t5]
  garch:
    - {garch_alpha: 0, garch_beta: 0}
    - {garch_alpha: 0.1, garch_beta: [0.5, 0.7, 0.8, 0.85]}
  pi: 0
  theta: 0
methods:
  - {method: lm_fgls, d: ["${cell.d1}", "${cell.d2}"], lags: 0, trend: none}
  - {method: lm_mle, d: ["${cell.d1}", "${cell.d2}"], lags: 0, trend: none, information: hessian}
  - {method: bh, d: ["${cell.d1}", "${cell.d2}"], lags: 0, trend: none}
table: {rows: [garch_beta, rho], columns: [dist, T, method]}
null_cell: {theta: 0}
