description: Size and power of mean_break, against a shift at the middle in standard deviations of the shocks
dgp: arfima
grid:
  T: 500
  cases:
    - {case: no shift, d: [0, 0.2, 0.4, 0.7, 1], shift: 0}
    - {case: AR 0.5, d: 0.2, ar: 0.5, shift: 0}
    - {case: shift, d: 0.2, shift: [0.5, 1]}
    - {case: shift, d: 0.4, shift: 1}
    - {case: t3 shocks, d: 0.2, dist: t3, shift: 0.5}
methods:
  - &default {name: default, method: mean_break, transform: "x + ${cell.shift} * (cumsum(0 * x + 1) > 250)"}
  - &published {<<: *default, name: fixed_b, max_d: 0.49, trend: constant}
  - {<<: *published, name: wilcoxon, test: wilcoxon}
  - {<<: *published, name: cusum, test: cusum}
measures: [rejection]
table: {rows: [case, d, shift], columns: [method], digits: 2}
reps: 2000
