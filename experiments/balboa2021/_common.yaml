# What the tables of Balboa, Rodrigues, Rubia and Taylor (2021) have in common.
dgp:
  name: fivar
  d: ["${cell.d1}", "${cell.d2}"]
  dist: {by: dist, t5: {name: t5, shared_scale: true}, else: "${cell.dist}"}   # the paper's t is multivariate
  standardise_t: false   # the printed numbers need t5 at variance 5/3
grid:
  T: [500, 1000]
  d1: 1
  d2: 1
  rho: [0, 0.2, 0.4, 0.6, 0.8]
  dist: normal
reps: 5000
