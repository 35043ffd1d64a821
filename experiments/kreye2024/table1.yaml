description: Critical values, each the mean of the null quantiles at five memories
dgp: scenarios
grid:
  T: [250, 500]
  d: [0.6, 0.7, 0.8, 0.9, 1]
# The paper fits no level, and reads the backward windows in reversed time.
methods:
  - {method: wwc_split, trend: none, draws: 0}
  - {method: wwc_split_star, trend: none, draws: 0}
  - {method: wwc_forward, trend: none, draws: 0}
  - {method: wwc_backward, trend: none, reverse: true, draws: 0}
  - {method: wwc_rolling, trend: none, draws: 0}
  - {method: wwc_rolling_star, trend: none, draws: 0}
measures: [q90, q95, q99]
average_over: d
table: {rows: [T, measure], columns: [method]}
reps: 5000
