description: The dip in the power of r08 along the correlation, with b = d (section 4)
dgp: triangular
grid:
  T: [500, 2500]
  d: 0.4
  b: ${cell.d}
  rho: [0.45, 0.6, 0.7, 0.75, 0.8, 0.85, 0.9, 0.99]
methods: [r08]
table: {rows: [T], columns: [rho]}
reps: 2000
