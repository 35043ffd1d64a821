description: Power in the common-component model, with b = d/3
extends: leschinski2020/table3
grid:
  b: ${cell.d} / 3
methods:
  - {method: zry19, measures: [{name: mean_rank, mean: rank}]}
