description: Null densities and power of the log-determinant test (Figure 1)
extends: souza2018/table1
grid:
  b: range(0, 1.05, 0.1)   # the paper does not give its steps
plot:
  - {kind: density, by: method, law: normal, where: {b: 0}}
  - {x: b, where: {measure: rejection}}
