description: y = x + e, where e is I(delta) throughout, in the first half or in the second
_target_: mcsim.processes.breaks.scenarios
d: 1          # the memory of x, and of e where there is no cointegration
delta: null   # the memory of e under cointegration; left out, there is none
scenario: 1   # 1: throughout; 2: in the first half; 3: in the second
