description: Wald tests that d1, d2 or beta is 0, among the interior fits of the SARFIMA model
extends: voges2019/_common
grid:
  model: sarfima
  delta_m: [0.55, 0.65]
  d2: [0.2, 0.4]
measures: ["rejection:d1", "rejection:d2", "rejection:beta", kept]
table: {rows: [measure, beta, T], columns: [d2, delta_m, d1]}
