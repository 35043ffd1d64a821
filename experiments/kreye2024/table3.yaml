description: Power with cointegration throughout (scenario 1), in the first half (2) and in the second (3)
extends: kreye2024/_seven
grid:
  scenario: [1, 2, 3]
  memories:
    - {d: 0.9, delta: [0.5, 0.3]}
    - {d: 0.7, delta: [0.3, 0.1]}
  alpha: 0.05
table: {rows: [scenario, method], columns: [T, d, delta]}
