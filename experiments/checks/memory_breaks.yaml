description: Size and power of the tests of a change in memory, and the median error of the date as a share of T
dgp: ${cell.model}
grid:
  T: 500
  cases:
    - {case: one memory, model: arfima, d: [0, 0.3, 0.7, 1, 1.3], shift: 0}
    - {case: AR 0.5, model: arfima, d: [0, 0.8], ar: 0.5, shift: 0}
    - {case: AR -0.5, model: arfima, d: 0.8, ar: -0.5, shift: 0}
    - {case: MA -0.5, model: arfima, d: 0.8, ma: -0.5, shift: 0}
    - {case: the sd doubles, model: arfima, d: 0.8, var_ratio: 4, shift: 0}
    - {case: the mean shifts, model: arfima, d: 0.3, shift: 1}
    - {case: 0 to 0.4, model: memory_break, d1: 0, d2: 0.4, shift: 0}
    - {case: 0.4 to 0, model: memory_break, d1: 0.4, d2: 0, shift: 0}
    - {case: 0.3 to 0.8, model: memory_break, d1: 0.3, d2: 0.8, shift: 0}
    - {case: 0.6 to 1, model: memory_break, d1: 0.6, d2: 1, shift: 0}
    - {case: 1 to 0.6, model: memory_break, d1: 1, d2: 0.6, shift: 0}
methods:
  - &default {method: mr14, transform: "x + ${cell.shift} * (cumsum(0 * x + 1) > 250)"}
  - {<<: *default, method: sk09}
  - {<<: *default, name: mr14 constant, trend: constant}
  - {<<: *default, name: sk09 constant, method: sk09, trend: constant}
truth: {fraction: 0.5}
measures: [rejection, "mad:fraction"]
table: {rows: [case, d], columns: [measure, method], digits: 2}
reps: 2000
