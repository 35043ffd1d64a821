description: The tapers of lw, up to the memory for which each is fair
dgp: arfima
grid:
  T: 500
  d: [0.3, 1, 1.4, 1.8, 2.3]
methods:
  - lw
  - {name: bartlett, method: lw, taper: bartlett, bounds: [-0.5, 3.5]}
  - {name: kolmogorov, method: lw, taper: kolmogorov, bounds: [-0.5, 3.5]}
  - {name: cosine, method: lw, taper: cosine, bounds: [-0.5, 3.5]}
measures: [rmse, coverage]
table: {rows: [method], columns: [measure, d], digits: 2}
reps: 2000
