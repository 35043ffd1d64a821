description: Size and power with cointegration after the break
extends: rodrigues2019/_five
# The paper's text says before; its Experiments 2 and 3 are exchanged.
dgp: {name: segmented, cointegrated: last}
grid:
  lam: [0.3, 0.5, 0.7]
# The paper's block for T = 500 used the critical values of T = 250.
methods:
  - {method: hb_split_star, reject: {by: T, 250: statistic > 5.960, 500: statistic > 5.960, else: reject}}
  - {method: hb_forward, reject: {by: T, 250: statistic > 4.458, 500: statistic > 4.458, else: reject}}
  - {method: hb_backward, reject: {by: T, 250: statistic > 4.471, 500: statistic > 4.471, else: reject}}
  - {method: hb_rolling, reject: {by: T, 250: statistic > 4.112, 500: statistic > 4.112, else: reject}}
table: {rows: [T, lam, b], columns: [method]}
