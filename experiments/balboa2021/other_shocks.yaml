description: Table 2 with t5 shocks beside Gaussian ones, and at the correlations that it leaves out (section 4.2)
extends: balboa2021/table2
grid:
  T: 500
  dist: [normal, t5]
  rho: [0, 0.2, 0.4, 0.6, 0.8]
  theta: [-0.2, -0.1, 0, 0.1, 0.2]
table: {rows: [pi, rho, theta], columns: [method, dist]}
reps: 2000
