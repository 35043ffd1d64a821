description: Power in the common-component model, with b = d
extends: leschinski2020/_nine
grid:
  model: common
  r: 1
  b: ${cell.d}
