description: What order and m="auto" do against the bias from autocorrelation, at d = 0.3
dgp: {name: arfima, d: 0.3}
grid:
  T: [500, 2000]
  ar: [0, 0.5, 0.8]
methods:
  - lw
  - {name: narrow, method: lw, delta_m: 0.5}
  - {name: order 1, method: lw, order: 1}
  - {name: order 2, method: lw, order: 2}
  - {name: auto, method: lw, m: auto}
  - {name: auto and order 1, method: lw, m: auto, order: 1}
  - {name: gph order 1, method: gph, order: 1}
  - {name: elw auto, method: elw, m: auto, when: T == 500}
truth: {d: 0.3}
measures: [rmse, coverage]
table: {rows: [T, method], columns: [measure, ar], digits: 2}
reps: 2000
