dgp: triangular
grid: {T: 100, d: 0.8, b: [0, 0.4]}
methods:
  - r08
  - {method: elw, measures: [bias, sd, q90:d], keep: d > 0.6}
null_cell: {b: 0}
reps: 40
n_jobs: 1
