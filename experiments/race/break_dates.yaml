description: Error of the estimated break fraction, for each way to fit the regression
dgp: {name: segmented, lam: {by: cointegrated, first: "${cell.share}", last: "1 - ${cell.share}"}}
grid:
  levels:
    - {level: zero}
    - {level: constants, mu_y: 50, mu_x: -20}
  T: 1000
  join: [continuous, splice]
  cointegrated: [first, last]
  b: [0.3, 0.5, 0.8]
  share: [0.3, 0.5, 0.7]   # of the sample that is cointegrated
methods:
  - name: recursive_constant   # the defaults
    <<: &dating {method: break_point, d: 1, reverse: {by: cointegrated, first: false, last: true}}
  - {name: recursive_none, <<: *dating, trend: none}
  - {name: full_constant, <<: *dating, fit: full}
  - {name: full_none, <<: *dating, fit: full, trend: none}   # as in Voges (2019)
measures: [rmse]
truth: {fraction: {by: cointegrated, first: "${cell.share}", last: "1 - ${cell.share}"}}
average_over: share
table: {rows: [join, cointegrated, b], columns: [level, method], digits: 2}
reps: 1000
