# Three series with one or two cointegrating relations.
extends: leschinski2020/tableA5
grid:
  model: triangular
  r: [1, 2]
  b: ${cell.d}
table: {rows: [r, method, T], columns: [rho, d]}
