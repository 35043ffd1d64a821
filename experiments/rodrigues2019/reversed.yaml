description: Table 5 beside its mirror image, with cointegration last and the sample read backwards (section 4.4.1)
dgp: {name: segmented, demean_shocks: "${cell.demean_shocks}"}
grid:
  T: 1000
  demean_shocks: [true, false]   # the text has false, but true comes far nearer to Table 5
  share: [0.3, 0.5, 0.7]   # of the sample that is cointegrated
  b: [0.1, 0.3, 0.5]
  cointegrated: [first, last]
  lam: {by: cointegrated, first: "${cell.share}", last: "1 - ${cell.share}"}
methods:
  - {method: break_point, d: 1, fit: full, trend: none, reverse: {by: cointegrated, first: false, last: true}}
measures:
  - {name: estimated_share, mean: fraction, when: cointegrated == 'first'}
  - {name: estimated_share, mean: 1 - fraction, when: cointegrated == 'last'}
table: {rows: [demean_shocks, b], columns: [share, cointegrated]}
reps: 2000
