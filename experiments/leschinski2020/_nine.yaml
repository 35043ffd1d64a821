# What the tables of Leschinski, Voges and Sibbertsen (2020) have in common.
dgp: ${cell.model}
grid:
  model: independent
  p: 2
  r: 0
  T: [100, 500, 1000, 2500]
  rho: [0, 0.45, 0.9, 0.99]
  d: [0.4, 0.7, 1]
  b: 0
  phi: 0
  delta_m: 0.75
# The options are those that reproduce the printed numbers. The defaults differ where these are unsound.
methods:
  - method: ns07
    delta_m: ${cell.delta_m}
    elw_mean: mean
    trend: none
    measures:
      - {name: nonzero_rank, share: rank > 0, when: r == 0}
      - {name: correct_rank, share: "rank == ${cell.r}", when: r > 0}
  - {method: ch06, delta_m: "${cell.delta_m}", variant: paper, standardise: false}
  - {method: hv08, delta_m: "${cell.delta_m}", elw_mean: mean, demean: filtered}
  - {method: srfb18, delta_m: "${cell.delta_m}", elw_mean: mean, tail: both, when: p == 2}
  - {method: r08, delta_m: "${cell.delta_m}"}
  - {method: wwc15, delta_m: "${cell.delta_m}", elw_mean: mean, trend: none, when: p == 2}
  - method: zry19
    product: square
    standardise: false
    measures:
      - {name: rank_one, share: rank == 1, when: r == 0}
      - {name: correct_rank, share: "rank == ${cell.r}", when: r > 0}
  - {method: n10, delta_m: "${cell.delta_m}", elw_mean: mean, trend: none, d_columns: 2, when: d > 0.5}
  - {method: mv04, delta_m: "${cell.delta_m}", when: d > 0.5}
table: {rows: [method, T], columns: [rho, d]}
null_cell: {b: 0}
reps: 5000
