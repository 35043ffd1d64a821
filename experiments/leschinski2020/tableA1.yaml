description: Size in all three models, with b = 0 and rho = 0.45
extends: leschinski2020/_nine
grid:
  model: [triangular, common, independent]
  rho: 0.45
methods:
  - {method: hv08, elw_mean: none, demean: none}
  - {method: srfb18, elw_mean: none}
  - {method: wwc15, elw_mean: none}
  - {method: n10, elw_mean: none}
table: {rows: [method, T], columns: [model, d]}
