description: Size against correlation and bandwidth (Figure 1)
extends: leschinski2020/table1
grid:
  T: 1000
  rho: [0, 0.99]
  d: [0.4, 1]
  delta_m: [0.55, 0.65, 0.75]   # the journal draws the first and the last, the thesis the last two
# A panel leaves out the methods that are not meant for its d.
methods:
  - {method: r08, when: d < 1}
  - {method: zry19, when: d > 0.5}
table: {rows: [d, method], columns: [rho, delta_m]}
plot: {kind: paired, pair: {rho: [0.99, 0]}, by: delta_m, where: {delta_m: [0.55, 0.75]}}
labels: {delta_m: '$\delta_m$'}
