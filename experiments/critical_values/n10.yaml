description: Null quantiles of the variance ratio test n10
extends: critical_values/_limit_law
grid:
  d1: 0.1
  trend: [none, constant]
methods:
  - {name: n10, _target_: mcsim.methods.cointegration.variance_ratio.n10_null, d1: "${cell.d1}", trend: "${cell.trend}"}
