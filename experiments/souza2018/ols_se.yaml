description: The log-determinant test with the regression's own standard error (section 3)
extends: souza2018/_ldr
grid:
  T: [100, 500]
methods:
  - {name: asymptotic, method: ldr, d: 1}
  - {name: ols, method: ldr, d: 1, standard_error: ols}
measures: [rejection, adjusted_power]
table: {rows: [T, measure, method], columns: [b]}
