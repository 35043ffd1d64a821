# Ordinary data without the effect that a test looks for, and with it. `growth` is the slope of a linear trend.
dgp:
  name: ${cell.model}
  add: [{name: trend, slope: ["${cell.growth}", "${cell.growth} * 0.8"]}, {name: level_shifts, shifts: "${cell.shifts}"}]
grid:
  cases:
    # Unrelated series with one memory. A weak drift has a t ratio near 2.
    - {case: unrelated, model: awkward, beta: 0, d: 1, phi: 0, growth: [0, 0.15, 0.9]}
    - {case: unrelated, model: awkward, beta: 0, d: 1, phi: [0.3, -0.3], growth: 0}
    - {case: unrelated, model: awkward, beta: 0, d: 0.4, phi: 0.3, growth: 0.006}
    - {case: unrelated, model: awkward, beta: 0, d: 0.7, phi: -0.3, growth: 0.03}
    - {case: unrelated, model: awkward, beta: 0, d: 1.2, phi: 0.3, growth: 0.5}
    - {case: short memory, model: awkward, beta: 0, d: 0, phi: [0.3, -0.3], growth: 0}
    - {case: no seasonal relation, model: sarfima, periods: 12, beta: 0, d1: 0, d2: 0.4, growth: 0.1}
    # One alternative for each kind of test.
    - {case: cointegrated, model: awkward, beta: 1, d: 1, b: 0.4, growth: 0}
    - {case: less memory, model: awkward, beta: 0, d: 1, b: 0.4, growth: 0}
    - {case: long memory, model: awkward, beta: 0, d: 0.4, growth: 0}
    - {case: level shifts, model: awkward, beta: 0, d: 0, shifts: 5, growth: 0}
    - {case: seasonal relation, model: sarfima, periods: 12, beta: 1, d1: 0, d2: 0.4, growth: 0.1}
  T: 250
measures: [rejection]
table: {rows: [method], columns: [case, d, phi, growth], digits: 2}
