description: Power (b > 0) and size (AR or MA errors) of six residual-based tests and the log-determinant regression
dgp: dittmann
grid:
  dist: normal
  T: [100, 250, 500, 1000]
  # The k-th value of each design gives the differenced error the same first autocorrelation.
  designs:
    - {b: [0.9, 0.7, 0.5, 0.3, 0.1], phi: 0, theta: 0}
    - {b: 0, phi: [-0.474, -0.412, -0.333, -0.231, -0.091], theta: 0}
    - {b: 0, phi: 0, theta: [0.718, 0.525, 0.382, 0.245, 0.092]}
# A whole row shares the error of its critical value, so that needs many more draws than a cell.
methods:
  - {method: eg_gph, draws: 100000}
  - {method: eg_lm, draws: 100000}
  - {method: eg_mrr, draws: 100000}
  - {method: eg_pp_rho, draws: 100000}
  - {method: eg_pp_t, draws: 100000}
  - {method: eg_adf, lags: stepwise, draws: 100000}
  - {name: ldr_r1, method: ldr, d: 1, reject: statistic > 1.68}
  - {name: ldr_r3, method: ldr, d: 1, half_width: 3, convention: paper, reject: statistic > 1.68}
# The paper's 15 columns would not fit a terminal, so the table is transposed.
table: {rows: [T, b, phi, theta], columns: [method], digits: 4}
null_cell: {b: 0}
reps: 10000
