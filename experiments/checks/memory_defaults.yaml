description: Size of mlw, lo91 and the tests of a break in one series, with their defaults on ordinary data
dgp: {name: awkward, beta: 0}
grid:
  T: [100, 250]
  cases:
    - {d: 0, phi: [0.3, -0.3], drift: [0, 0.02]}
    - {d: 0.4, phi: [0.3, -0.3], drift: [0, 0.006, 0.01, 0.9]}
    - {d: 0.7, phi: -0.3, drift: 0.03}
    - {d: 1, phi: 0, drift: [0, 0.15, 0.9]}
    - {d: 1, phi: [0.3, -0.3], drift: 0}
    - {d: 1.2, phi: 0.3, drift: 0.5}
methods:
  - mlw
  - mr14
  - sk09
  - mean_break
  - {method: lo91, when: d == 0}
measures: [rejection]
table: {rows: [d, phi, drift], columns: [T, method], digits: 2}
reps: 2000
