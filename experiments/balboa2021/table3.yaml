description: Size and power with one lag, under GARCH and fat tails
extends: balboa2021/table2
grid:
  T: 500
  dist: [normal, t5]
  garch_alpha: 0.1
  garch_beta: [0.8, 0.85]
  pi: 0.4
table: {rows: [rho, theta], columns: [garch_beta, dist, method]}
null_cell: {theta: 0}
