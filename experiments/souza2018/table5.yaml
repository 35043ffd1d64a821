description: Log-coherence and log-determinant estimates of b = 1 as the cointegrating coefficient shrinks
dgp: triangular
grid:
  dist: normal
  T: 256
  b: 1
  beta: [1, 0.5, 0.125, 0.065]
methods:
  - {method: lcr, m: "floor(${cell.T} ** 0.65)"}   # the paper's 36 at T = 256
  - {name: ldr_r1, method: ldr, d: 1}
measures: [mean, sd, mse]
table: {rows: [beta, measure], columns: [method], digits: 4}
reps: 3500
