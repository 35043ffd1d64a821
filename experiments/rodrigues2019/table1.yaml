description: Critical values of the one-window statistics, each the mean of the null quantiles at six memories
dgp: segmented
grid:
  T: [250, 500]
  d: [0.5, 0.6, 0.7, 0.8, 0.9, 1]
  rho: 0
# The printed numbers take no supremum, and use the residuals of a regression in levels.
methods:
  - {method: hb_split_star, d: "${cell.d}", residuals: levels, scan: last, draws: 0}
  - {method: hb_forward, d: "${cell.d}", residuals: levels, scan: last, draws: 0}
  - {method: hb_backward, d: "${cell.d}", residuals: levels, scan: last, draws: 0}
  - {method: hb_rolling, d: "${cell.d}", residuals: levels, scan: last, draws: 0}
measures: [q90, q95, q99]
average_over: d
table: {rows: [T, measure], columns: [method]}
reps: 5000
