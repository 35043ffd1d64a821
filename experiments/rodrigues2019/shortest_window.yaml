description: Size and power with shortest windows of 0.2 T and 0.5 T (section 4.5)
# These are the tests of the text. The tables' statistics take no supremum, so most ignore the shortest window.
dgp: segmented
grid:
  T: 250
  stretches:
    - {b: 0, lam: 1, cointegrated: first}
    - {b: 0.15, lam: 1, cointegrated: first}
    - {b: 0.3, lam: [0.3, 0.5, 0.7], cointegrated: [first, last]}
  min_fraction: [0.2, 0.5]
methods:
  - {method: hb_forward, <<: &options {d: 1, min_fraction: "${cell.min_fraction}", draws: 9999}}
  - {method: hb_backward, <<: *options}
  - {method: hb_rolling, <<: *options}
table: {rows: [b, cointegrated, lam], columns: [method, min_fraction]}
reps: 2000
