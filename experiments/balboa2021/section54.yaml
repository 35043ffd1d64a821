description: Size of the semiparametric test of equal memory under persistent GARCH
extends: balboa2021/_common
grid:
  rho: 0.8
  dist: [normal, t5]
  garch_alpha: 0.1
  garch_beta: 0.85
  pi: 0
  theta: 0
methods: [{method: equal_d, trend: none, delta_m: 0.6}]
table: {rows: [dist], columns: [T]}
