description: The estimators of an ARFIMA's d beside elw and gph, under right and wrong orders
dgp: {name: arfima, type: I, d: 0.3}
grid:
  designs:
    - {T: [100, 250], ar: 0, ma: 0, p: 0, q: 0}
    - {T: 250, ar: 0.5, ma: 0, p: 1, q: 0}
    - {T: 250, ar: 0.5, ma: 0.3, p: 1, q: 1}
methods:
  - name: mpl
    <<: &right {method: arfima_fit, p: "${cell.p}", q: "${cell.q}"}
  - {name: exact, <<: *right, estimator: exact}
  - {name: whittle, <<: *right, estimator: whittle}
  - {name: css, <<: *right, estimator: css}
  - {name: mpl_positive, <<: *right, bounds: [0, 0.5]}
  - {name: mpl_bic, method: arfima_fit, p: auto, q: auto, max_p: 1, max_q: 1}
  - {name: mpl_no_lags, method: arfima_fit, when: p > 0}
  - {name: mpl_spare_lag, method: arfima_fit, p: 1, when: p == 0}
  - elw
  - gph
truth: {d: 0.3}
measures: [bias, rmse, coverage, {name: negative, share: d < -0.1}, warned]
table: {rows: [T, ar, ma, method], columns: [measure]}
reps: 1000
