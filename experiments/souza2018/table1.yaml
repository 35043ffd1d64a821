description: Estimates of b, size and power of the log-determinant regression, r = 1
extends: souza2018/_ldr
methods:
  # The printed rates fit the critical value of the paper's Table 7 better than the normal 1.645.
  - {name: ldr_r1, method: ldr, d: 1, reject: statistic > 1.68}
