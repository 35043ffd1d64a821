description: Tables 1 to 3 at the narrower bandwidth of the online supplement
extends: leschinski2020/_nine
grid:
  models:
    - {model: independent}
    - {model: [triangular, common], r: 1, b: "${cell.d}"}
  T: [100, 500]
  delta_m: 0.55
table: {rows: [model, method, T], columns: [rho, d]}
reps: 1000
