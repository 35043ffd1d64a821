description: Size with three series
extends: leschinski2020/_nine
grid:
  p: 3
methods:
  - {method: hv08, demean: all}
  - {method: n10, elw_mean: none}
