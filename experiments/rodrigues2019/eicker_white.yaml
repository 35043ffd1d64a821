description: Tables 2 to 4 with Eicker-White errors beside the ordinary ones (footnote 7)
extends: rodrigues2019/_five
dgp: segmented
grid:
  stretches:
    - {cointegrated: first, lam: 1}
    - {cointegrated: [first, last], lam: 0.5}
  b: [0, 0.1, 0.2, 0.3, 0.5]
  robust: [false, true]
methods:
  - {method: hb_split_star, robust: "${cell.robust}"}
  - {method: hb_forward, robust: "${cell.robust}"}
  - {method: hb_backward, robust: "${cell.robust}"}
  - {method: hb_rolling, robust: "${cell.robust}"}
  - {method: hb_full, robust: "${cell.robust}"}
table: {rows: [T, cointegrated, lam, b], columns: [method, robust]}
reps: 2000
