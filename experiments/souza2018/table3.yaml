description: The log-determinant regression with non-normal shocks, r = 1
extends: souza2018/table1
grid:
  dist: [t3, chi2, uniform]
  T: 100
table: {rows: [dist, measure], columns: [b], digits: 4}
