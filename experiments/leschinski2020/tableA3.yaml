description: Power in the triangular model, with b = d/3
extends: leschinski2020/table2
grid:
  b: ${cell.d} / 3
