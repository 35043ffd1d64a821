dgp: triangular
grid: {T: 50, b: [0, 0.4]}
methods:
  - {name: mine, _target_: own.spread, power: 2}
  - {method: n10, d: 1, d1: 0.2, draws: 99}
reps: 600
n_jobs: 1
