description: Power against model and bandwidth, with b = d/3 (Figure 2)
extends: leschinski2020/figure1
grid:
  model: [triangular, common]
  r: 1
  rho: 0.45
  d: [0.4, 0.7, 1]   # the paper does not say which it drew
  b: ${cell.d} / 3
table: {rows: [d, method], columns: [model, delta_m]}
plot: {kind: paired, pair: {model: [triangular, common]}, by: delta_m, where: {delta_m: [0.55, 0.75]}}
