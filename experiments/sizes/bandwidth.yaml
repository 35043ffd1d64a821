# `make sizes` ships these sizes, and a result warns by them. An entry with a further option measures that option, and
# stands after those that it overrules. With a number for its value, it also speaks for larger ones.
description: Size under the plain null, by the bandwidth and by other options that move it
dgp: triangular
grid:
  T: [50, 100, 250, 500, 1000, 2500]
  exponent: range(0.3, 0.95, 0.05)
  m: floor(min(max(${cell.T} ** ${cell.exponent}, 5), ${cell.T} / 2 - 6))
methods:
  - {method: ch06, m: "${cell.m}"}
  - {method: hv08, m: "${cell.m}"}
  - {method: hv08, m: "${cell.m}", name: hv08_general, form: general}
  - {method: hv08, m: "${cell.m}", name: hv08_d_v, d_v: 1}
  - {method: ldr, m: "${cell.m}"}
  - {method: ldr, m: "${cell.m}", name: ldr_d, d: 1}
  - {method: mv04, m2: "${cell.m}"}
  - {method: mv04, m: "${cell.m}", name: mv04_m}
  - {method: n10, m: "${cell.m}"}
  - {method: n10, m: "${cell.m}", name: n10_d, d: 1}
  - {method: r08, m: "${cell.m}"}
  - {method: r08, m: "${cell.m}", name: r08_d, d: 1}
  - {method: r08, m: "${cell.m}", name: r08_elw, d_from: elw}
  - {method: srfb18, m: "${cell.m}"}
  - {method: srfb18, m: "${cell.m}", name: srfb18_d, d: 1}
  - {method: srfb18, m: "${cell.m}", name: srfb18_2, half_width: 2}
  - {method: srfb18, m: "${cell.m}", name: srfb18_3, half_width: 3}
  - {method: srfb18, m: "${cell.m}", name: srfb18_5, half_width: 5, when: m >= 7}
  - {method: wwc15, m: "${cell.m}"}
  - {method: wwc15, m: "${cell.m}", name: wwc15_d_v, d_v: 1}
table: {rows: [method, T], columns: [exponent], digits: 2}
reps: 2048
