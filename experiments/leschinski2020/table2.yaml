description: Power in the triangular model, with b = d
extends: leschinski2020/_nine
grid:
  model: triangular
  r: 1
  b: ${cell.d}
