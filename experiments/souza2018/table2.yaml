description: Estimates of b, size and power of the log-determinant regression, r = 3
extends: souza2018/_ldr
methods:
  - {name: ldr_r3, method: ldr, d: 1, half_width: 3, convention: paper}
