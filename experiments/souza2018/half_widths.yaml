description: Table 1 at the half widths 1, 2 and 3 (section 4)
extends: souza2018/_ldr
grid:
  half_width: [1, 2, 3]
methods:
  - {method: ldr, d: 1, half_width: "${cell.half_width}"}
measures: [mean, sd, rejection]
table: {rows: [T, measure, half_width], columns: [b]}
