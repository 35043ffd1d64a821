description: The same for fcvar_rank, which is slow, on the first of the same samples
extends: checks/_ordinary
methods:
  - {method: fcvar_rank, calibrate: 19, stop_early: true, when: "case == 'unrelated' or case == 'cointegrated'"}
reps: 128
