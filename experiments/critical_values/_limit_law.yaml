# The limit law of a statistic on independent I(d) series. `make critical-values` ships its quantiles.
dgp: independent
grid:
  T: 1000
  p: [2, 3, 4, 5]
  d: [0.5, 0.6, 0.7, 0.8, 0.9, 1.0, 1.2, 1.5]
share_shocks: d   # so that the quantiles are smooth in d
measures: [q0.05, q0.1, q0.5, q1, q2.5, q5, q10, q20, q30, q40, q50, q60, q70, q80, q85, q90, q92.5, q95, q97.5,
           q99, q99.5, q99.9, q99.95]
table: {rows: [p, measure], columns: [d]}
reps: 100000
seed: 2020
