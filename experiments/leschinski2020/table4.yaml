description: Size (independent) and power (triangular, b = d) with AR(1) shocks
extends: leschinski2020/_nine
grid:
  rho: 0.45
  phi: [-0.5, 0.5]
  designs:
    - {model: independent}
    - {model: triangular, r: 1, b: "${cell.d}"}
methods:
  - {method: hv08, elw_mean: weighted, demean: none}
  - {method: srfb18, elw_mean: weighted}
  - {method: wwc15, elw_mean: weighted}
  - {method: n10, elw_mean: weighted}
  - {method: mv04, when: true}   # this table alone has it at d = 0.4
table: {rows: [model, method, T], columns: [phi, d]}   # side by side, the two halves would not fit a terminal
