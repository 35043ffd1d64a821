description: Table 3 at T = 500 and 1000, beside Gaussian shocks (section 4)
extends: souza2018/table1
grid:
  dist: [normal, t3, chi2, uniform]
  T: [500, 1000]
measures: [mean, sd, rejection]
table: {rows: [T, measure, dist], columns: [b]}
