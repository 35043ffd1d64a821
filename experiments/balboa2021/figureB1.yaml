description: Power of the robust test with a mean in the data, for three trends (Figure B.1)
# The paper states T, mu and the trends. The rest is a reading: theta as in its tables, Gaussian shocks, no lags.
dgp: {name: fivar, d: [0.3, 0.6]}
grid:
  T: 500
  mu: [0, 5, 10]
  theta: range(-0.3, 0.31, 0.05)
methods:
  - {name: none, method: lm_fgls, d: [0.3, 0.6], lags: 0, trend: none}
  - {name: constant, method: lm_fgls, d: [0.3, 0.6], lags: 0, trend: constant}
  - {name: linear, method: lm_fgls, d: [0.3, 0.6], lags: 0, trend: linear}
share_shocks: [theta, mu]
table: {rows: [theta], columns: [mu, method]}
null_cell: {theta: 0}
reps: 5000
plot: {x: theta}
labels: {none: no trend, linear: linear trend}
