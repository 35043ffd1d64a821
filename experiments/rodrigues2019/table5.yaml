description: Mean of the estimated break fraction, by the closest reading of the paper (not reproduced)
dgp:
  name: segmented
  join: continuous
  b: {by: lam, 1: 0.5, else: "${cell.b}"}   # the paper states no b for its row without a break
grid:
  T: 1000
  rho: 0
  designs:
    - {lam: [0.3, 0.5, 0.7], b: "range(0.1, 0.55, 0.05)"}
    - {lam: 1}
  trim: [0.05, 0.1, 0.15]
methods:
  - {method: break_point, d: 1, trim: "${cell.trim}", fit: full, trend: none}
measures: [mean]
table: {rows: [b], columns: [trim, lam]}
reps: 5000
