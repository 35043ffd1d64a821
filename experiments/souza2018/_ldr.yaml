# What Tables 1 to 3 of Souza, Reisen, Franco and Bondon (2018) have in common.
dgp:
  name: triangular
  dist:   # the paper does not standardise its laws
    by: dist
    t3: {name: t3, variance: 3}
    chi2: {name: chi2, variance: 2}
    uniform: {name: uniform, variance: 3}
    else: ${cell.dist}
grid:
  dist: normal
  T: [100, 500, 1000]
  b: [0, 0.1, 0.2, 0.5, 0.7, 1]
measures:
  - mean
  - sd
  - mse
  - rejection
  - {name: se, mean: se, when: b == 0 and dist == 'normal'}   # it depends on T alone
table: {rows: [T, measure], columns: [b], digits: 4}
null_cell: {b: 0}
reps: 3500
