description: Size, with the critical values of table1
extends: kreye2024/_seven
grid:
  d: [0.9, 0.7]
  alpha: [0.01, 0.05, 0.1]
table: {rows: [T, method], columns: [d, alpha]}
