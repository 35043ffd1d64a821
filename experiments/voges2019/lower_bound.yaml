description: The bias of d1 at d1 = 0 when the search goes down to -0.1 (section 5.5)
extends: voges2019/table1
grid:
  model: sarfima
  beta: 1
  delta_m: 0.55
  d1: 0
  lower: [-0.001, -0.1]
methods:
  - {method: smlw, d_bounds: ["${cell.lower}", 0.496]}
measures: ["bias:d1", kept]
table: {rows: [measure, T], columns: [lower]}
reps: 4000
