description: What mlw gains on lw and equal_d when two stationary series are correlated
dgp: {name: arfima, beta: 0, d1: 0.2}
grid:
  T: 500
  rho: [0, 0.8]
  d2: [0.2, 0.4]
methods:
  - {method: mlw, measures: [rejection, "rmse:d1", "coverage:d1"], truth: {d1: 0.2}}
  - {method: lw, column: 0, measures: [rmse, coverage], truth: {d: 0.2}}
  - equal_d
table: {rows: [method, measure], columns: [rho, d2], digits: 2}
reps: 2000
