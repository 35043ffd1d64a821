description: The bias that fmnbls takes out of nbls. d2 is the regressor's memory, and d1 the error's
dgp: arfima
grid:
  T: 500
  cases:
    - {d2: 0.4, d1: 0, rho: [0, 0.75]}
    - {d2: [0.4, 0.8], d1: 0.2, rho: 0.75}
methods:
  - {method: nbls, delta_m: 0.4, measures: [bias, rmse]}
  - fmnbls
truth: {beta1: 1}
measures: [bias, rmse, coverage, warned]
table: {rows: [d2, d1, rho], columns: [measure, method], digits: 2}
reps: 2000
