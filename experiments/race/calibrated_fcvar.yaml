description: Size and power of fcvar_rank when calibrated, which takes far longer than all the other tests together
extends: race/_situations
grid:
  b: [0, 0.4]
methods:
  - {method: fcvar_rank, calibrate: 199, stop_early: true}
reps: 500
