description: Fractional Gaussian noise, the series of the Hurst literature
_target_: mcsim.processes.one_series.fgn
d: 0.2          # the memory, between -1/2 and 1/2; the Hurst exponent is d + 1/2
