description: Size and power with one lag, under GARCH and fat tails, in longer samples
extends: balboa2021/table3
grid:
  T: 1000
