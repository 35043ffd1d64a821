description: Size and power with cointegration throughout
extends: rodrigues2019/_five
dgp: {name: segmented, lam: 1}
grid:
  rho: [0, 0.8]
# At rho = 0, the paper's block for T = 500 used the critical values of T = 250.
methods:
  - method: hb_split_star
    reject: {by: T, 250: statistic > 5.960, 500: {by: rho, 0: statistic > 5.960, else: statistic > 5.737}, else: reject}
  - method: hb_forward
    reject: {by: T, 250: statistic > 4.458, 500: {by: rho, 0: statistic > 4.458, else: statistic > 4.293}, else: reject}
  - method: hb_backward
    reject: {by: T, 250: statistic > 4.471, 500: {by: rho, 0: statistic > 4.471, else: statistic > 4.296}, else: reject}
  - method: hb_rolling
    reject: {by: T, 250: statistic > 4.112, 500: {by: rho, 0: statistic > 4.112, else: statistic > 3.955}, else: reject}
table: {rows: [T, rho, b], columns: [method]}
