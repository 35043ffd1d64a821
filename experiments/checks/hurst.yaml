description: The Hurst estimates beside lw, and how often lo91 rejects
dgp: ${cell.model}
grid:
  T: 1000
  cases:
    - {case: white noise, model: fgn, d: 0}
    - {case: long memory, model: fgn, d: 0.4}
    - {case: AR 0.5, model: arfima, d: 0, ar: 0.5}
methods:
  - {name: plain rs, method: rs, corrected: false}
  - rs
  - dfa
  - lw
  - {method: lo91, measures: [rejection]}
measures: [bias, rmse]
table: {rows: [measure, method], columns: [case], digits: 2}
reps: 2000
