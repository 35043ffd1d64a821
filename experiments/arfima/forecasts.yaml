description: Forecasts of a series with long memory by arfima_fit and har, 1, 5 and 20 steps ahead
dgp: {name: arfima, type: I}
grid:
  T: [270, 1020]   # of which 20 are held out
  d: [0.2, 0.4]
  ar: [0, 0.5]
methods:
  - name: arfima_0d0
    <<: &fit {method: arfima_fit, horizon: 20, holdout: 20}
  - {name: arfima_1d0, <<: *fit, p: 1}
  - {method: har, horizon: 20, holdout: 20}
measures: ["rmse:forecast1", "rmse:forecast5", "rmse:forecast20", "coverage:forecast1", "coverage:forecast20"]
table: {rows: [T, d, ar, method], columns: [measure]}
reps: 1000
