description: Size and power with cointegration before the break
extends: rodrigues2019/_five
# The paper's text says after; its Experiments 2 and 3 are exchanged.
dgp: {name: segmented, cointegrated: first}
grid:
  lam: [0.3, 0.5, 0.7]
table: {rows: [T, lam, b], columns: [method]}
