# The questions by which `mcsim list` groups the shipped names. A * stands for any text, as in a shell.
methods:
  How long is the memory of a series? Start with memory.: [memory, gph, lw, elw, elw2s, css, rs, dfa]
  Is a series I(0), or I(1)?: [kpss, lo91, adf, pp, gph_unit_root]
  Is the memory only level shifts, or does noise hide it?: [qu11, mlws, lw_shifts, gph_trimmed, lw_noise]
  Has the memory or the mean of a series changed?: [mr14, sk09, mean_break]
  Which model fits a series, and what does it forecast?: [arfima_fit, har]
  Is there long memory, or cointegration, at a season or a cycle?: [seasonal_lw, seasonal_gph, smlw]
  What are the memories of several series, and are they equal?: [equal_d, mlw, confidence_set, dmin, lm_*, bh]
  Are the series cointegrated? Start with verdict, or for a p-value with hv08.:
    [verdict, hv08, lw_coherence, ch06, ldr, srfb18, mv04, n10, r08, wwc15, eg_*, gph_residual]
  With what coefficients, how strongly, and in how many relations?: [relation, nbls, fmnbls, lcr, ns07, zry19]
  Which fractionally cointegrated VAR fits the series?: [fcvar*]
  Are the series cointegrated for only part of the time, and when?: [hb_*, wwc_*, break_point, sequential_breaks]
  How closely are markets integrated?:
    [subperiod_d, rolling_d, benchmark_strength, pairwise_strength, driver_regression, regime_nowcast]
processes:
  How does a method do on one series with long memory?: [arfima, fgn, memory_break]
  On returns with long memory in their volatility?: [lmsv, figarch]
  On seasons and cycles?: [sarfima, garma]
  On several series that are not cointegrated?: [independent, fivar]
  On cointegrated series? Start with triangular.: [triangular, common, dittmann, cointegrated, awkward, fcvar]
  On series that are cointegrated for only part of the time?: [segmented, scenarios]
experiments:
  How do nine procedures for cointegration compare? Leschinski, Voges and Sibbertsen (2020): [leschinski2020/*]
  How good is the log-determinant test? Souza, Reisen, Franco and Bondon (2018): [souza2018/*]
  Can a test find a break in cointegration? Rodrigues, Sibbertsen and Voges (2019): [rodrigues2019/*]
  Can partial sums find cointegration in part of the sample? Kreye (2024): [kreye2024/*]
  How well is seasonal cointegration estimated? Voges (2019): [voges2019/*]
  Do tests of several memories hold under GARCH? Balboa, Rodrigues, Rubia and Taylor (2021): [balboa2021/*]
  Which test of cointegration should I use?: [race/*, sizes/*]
  How well is an ARFIMA model estimated and forecast?: [arfima/*]
  Do mcsim's methods and defaults work as the manual says?: [checks/*]
  Where do the tabulated critical values come from?: [critical_values/*]
