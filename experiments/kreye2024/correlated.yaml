description: Critical values, size and power with shocks correlated at 0.5, beside uncorrelated ones (section 3)
extends: kreye2024/_seven
grid:
  T: 250
  designs:
    - {scenario: 1, d: [0.9, 0.7], delta: "${cell.d}"}
    - {scenario: [1, 2, 3], d: 0.9, delta: 0.5}
  rho: [0, 0.5]
  alpha: 0.05
measures: [rejection, {name: q95, when: d == delta}]
table: {rows: [measure, d, delta, scenario, rho], columns: [method]}
reps: 2000
