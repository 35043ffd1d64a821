description: Power when the first series has less memory than the null says
extends: balboa2021/_common
# The paper describes the process cointegrated. Its numbers are those of fivar, with a lag for lm_fgls alone.
grid:
  T: 500
  d1: 0.6
  d2: 0.6
  theta: range(0, -0.205, -0.01)
methods:
  - {method: lm_fgls, d: ["${cell.d1}", "${cell.d2}"], lags: 1, trend: none}
  - {method: lm_mle, d: ["${cell.d1}", "${cell.d2}"], lags: 0, trend: none, information: hessian}
  - {method: bh, d: ["${cell.d1}", "${cell.d2}"], lags: 0, trend: none}
table: {rows: [method, theta], columns: [rho]}
null_cell: {theta: 0}
