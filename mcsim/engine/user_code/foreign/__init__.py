"""Functions in R and Octave. Each runs in an interpreter that stays, whose side is `serve.R` or `mcsim_serve.m`."""
